import { expect, onTestFinished, test, vi } from 'vitest';
import { compilersOf, start } from '../support/processes.js';
import { CLEAN, FLOATING, Project } from '../support/project.js';

/** Gives a function that writes files, and waits for the report of the check that follows. */
function watched(project) {
  const { child, printed } = start(project, '--watch', '--format', 'compact');
  onTestFinished(() => {
    child.kill();
  });
  return async (files, stdout, stderr) => {
    Object.assign(printed, { stdout: '', stderr: '' });
    project.write(files);
    await vi.waitFor(
      () => expect(printed).toEqual({ stdout: expect.stringContaining(stdout), stderr: expect.stringMatching(stderr) }),
      { timeout: 60_000 },
    );
  };
}

test('--watch checks again only what a change affects, and outlasts a broken config', async () => {
  const project = new Project({
    'save.ts': 'export function save() {}\n',
    'a.ts': "import { save } from './save';\nexport async function run() {\n  save();\n}\n",
    'b.ts': CLEAN,
    'c.ts': CLEAN,
  });
  const after = watched(project);

  await after({}, '', /Analysed 4 files/);
  await after({ 'save.ts': 'export async function save() { await fetch("/"); }\n' }, 'a.ts:3:3', /Analysed 2 files/);
  await after({ 'new/d.ts': FLOATING }, 'new/d.ts:3:3', /Analysed 1 file/);
  await after({ 'awaitful.config.json': '{' }, '', /awaitful\.config\.json.*Watching/s);
  await after({ 'awaitful.config.json': { rules: { 'floating-promise': 'warn' } } }, 'a.ts:3:3: warning', /Watching/);
});

test('--watch follows imports that git ignores, keeps its compiler, and replaces one that has died', async () => {
  const project = new Project({
    '.gitignore': 'gen\n',
    'gen/save.ts': 'export function save() {}\n',
    'a.ts': "import { save } from './gen/save';\nexport async function run() {\n  save();\n}\n",
  });
  const after = watched(project);
  const failing = 'export async function save() {\n  throw new Error();\n}\n';

  await after({}, '', /Watching/);
  const compilers = compilersOf(project);
  await after({ 'gen/save.ts': failing }, 'a.ts:3:3', /Analysed 1 file/);
  expect(compilersOf(project)).toEqual(compilers);
  process.kill(compilers[0], 'SIGKILL');
  await after({ 'gen/save.ts': `\n${failing}` }, 'a.ts:3:3', /Analysed 1 file/);
});
