import fs from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { withCodebase } from '../../src/run/with-codebase.js';
import { renamePatiently } from '../../src/workspace/files/rename.js';
import { asPathEntry } from '../../src/workspace/git/hook-command.js';
import { ImportGraph } from '../../src/workspace/projects/import-graph.js';
import { Workspace } from '../../src/workspace/workspace.js';
import { Project } from '../support/project.js';

// What Windows does, imitated on any system.

test("a folder with a drive letter is one entry of the hook's PATH", () => {
  const folder = path.win32.resolve('C:\\work', 'node_modules/.bin').replaceAll(path.win32.sep, '/');
  expect(asPathEntry(folder).split(':')).toEqual(['/c/work/node_modules/.bin']);
  expect(asPathEntry('/work/node_modules/.bin')).toBe('/work/node_modules/.bin');
});

describe('a rename', () => {
  afterEach(() => vi.restoreAllMocks());

  function failingOnce(code) {
    vi.spyOn(fs, 'renameSync').mockImplementationOnce(() => {
      throw Object.assign(new Error(code), { code });
    });
    const project = new Project({ new: 'new', old: 'old' });
    return platform => {
      renamePatiently(project.path('new'), project.path('old'), platform);
      return project.contents();
    };
  }

  test('waits for a program that has the file open', () => {
    expect(failingOnce('EPERM')('win32')).toEqual({ old: 'new' });
  });

  test.each([
    ['ENOSPC', 'win32'],
    ['EPERM', 'linux'],
  ])('fails at once with %s on %s', (code, platform) => {
    expect(() => failingOnce(code)(platform)).toThrow(code);
  });
});

test('an import in another letter case leads to the file', async () => {
  const project = new Project({ 'save.ts': 'export const a = 1;', 'a.ts': "export * from './Save';" });
  if (!fs.existsSync(project.path('Save.ts'))) fs.symlinkSync('save.ts', project.path('Save.ts'));
  const affected = await withCodebase(new Workspace({ cwd: project.root }), ({ compiler, workspace, projects, disk }) =>
    new ImportGraph(compiler.api, workspace, projects, disk).affectedBy([project.path('save.ts')], workspace.targets),
  );
  expect(affected).toContain(project.path('a.ts'));
});
