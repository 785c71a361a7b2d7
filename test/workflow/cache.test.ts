import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { start } from '../support/processes.js';
import { BIN, FLOATING, Project } from '../support/project.js';

const user = (from, body) => `import { work } from '${from}';\nexport ${body}\n`;

// What each file can hold; `null` is its absence. Each file's choice decides findings in others.
const VERSIONS = {
  'src/leaf.ts': [
    'export async function work() { throw new Error(); }\n',
    'export async function work() { /* never fails */  }\n',
    'export function work() {}\n',
    "import { readFileSync } from 'node:fs';\nexport function work() { readFileSync('a'); }\n",
    null,
  ],
  'src/leaf/index.ts': [null, 'export async function work() { throw 1; }\n'],
  'src/middle.ts': [
    "export { work } from './leaf';\n",
    "export * from 'kit';\n",
    "import * as leaf from '@/leaf';\nexport const work = () => leaf.work();\n",
    null,
  ],
  'src/top.ts': [
    user('./middle', 'function a() {\n  work();\n}\nexport async function b() {\n  work();\n}'),
    user('./leaf', 'const c = () => setTimeout(work);'),
  ],
  'src/globals.d.ts': ['declare function ambient(): void;\n', 'declare function ambient(): Promise<void>;\n', null],
  'src/augment.ts': [
    null,
    "export {};\ndeclare module 'kit' {\n  interface Box { open(): Promise<void> }\n}\n",
    'export {};\ndeclare global {\n  function ambient(): Promise<void>;\n}\n',
  ],
  'src/ambient-user.ts': [
    "import type { Box } from 'kit';\nexport async function d(box: Box) {\n  ambient();\n  box.open();\n}\n",
  ],
  'src/store.ts': [
    `import { AsyncLocalStorage } from 'node:async_hooks';
export const store = new AsyncLocalStorage<number>();
export async function enter() {
  await 1;
  store.enterWith(1);
}
`,
  ],
  'src/store-user.ts': [
    null,
    `import { enter, store } from './store';
export async function e() {
  await enter();
  return store.getStore();
}
`,
  ],
  'src/job.ts': [
    "import { readFileSync } from 'node:fs';\nexport async function job() {\n  return readFileSync('a');\n}\n",
  ],
  'src/starter.ts': [
    null,
    `import { Worker } from 'node:worker_threads';
export const worker = new Worker(new URL('./job.ts', import.meta.url));
`,
  ],
  'src/package-user.ts': [user('kit', 'async function f() {\n  work();\n}')],
  'node_modules/kit/index.d.ts': [
    'export interface Box {}\nexport function work(): void;\n',
    'export interface Box {}\nexport function work(): Promise<void>;\n',
    null,
  ],
  'node_modules/kit/other.d.ts': ['export interface Box {}\nexport function work(): Promise<number>;\n'],
  'node_modules/kit/package.json': [{ name: 'kit' }, { name: 'kit', types: 'other.d.ts' }],
  'node_modules/@types/extra/index.d.ts': [null, 'declare function ambient(): Promise<void>;\n'],
  'tsconfig.json': [
    { compilerOptions: { paths: { '@/*': ['./src/*'] } } },
    { compilerOptions: { types: [] } },
    { include: ['src/top.ts'] },
    null,
  ],
  'awaitful.config.json': [
    null,
    { rules: { 'floating-promise': 'warn' } },
    { preset: 'strict' },
    { ignore: ['src/top.ts'] },
  ],
  '.gitignore': [null, 'middle.ts\n', 'globals.d.ts\n'],
};
const EDITS = Object.entries(VERSIONS)
  .filter(([, versions]) => versions.length > 1)
  .flatMap(([file, versions]) => versions.map(content => [file, content]));
const reportOf = (project, ...args) => project.run('--format', 'json', ...args).stdout;
const cacheFiles = project => fs.readdirSync(project.cache).map(name => path.join(project.cache, name));

test('after any edits, a run with the cache equals one without', () => {
  const reports = new Set();
  const step = fc.record({ edit: fc.constantFrom(...EDITS), paths: fc.constantFrom([], [], [], ['src/top.ts']) });
  fc.assert(
    fc.property(fc.array(step, { minLength: 20, maxLength: 20 }), steps => {
      const project = new Project(
        Object.fromEntries(
          Object.entries(VERSIONS)
            .map(([file, [first]]) => [file, first])
            .filter(([, first]) => first !== null),
        ),
      );
      reportOf(project);
      for (const {
        edit: [file, content],
        paths,
      } of steps) {
        if (content !== null || fs.existsSync(project.path(file))) project.write({ [file]: content });
        const fresh = reportOf(project, '--no-cache', ...paths);
        expect(reportOf(project, ...paths), `after a change to ${file}`).toBe(fresh);
        reports.add(fresh);
      }
    }),
    { seed: Number(process.env.SEED ?? 6), numRuns: Number(process.env.RUNS ?? 2), endOnFailure: true, unbiased: true },
  );
  expect(reports.size).toBeGreaterThan(10);
});

test('an unchanged project is answered without the compiler', () => {
  const project = new Project({
    'a.ts': FLOATING,
    '../no-spawn.cjs':
      "require('node:child_process').spawn = () => process.exit(9);\nrequire('node:module').syncBuiltinESMExports();\n",
  });
  const statusWithoutCompiler = (...args) =>
    project.spawn(process.execPath, ['--require', '../no-spawn.cjs', BIN, ...args]).status;
  project.run();
  expect([statusWithoutCompiler(), statusWithoutCompiler('--no-cache')]).toEqual([1, 9]);
});

test('an edit that keeps the size and the time of a file is seen', () => {
  const project = new Project({ 'a.ts': FLOATING.replace('  save', '      save') });
  const { mtime } = fs.statSync(project.path('a.ts'));
  expect(project.findings()).toHaveLength(1);
  fs.utimesSync(project.write({ 'a.ts': FLOATING.replace('  save', 'await save') }).path('a.ts'), mtime, mtime);
  expect(project.findings()).toEqual([]);
});

test('--no-cache writes nothing', () => {
  const project = new Project({ 'a.ts': FLOATING });
  project.run('--no-cache');
  expect(fs.existsSync(project.cache)).toBe(false);
});

test.each([
  ['cut short', text => text.slice(0, text.length / 2)],
  ['altered', text => text.replace('"line":3', '"line":4')],
])('a cache that is %s changes no result', (_, damage) => {
  const project = new Project({ 'a.ts': FLOATING });
  const report = reportOf(project);
  const [file] = cacheFiles(project);
  const damaged = damage(fs.readFileSync(file, 'utf8'));
  expect(damaged).not.toBe(fs.readFileSync(file, 'utf8'));
  fs.writeFileSync(file, damaged);
  expect(reportOf(project)).toBe(report);
});

test('a cache that cannot be written changes no result', () => {
  const project = new Project({ 'a.ts': FLOATING });
  fs.writeFileSync(project.cache, 'a file, where a folder should be');
  expect(project.run('--format', 'json')).toMatchObject({
    status: 1,
    stderr: '',
    stdout: reportOf(project, '--no-cache'),
  });
});

test('runs at once agree', async () => {
  const project = new Project({ 'a.ts': FLOATING, 'b.ts': FLOATING });
  const runs = [1, 2, 3].map(() => start(project, '--format', 'json'));
  await Promise.all(runs.map(({ closed }) => closed));
  expect(
    new Set([...runs.map(({ printed }) => printed.stdout), reportOf(project), reportOf(project, '--no-cache')]).size,
  ).toBe(1);
});
