import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { everydayPrograms } from '../support/everyday-programs.js';
import { BIN, FIXTURES, Project, readTree } from '../support/project.js';

const SEED = Number(process.env.SEED ?? 1);
const MODULES = 100 * Number(process.env.RUNS ?? 6);

function reportOf(project, shortCuts) {
  const args = [BIN, 'check', '--no-cache', '--preset', 'strict', '--format', 'json'];
  return JSON.parse(project.spawn(process.execPath, args, { env: { AWAITFUL_SHORT_CUTS: shortCuts } }).stdout);
}

function expectSameReport(files, fewestFindings) {
  const project = Project.typed(files);
  const plain = reportOf(project, 'off');
  expect(plain.findings.length).toBeGreaterThanOrEqual(fewestFindings);
  expect(reportOf(project, 'on')).toEqual(plain);
}

const FOLDERS = fs.readdirSync(FIXTURES).filter(name => name.startsWith('detect'));

test.each([...FOLDERS, 'rewrite'])('short cuts change no finding in the fixtures of %s', folder => {
  expectSameReport(readTree(path.join(FIXTURES, folder)), 1);
});

test('short cuts change no finding in generated programs whose members have everyday names', () => {
  expectSameReport(everydayPrograms(SEED, MODULES), MODULES / 4);
});

test('short cuts miss no function of the platform that only a package renames', () => {
  const project = new Project({
    'node_modules/kit/index.d.ts':
      "export { setInterval as every } from 'node:timers';\nexport { spawn as launch } from 'node:child_process';\n" +
      "export { readFileSync as slurp } from 'node:fs';\n",
    'main.ts': `import { every, launch, slurp } from 'kit';
export const list = () => new Promise(resolve => { launch('ls').on('exit', resolve); });
every(async () => { try { await fetch('/'); } catch {} }, 10);
export const read = async name => slurp(name);
`,
  });
  const report = reportOf(project, 'on');
  expect(report.findings.map(({ rule }) => rule)).toEqual([
    'unsettled-promise',
    'overlapping-interval',
    'blocking-call',
  ]);
  expect(report).toEqual(reportOf(project, 'off'));
});

const tsconfig = options => JSON.stringify({ compilerOptions: { strict: true, module: 'preserve', ...options } });

// Each project has a `#store` and a global of its own, so a program that kept anything of the one before would show.
const packageWith = (name, result) => ({
  [`${name}/package.json`]: JSON.stringify({ name, imports: { '#store': './store.ts' } }),
  [`${name}/tsconfig.json`]: tsconfig({ target: 'esnext' }),
  [`${name}/globals.d.ts`]: `declare function flush(): ${result};`,
  [`${name}/store.ts`]: `export declare function save(): ${result};`,
  [`${name}/deep/job.ts`]: "import { save } from '#store';\nexport async function job() {\n  save();\n  flush();\n}\n",
});

test('short cuts change no finding when projects follow each other', () => {
  const loose = { 'tool.js': "import { save } from './a/store.js';\nexport async function tool() {\n  save();\n}\n" };
  const promise = 'Promise<void>';
  const project = new Project({
    ...packageWith('a', promise),
    ...packageWith('b', 'void'),
    ...packageWith('c', promise),
    ...loose,
  });
  const plain = reportOf(project, 'off');
  const places = plain.findings.map(({ file, line }) => `${file}:${line}`);
  expect(places).toEqual(['a/deep/job.ts:3', 'a/deep/job.ts:4', 'c/deep/job.ts:3', 'c/deep/job.ts:4', 'tool.js:3']);
  expect(reportOf(project, 'on')).toEqual(plain);
});

function rewriteOf(project, shortCuts) {
  const args = [BIN, 'migrate', 'all', '--unsafe', '--dry-run', '--format', 'json'];
  return JSON.parse(project.spawn(process.execPath, args, { env: { AWAITFUL_SHORT_CUTS: shortCuts } }).stdout);
}

test('a later round repairs a file that had nothing to repair before an edit reached it', () => {
  const project = Project.typed({
    'store.ts': 'declare function write(): Promise<void>;\nexport async function save() {\n  write();\n}\n',
    // Until `save` awaits its write, it cannot fail, and so the flag is always cleared.
    'job.ts': [
      "import { save } from './store.js';",
      'let isBusy = false;',
      'export async function job() {\n  if (isBusy) return;\n  isBusy = true;\n  await save();\n  isBusy = false;\n}\n',
    ].join('\n'),
  });
  expect(project.findings()).toEqual(['store.ts:3 floating-promise']);
  const rewrite = rewriteOf(project, 'on');
  expect(rewrite.changedFiles).toEqual(['job.ts', 'store.ts']);
  expect(rewrite).toEqual(rewriteOf(project, 'off'));
});

test('a file that only gains an await is still type-checked against the other edits', () => {
  const project = Project.typed({
    'store.ts':
      'export declare function write(): Promise<void>;\nexport function count() {\n  write();\n  return 1;\n}\n',
    'job.ts': [
      "import { write } from './store.js';",
      "export const total: ReturnType<typeof import('./store.js')['count']> = 1;",
      'export async function job() {\n  write();\n}\n',
    ].join('\n'),
  });
  const rewrite = rewriteOf(project, 'on');
  expect(rewrite.changedFiles).toEqual(['job.ts']);
  expect(rewrite.skipped.map(({ reason }) => reason)).toEqual([expect.stringContaining('would not compile')]);
  expect(rewrite).toEqual(rewriteOf(project, 'off'));
});
