import { expect, onTestFinished, test, vi } from 'vitest';
import { start } from '../support/processes.js';
import { CLEAN, FLOATING, Project } from '../support/project.js';

test('--watch checks again only what a change affects, and outlasts a broken config', async () => {
  const project = new Project({
    'save.ts': 'export function save() {}\n',
    'a.ts': "import { save } from './save';\nexport async function run() {\n  save();\n}\n",
    'b.ts': CLEAN,
    'c.ts': CLEAN,
  });
  const { child, printed } = start(project, '--watch', '--format', 'compact');
  onTestFinished(() => {
    child.kill();
  });
  const after = async (files, stdout, stderr) => {
    Object.assign(printed, { stdout: '', stderr: '' });
    project.write(files);
    await vi.waitFor(
      () => expect(printed).toEqual({ stdout: expect.stringContaining(stdout), stderr: expect.stringMatching(stderr) }),
      { timeout: 60_000 },
    );
  };

  await after({}, '', /Analysed 4 files/);
  await after({ 'save.ts': 'export async function save() {}\n' }, 'a.ts:3:3', /Analysed 2 files/);
  await after({ 'new/d.ts': FLOATING }, 'new/d.ts:3:3', /Analysed 1 file/);
  await after({ 'awaitful.config.json': '{' }, '', /awaitful\.config\.json.*Watching/s);
  await after({ 'awaitful.config.json': { rules: { 'floating-promise': 'warn' } } }, 'a.ts:3:3: warning', /Watching/);
});
