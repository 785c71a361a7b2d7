import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { CLEAN, FLOATING, Project, REPOSITORY } from '../support/project.js';

const source = new Project();

function npm(project, ...args) {
  const { status, stdout, stderr } = project.spawn('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund']);
  expect(status, stderr).toBe(0);
  return stdout;
}

let tarball;

function packed() {
  if (tarball) return tarball;
  fs.symlinkSync(`${REPOSITORY}/node_modules`, source.path('node_modules'));
  tarball = source.path(npm(source, 'pack').trim());
  return tarball;
}

function installed(specifier) {
  const project = new Project({ 'package.json': { private: true, type: 'module' }, 'a.ts': FLOATING });
  npm(project, 'install', '--save-dev', 'typescript@5', specifier);
  expect(project.spawn('node_modules/.bin/tsc', ['--version']).stdout).toMatch(/^Version 5/);
  expect(project.spawn('node_modules/.bin/awaitful', [])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('floating-promise'),
  });
  expect(project.spawn('node_modules/.bin/awaitful', ['fix']).status).toBe(0);
  expect(project.read('a.ts')).toBe(CLEAN);
  return project;
}

// A copy, since packing builds again, and other tests are running the build.
beforeAll(() => {
  for (const name of [
    'package.json',
    'package-lock.json',
    'tsconfig.json',
    'schema.json',
    '.gitignore',
    '.npmrc',
    'bin',
    'scripts',
    'src',
  ])
    fs.cpSync(`${REPOSITORY}/${name}`, source.path(name), { recursive: true });
  source.commitAll();
});

test('from a git URL, beside TypeScript 5', () => {
  const project = installed(`git+${pathToFileURL(source.root).href}`);
  project.write({ '.gitignore': 'node_modules\n' }).commitAll().spawn('node_modules/.bin/awaitful', ['init', '--hook']);
  expect(project.write({ 'a.ts': FLOATING }).spawn('git', ['commit', '-am', 'change'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('floating-promise'),
  });
});

test('from npm pack, with a typed library API', () => {
  const project = installed(packed());
  project.write({
    'code/a.ts': `${FLOATING}export function plain(): void {\n  save();\n}\n`,
    'use.ts': `import { check, type Finding, fix, migrate } from 'awaitful';
const options = { cwd: 'code', paths: ['a.ts'] };
const findings: readonly Finding[] = (await check(options)).findings;
const { diffs } = await fix({ ...options, dryRun: true });
const { chains } = await migrate({ ...options, codemod: 'all' });
console.log(findings.length, diffs.length, chains.length);
// @ts-expect-error
await migrate({ codemod: 'none' }).catch(error => console.log(error.name));
`,
  });
  expect(
    project.spawn('node_modules/.bin/tsc', ['--strict', '--module', 'nodenext', '--target', 'es2022', 'use.ts']).stdout,
  ).toBe('');
  expect(project.execute('use.js')).toEqual(['2 1 1', 'AwaitfulError']);
});

test('installing brings no compiler and no global typings into the project', () => {
  const project = new Project({ 'package.json': { private: true } });
  npm(project, 'install', '--save-dev', packed());
  const hoisted = ['typescript', '.bin/tsc', '@types/node'];
  expect(hoisted.filter(name => fs.existsSync(project.path(`node_modules/${name}`)))).toEqual([]);
  project.write({ 'a.ts': "import { rm } from 'node:fs/promises';\nexport async function run() {\n  rm('a');\n}\n" });
  expect(project.spawn('node_modules/.bin/awaitful', []).stdout).toContain('floating-promise');
});
