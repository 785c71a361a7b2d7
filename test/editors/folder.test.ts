import { expect, onTestFinished, test, vi } from 'vitest';
import { Folder } from '../../src/editors/lsp/folder.js';
import { FolderWatcher } from '../../src/run/folder-watcher.js';
import { CLEAN, FLOATING, Project } from '../support/project.js';

test('the disk is still followed after watching has failed once', async () => {
  const project = new Project({ 'a.ts': CLEAN });
  const listener = { onChange: vi.fn(), onFailure: vi.fn() };
  const folder = new Folder(project.root, listener);
  const failure = new Error('no watchers left');
  const renew = vi.spyOn(FolderWatcher.prototype, 'renew').mockImplementationOnce(() => {
    throw failure;
  });
  onTestFinished(() => {
    renew.mockRestore();
    folder.close();
  });
  const findings = () => folder.resultOf(project.path('a.ts')).findings;
  expect(findings()).toEqual([]);

  project.write({ 'a.ts': FLOATING });
  await vi.waitFor(() => expect(findings()).toHaveLength(1), { timeout: 8_000 });
  project.write({ 'a.ts': CLEAN });
  await vi.waitFor(() => expect(findings()).toEqual([]), { timeout: 8_000 });
  expect(listener.onFailure.mock.calls).toEqual([[failure]]);
  expect(listener.onChange).toHaveBeenCalled();
});
