import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BIN, CLEAN, FLOATING, Project } from '../support/project.js';

const SYNC = 'export function save(): void {}\n';
const ASYNC = 'export async function save(): Promise<void> {\n  await fetch("/save");\n}\n';
const caller = specifier => `import { save } from '${specifier}';\nexport async function run() {\n  save();\n}\n`;
const floatingIn = (...files) => files.map(file => `${file}:3 floating-promise`);

describe('code that is not read', () => {
  const files = {
    'src/a.ts': CLEAN,
    'pages/index.astro': '---\nfetch("x");\n---\n',
    'pages/inline.html': '<script type="module">\n  fetch("x");\n</script>',
    'pages/plain.html': '<script src="a.js"></script><script type="application/ld+json">{}</script>',
    'pages/guide.mdx': '```js\nexport function example() {}\n```\n',
    'bin/tool': '#!/usr/bin/env node\nfetch("x");\n',
    'bin/build': '#!/bin/sh\n',
  };

  test('gets one notice, and is never "no problems"', () => {
    const project = new Project(files);
    const { status, stdout, stderr } = project.run();
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^Incomplete/)]);
    expect(stderr).toContain('Cannot read the code in "bin/tool", "pages/index.astro", "pages/inline.html", so');
    expect(project.json('fix').notices).toMatchObject([{ kind: 'unread-files' }]);
  });

  test('counts only where it is asked for', () => {
    const project = new Project({ ...files, 'awaitful.config.json': { ignore: ['bin'] } });
    expect(project.run('src', 'bin', '**/*.ts').stdout).toMatch(/^No problems/);
    project.commitAll().write({ 'new.astro': '' }).git('add', '-A');
    expect(project.json('--staged').notices).toMatchObject([{ message: expect.stringContaining('"new.astro", so') }]);
  });
});

test('a JSON file may be required without its extension', () => {
  const project = new Project({
    'data.json': {},
    'a.cjs': "const { a } = require('./data');\nconst { b } = require('./gone');\n",
  });
  expect(project.json().notices).toMatchObject([{ message: expect.stringContaining('Cannot resolve "./gone", so') }]);
});

test.each([
  ['by custom', {}, floatingIn('src/main.ts')],
  ['unless a tsconfig says otherwise', { 'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./lib/*'] } } } }, []],
])('in a Vite project, `@` stands for `src` %s', (_name, config, expected) => {
  const files = { 'src/store.ts': ASYNC, 'lib/store.ts': SYNC, 'src/main.ts': caller('@/store') };
  const project = new Project({ 'package.json': { devDependencies: { vite: '6' } }, ...files, ...config });
  expect(project.findings()).toEqual(expected);
});

test("modules of registries and runtimes are unresolved, and a bundler's are not", () => {
  const unresolved = ['bun:sqlite', 'https://example.invalid/a?dev', 'jsr:@std/async', 'npm:chalk@5'];
  const specifiers = [...unresolved, 'virtual:icons', './a.txt?raw'];
  const imports = specifiers.map((specifier, index) => `export { a as a${index} } from '${specifier}';\n`);
  expect(new Project({ 'a.ts': imports.join('') }).json().notices).toMatchObject([{ modules: unresolved }]);
});

describe('a tsconfig that is not generated yet', () => {
  test.each([
    ['svelte-kit sync', { extends: './.svelte-kit/tsconfig.json' }, '$lib/save'],
    ['nuxt prepare', { extends: './.nuxt/tsconfig' }, '~/src/lib/save'],
    ['nuxt prepare', { files: [], references: [{ path: './.nuxt/tsconfig.app.json' }] }, '~/src/lib/save'],
  ])('%s, for %j', (command, tsconfig, specifier) => {
    const project = new Project({ 'tsconfig.json': tsconfig, 'src/lib/save.ts': ASYNC, 'a.ts': caller(specifier) });
    expect(project.json()).toMatchObject({
      findings: [{ file: 'a.ts', rule: 'floating-promise' }],
      notices: [{ kind: 'not-generated', file: 'tsconfig.json', message: expect.stringContaining(command) }],
    });
  });

  test('the notice goes when it is there', () => {
    const project = new Project({ 'tsconfig.json': { extends: './.nuxt/tsconfig.json' }, 'a.ts': CLEAN });
    expect(project.run().stdout).toMatch(/^Incomplete/);
    expect(project.write({ '.nuxt/tsconfig.json': {} }).run().stdout).toMatch(/^No problems/);
  });
});

describe('packages whose aliases have the same names', () => {
  function workspace(library) {
    const compilerOptions = { module: 'preserve', rootDir: 'src', outDir: 'dist', paths: { '@/*': ['./src/*'] } };
    const imports = { '#store': './dist/store.js', '#own/*': './dist/*.js' };
    const member = name => ({
      [`packages/${name}/package.json`]: { name, private: true, type: 'module', main: 'dist/index.js', imports },
      [`packages/${name}/tsconfig.json`]: { compilerOptions },
    });
    return new Project({
      'package.json': { private: true, workspaces: ['packages/*'] },
      ...member('app'),
      ...member('lib'),
      'packages/lib/src/index.ts': "export { save } from '@/inner';\n",
      'packages/lib/src/inner.ts': "export { save } from '#store';\n",
      'packages/lib/src/store.ts': library,
      'packages/lib/src/own.ts': caller('#own/store'),
      'packages/app/src/inner.ts': SYNC,
      'packages/app/src/store.ts': SYNC,
      'packages/app/src/a.ts': caller('lib'),
      'packages/app/src/namesake.ts': caller('@/inner'),
    });
  }

  test('each is read with its own', () => {
    expect(workspace(ASYNC).findings()).toEqual(floatingIn('packages/app/src/a.ts', 'packages/lib/src/own.ts'));
  });

  test('a chain reaches the callers, and no namesake', () => {
    const project = workspace(SYNC);
    const { changedFiles } = project.json('migrate', 'propagate', '--function', 'packages/lib/src/store.ts#save');
    expect(changedFiles.sort()).toEqual([
      'packages/app/src/a.ts',
      'packages/lib/src/own.ts',
      'packages/lib/src/store.ts',
    ]);
    expect(project.read('packages/app/src/a.ts')).toContain('await save();');
  });
});

test('a tracked file is checked and repaired whatever .gitignore says, and its untracked neighbour is not', () => {
  const project = new Project({ 'lib/deep/a.ts': FLOATING, 'b.gen.ts': FLOATING }).commitAll();
  project.write({ '.gitignore': 'lib\n*.gen.ts\n', 'lib/deep/untracked.ts': FLOATING, 'c.gen.ts': FLOATING });
  expect(project.findings()).toEqual(floatingIn('b.gen.ts', 'lib/deep/a.ts'));
  expect(project.json('fix').changedFiles.sort()).toEqual(['b.gen.ts', 'lib/deep/a.ts']);
});

test('what only strict mode forbids is fine in a script, and a syntax error in a module', () => {
  const sloppy = "const modes = [0755, 08, '\\033[1m', '\\8'];\nasync function run() {\n  fetch(modes[2]);\n}\n";
  const project = new Project({ 'script.js': sloppy, 'module.mjs': sloppy });
  expect(project.json()).toMatchObject({
    findings: [{ file: 'script.js' }],
    notices: [{ kind: 'not-analysed', file: 'module.mjs' }],
  });
  project.run('fix');
  expect(project.read('script.js')).toBe(sloppy.replace('fetch', 'await fetch'));
});

test('a deleted working directory is named as the cause', () => {
  const project = new Project();
  fs.mkdirSync(project.path('gone'));
  const script = 'cd gone && rmdir ../gone && exec "$0" "$1"';
  expect(project.spawn('sh', ['-c', script, process.execPath, BIN])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^awaitful: The working directory has been deleted/),
  });
});

test("under Bun's runtime, a run stops with the cause", () => {
  const project = new Project({ 'a.ts': CLEAN, 'as-bun.cjs': "process.versions.bun = '1.0.0';" });
  expect(project.spawn(process.execPath, ['--require', './as-bun.cjs', BIN])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Run awaitful with Node'),
  });
});
