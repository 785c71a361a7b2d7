import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BIN, CLEAN, FLOATING, Project } from '../support/project.js';

test.each([
  ['a tsconfig that is no JSON', { 'tsconfig.json': '{ "compilerOptions": ' }, [], /tsconfig\.json/],
  ['a tsconfig that extends nothing', { 'tsconfig.json': { extends: './gone.json' } }, [], /gone\.json/],
  [
    'a circular extends',
    { 'tsconfig.json': { extends: './b.json' }, 'b.json': { extends: './tsconfig.json' } },
    [],
    /ircular/,
  ],
  ['a config that is no JSON', { 'awaitful.config.json': '{ rules' }, [], /awaitful\.config\.json/],
  ['an unknown key in the config', { 'awaitful.config.json': { rule: {} } }, [], /"rule"/],
  ['an unknown level', { 'awaitful.config.json': { rules: { 'late-await': 'loud' } } }, [], /loud/],
  [
    'an unknown rule in the config',
    { 'awaitful.config.json': { rules: { 'late-awiat': 'off' } } },
    [],
    /Did you mean "late-await"/,
  ],
  ['a newer config', { 'awaitful.config.json': { version: 2 } }, [], /version/],
  ['an unknown rule', {}, ['--rule', 'floating-promises'], /Did you mean "floating-promise"/],
  ['an unknown rule to explain', {}, ['explain', 'lost-updates'], /Did you mean "lost-update"/],
  ['an unknown codemod', {}, ['migrate', 'unblok'], /Did you mean "unblock"/],
  ['an unknown command', {}, ['migrat'], /Did you mean "migrate"/],
  ['an unknown flag', {}, ['--fast'], /--fast/],
  ['an unknown format', {}, ['--format', 'xml'], /xml/],
  ['a missing path', {}, ['src/gone.ts'], /src\/gone\.ts/],
  ['a glob that matches nothing', {}, ['gone/*.ts'], /gone/],
  ['a missing project', {}, ['-p', 'gone.json'], /gone\.json/],
  ['a missing function', {}, ['migrate', 'propagate', '--function', 'a.ts#rnu'], /rnu/],
  ['a shard out of range', {}, ['--shard', '3/2'], /shard 3 of 2/],
  ['--staged outside git', {}, ['--staged'], /git/],
])('%s exits 2 with the cause', (_, files, args, cause) => {
  const { status, stdout, stderr } = new Project({ 'a.ts': FLOATING, ...files }).run(...args);
  expect({ status, stdout, stderr }).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(cause) });
  expect(stderr).not.toMatch(/^\s+at /m);
});

describe('a syntax error', () => {
  const files = { 'broken.ts': `${FLOATING}const = ;\n`, 'sound.ts': FLOATING };

  test('is named with its line, and other files are checked', () => {
    const project = new Project(files);
    expect(project.run('check')).toMatchObject({ status: 2, stderr: expect.stringContaining('broken.ts:5') });
    expect(project.findings()).toEqual(['sound.ts:3 floating-promise']);
  });

  test('stops a codemod only in the chains that it may take part in', () => {
    const reader = start =>
      `import fs from 'node:fs';\n${start}() {\n  return fs.readFileSync('package.json').length;\n}\n`;
    const project = Project.typed({
      'broken.ts':
        "import { named } from './named.js';\nimport other from './unnamed.js';\nconst = named() + other();\n",
      'named.ts': reader('export function named'),
      'unnamed.ts': reader('export default function size'),
      'free.ts': reader('export function free'),
      'main.ts': `import { free } from './free.js';
import { named } from './named.js';
import size from './unnamed.js';
async function main() {
  console.log(free(), named(), size());
}
await main();
`,
    });
    const output = project.execute();
    const { status, stdout } = project.run('migrate', 'unblock', '--format', 'json');
    expect(status).toBe(2);
    expect(JSON.parse(stdout).changedFiles.sort()).toEqual(['free.ts', 'main.ts']);
    expect(project.execute()).toEqual(output);
  });

  test('stops fix only in the files that it can affect', () => {
    const importer = `import './broken';\n${FLOATING}`;
    const project = new Project({
      ...files,
      'importer.ts': importer,
      'video.ts': '\0'.repeat(99),
      'tsconfig.json': {},
    });
    const before = project.contents();
    expect(project.run('fix')).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('Made 1 change in 1 file. 2 files could not be analysed'),
    });
    expect(project.contents()).toEqual({ ...before, 'sound.ts': CLEAN });
  });

  test('is never "no problems"', () => {
    expect(new Project({ 'broken.ts': 'const = ;' }).run().stdout).toMatch(/^Incomplete.*could not be analysed/m);
  });
});

test('a type error does not stop a run', () => {
  expect(new Project({ 'a.ts': `${CLEAN}const n: number = "";\n` }).run()).toMatchObject({ status: 0, stderr: '' });
});

test('unresolved imports give one notice', () => {
  const { status, stdout, stderr } = new Project({
    'a.ts': "import { a } from 'gone';\na();\n",
    'b.ts': "import { b } from 'lost';\nb();\n",
  }).run();
  expect(status).toBe(0);
  expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(/gone.*lost/)]);
  expect(stdout).not.toContain('No problems');
});

describe('limits', () => {
  test.each([
    ['a 50 MB file', 'export const a = 1;\n'.repeat(2_700_000), /MB/],
    ['a binary file', Buffer.from(Array.from({ length: 4096 }, (_, index) => (index * 37) % 256)), /binary/],
    ['10,000 nested brackets', `export const a = ${'['.repeat(10_000)}${']'.repeat(10_000)};\n`, /nest/],
    ['10,000 nested blocks', `export async function f() ${'{'.repeat(10_000)}await 1;${'}'.repeat(10_000)}\n`, /nest/],
    ['10,000 chained calls', `export const a = Promise.resolve()${'.then(() => 1)'.repeat(10_000)};\n`, /nest/],
  ])('%s is refused by name, and the rest is checked', (_, content, cause) => {
    const project = new Project({ 'odd.ts': content, 'sound.ts': FLOATING });
    const { status, stdout } = project.spawn(process.execPath, ['--max-old-space-size=256', BIN, '--format', 'json']);
    expect(status).toBe(2);
    expect(JSON.parse(stdout)).toMatchObject({
      findings: [{ file: 'sound.ts' }],
      notices: [{ file: 'odd.ts', message: expect.stringMatching(cause) }],
    });
  });

  test.each([20, 50_000])('a video of %d packets with the extension .ts is not taken for code', packets => {
    const video = Buffer.alloc(188 * packets).map((_, index) => (index % 188 === 0 ? 0x47 : 0));
    const { findings, notices } = new Project({ 'clip.ts': video, 'sound.ts': FLOATING }).json('check');
    expect(findings).toMatchObject([{ file: 'sound.ts' }]);
    expect(notices).toEqual([]);
  });

  test('an option outside compilerOptions does not stop the check', () => {
    const { findings } = new Project({ 'tsconfig.json': { strict: true }, 'sound.ts': FLOATING }).json('check');
    expect(findings).toMatchObject([{ file: 'sound.ts' }]);
  });

  test('only the strict preset reports on a minified library that a site serves', () => {
    const code = 'async function s(){await fetch("/")}export async function r(){s()}';
    const project = new Project({ 'public/editor.js': 'var a=1;'.repeat(300) + code, 'public/own.js': code });
    const filesOf = (...flags) => new Set(project.json('check', ...flags).findings.map(({ file }) => file));
    expect(filesOf()).toEqual(new Set(['public/own.js']));
    expect(filesOf('--preset', 'strict')).toEqual(new Set(['public/editor.js', 'public/own.js']));
  });

  test('a minified file is checked, and its code frames stay short', () => {
    const project = new Project({
      'a.js': [
        'async function s(){await fetch("/")}',
        ...Array.from({ length: 20_000 }, (_, n) => `function f${n}(a){return a+${n}}`),
        'export async function r(){s()}',
      ].join(''),
    });
    const { status, stdout } = project.run();
    expect(status).toBe(1);
    expect(stdout.length).toBeLessThan(2000);
  });

  test('a call chain of 5,000 links is followed and converted', () => {
    const links = Array.from(
      { length: 5000 },
      (_, n) => `export function f${n + 1}(): number {\n  return f${n}() + 1;\n}\n`,
    ).join('');
    const project = Project.typed({
      'main.ts': `import { readFileSync } from 'node:fs';
function f0(): number {
  return readFileSync('package.json').length;
}
${links}export async function top(): Promise<number> {
  return f5000();
}
`,
    });
    expect(project.findings()).toEqual([expect.stringContaining('blocking-call')]);
    expect(project.json('migrate', 'unblock').chains[0].links.length).toBeGreaterThan(5000);
    expect(project.findings()).toEqual([]);
  });

  test('a cycle of links ends', () => {
    const project = new Project({ 'src/a.ts': FLOATING, 'tsconfig.json': {} });
    fs.symlinkSync('..', project.path('src/up'));
    fs.symlinkSync('self.ts', project.path('src/self.ts'));
    expect(project.findings()).toEqual(['src/a.ts:3 floating-promise']);
  });
});
