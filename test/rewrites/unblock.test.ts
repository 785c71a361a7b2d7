import { describe, expect, test } from 'vitest';
import { Project } from '../support/project.js';

const UNBLOCK = ['migrate', 'unblock', '--preset', 'strict'];
const MODULE = { 'package.json': { private: true, type: 'module' } };

/** Runs `main` before and after, which must print the same on both streams. Gives the report. */
function migrateAlike(project, main, ...args) {
  const run = () => {
    const { stdout, stderr, status } = project.spawn(process.execPath, [main], { timeout: 60_000 });
    return { stdout, stderr, status };
  };
  const before = run();
  expect(before).toMatchObject({ status: 0, stdout: expect.stringMatching(/\w/) });
  const result = project.json(...args);
  expect(run()).toEqual(before);
  return result;
}

const reasonsByLine = ({ skipped }) => Object.fromEntries(skipped.map(({ line, reason }) => [line, reason]));
const saying = text => expect.stringContaining(text);

describe('a child process', () => {
  test('keeps its closed stdin, its stderr and its status, wherever that is read', () => {
    const project = new Project({
      ...MODULE,
      'main.js': `import { execFileSync, execSync } from 'node:child_process';
const statusOf = error => error.status;
async function count() { return execFileSync('wc', ['-c']).toString().trim(); }
async function loud() { execSync('echo loud >&2'); }
async function quiet() { execSync('echo quiet >&2', { stdio: 'pipe' }); }
async function fail() { execSync('exit 3'); }
async function absent() { execFileSync('./absent'); }
async function killed() { execSync('kill -9 $$'); }
async function has() { try { execSync('exit 4'); } catch (error) { return 'status' in error; } }
async function bytes() { try { execSync('echo a; exit 1'); } catch ({ stdout }) { return stdout; } }
console.log(await count(), await loud(), await quiet(), await has(), await bytes());
console.log(await fail().catch(statusOf), await absent().catch(statusOf), await killed().catch(statusOf));
`,
    });
    expect(migrateAlike(project, 'main.js', ...UNBLOCK).skipped).toEqual([]);
    expect(project.read('main.js')).not.toContain('Sync(');
  });

  test.each(['js', 'ts'])('without a pipe is spawned, and fails as it did, in %s', extension => {
    const main = `main.${extension}`;
    const project = Project.typed({
      [`loud.${extension}`]: `export const LOUD = { stdio: 'inherit' }${extension === 'ts' ? ' as const' : ''};\n`,
      [main]: `import { execFileSync, execSync } from 'node:child_process';
import { LOUD } from './loud.js';
const shell = (command = '') => execSync(command, { cwd: '/', ...LOUD });
const jobs = [
  async () => { shell('pwd; echo $0'); },
  async () => { shell('exit 3'); },
  async () => { execSync('echo hidden; kill -9 $$', { stdio: 'ignore', encoding: 'utf8' }); },
  async () => { execFileSync('sh', ['-c', 'echo shown; exit 4'], { stdio: [0, 1, 'ignore'] }); },
  async () => { execFileSync('pwd', LOUD); },
];
for (const job of jobs) await job().catch(({ message, status, signal }) => console.log(message, status, signal));
async function absent() { execFileSync('./absent', LOUD); }
await absent().catch(({ status }) => console.log(status));
`,
    });
    const before = project.execute(main);
    expect(project.json(...UNBLOCK).skipped).toEqual([]);
    expect(project.execute(main)).toEqual(before);
    expect(before).toContain('Command failed: exit 3 3 null');
    expect(project.compilerErrors()).toBe('');
    expect(project.read(main)).not.toMatch(/exec(?:File)?Sync\b/);
  });

  test('without a pipe stays if its options may change or differ, or its output is read', () => {
    const project = new Project({
      ...MODULE,
      'main.js': `import { execSync } from 'node:child_process';
const options = { stdio: 'inherit' };
options.stdio = 'pipe';
async function changed() { execSync('echo a', options); }
async function limited() { execSync('echo b', { stdio: 'inherit', timeout: 60_000 }); }
async function read() { return String(execSync('echo c', { stdio: 'inherit' })); }
async function fed() { execSync('cat', { stdio: ['pipe', 1, 2], input: 'd' }); }
console.log(await changed(), await limited(), await read(), await fed());
`,
    });
    expect(migrateAlike(project, 'main.js', ...UNBLOCK).changedFiles).toEqual([]);
  });

  test('stays where a field of its error is read that the twin fills differently', () => {
    const project = new Project({
      ...MODULE,
      'main.js': `import { execSync } from 'node:child_process';
function codeOf(error) { const alias = error; return alias.code; }
async function helper() { try { execSync('exit 3'); } catch (error) { return codeOf(error); } }
async function handler() { execSync('exit 3'); }
async function tested() { try { execSync('exit 3'); } catch (error) { return 'pid' in error; } }
async function again() { try { try { execSync('exit 3'); } catch (e) { throw e; } } catch (e) { return e['code']; } }
console.log(await helper(), await handler().then(String).catch(({ output }) => output), await tested(), await again());
`,
    });
    expect(reasonsByLine(migrateAlike(project, 'main.js', ...UNBLOCK))).toEqual({
      3: saying('`code`'),
      4: saying('`output`'),
      5: saying('`pid`'),
      6: saying('`code`'),
    });
  });
});

test('a descriptor, or an option that the twin treats differently, keeps a call', () => {
  const project = new Project({
    ...MODULE,
    'tree/a/x/1': '',
    'tree/b/y/2': '',
    'main.js': `import fs from 'node:fs';
async function fallback(file) { return fs.readFileSync(file ?? 0, 'utf8'); }
async function preset(file) { let source = file; source ||= 0; return fs.readFileSync(source, 'utf8'); }
async function handed(target = 'out.txt') { fs.writeFileSync(target, 'out'); }
async function tree() { return fs.readdirSync('tree', { recursive: true }); }
async function unseen(options) { return fs.readdirSync('tree', { ...options }); }
async function aborted() { return fs.readFileSync('tree/a/x/1', { signal: AbortSignal.abort() }); }
async function sorted() { return fs.readdirSync('tree', { recursive: true }).sort(); }
async function flat() { return fs.readdirSync('tree', { recursive: false }); }
async function named(file) { return fs.readFileSync(file || 'tree/a/x/1', 'utf8'); }
async function real() { return fs.realpathSync('absent/../tree') === fs.realpathSync('tree'); }
async function relay(target) { await handed(target); }
console.log(await fallback(), await preset(), await relay(1), await tree(), await unseen({ recursive: true }));
console.log(await aborted(), await sorted(), await flat(), await named(), await real());
`,
  });
  const result = migrateAlike(project, 'main.js', ...UNBLOCK);
  expect(reasonsByLine(result)).toEqual({
    2: saying('descriptor'),
    3: saying('descriptor'),
    4: saying('descriptor'),
    5: saying('another order'),
    6: saying('another order'),
    7: saying('`signal`'),
  });
  expect(result.chains.map(({ line }) => line)).toEqual([8, 9, 10, 11, 11]);
});

describe('a helper', () => {
  test('is written once, in the style of its file, and found again by a later run', () => {
    const project = new Project({
      'main.js': `const fs = require("fs")
async function main() {
\tconst exists = fs.existsSync("main.js")
\tconsole.log(exists, !fs.existsSync("absent"), fs.existsSync(undefined))
}
main() // last
`,
    });
    migrateAlike(project, 'main.js', ...UNBLOCK);
    expect(project.read('main.js')).toContain(`main() // last

async function pathExists(file) {
\ttry {
\t\tawait fs.promises.access(file)
`);
    project.write({ 'main.js': `${project.read('main.js')}async function more() { return fs.existsSync("b") }\n` });
    migrateAlike(project, 'main.js', ...UNBLOCK);
    expect(project.read('main.js')).toContain('return await pathExists("b")');
    expect(project.read('main.js').match(/access/g)).toHaveLength(1);
  });

  test('compiles in TypeScript and in checked JavaScript', () => {
    const code = `import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
export async function size() {
  return existsSync('a') ? execSync('a').byteLength : execSync('b', { encoding: 'utf8', stdio: 'pipe' }).trim();
}`;
    const compilerOptions = { strict: true, checkJs: true, noEmit: true, module: 'nodenext', types: ['node'] };
    const project = Project.typed({ 'tsconfig.json': { compilerOptions }, 'a.ts': code, 'b.js': code });
    expect(project.json(...UNBLOCK)).toMatchObject({ changedFiles: ['a.ts', 'b.js'], skipped: [] });
    expect(project.compilerErrors()).toBe('');
    expect(project.findings('--preset', 'strict')).toEqual([]);
  });
});

test("fs-extra's own twins are used", () => {
  const project = Project.typed({
    'main.cjs': `const fs = require('fs-extra');
const { readJsonSync: load } = require('fs-extra');
async function main() {
  fs.outputJsonSync('out/a/data.json', { size: 1 });
  fs.copySync('out/a', 'out/b');
  console.log(load('out/b/data.json'), fs.readFileSync('out/b/data.json', 'utf8'), fs.existsSync('absent'));
  console.log(fs.readJsonSync('absent', { throws: false }));
  fs.copySync('out/a', 'out/c', () => true);
  fs.removeSync('out');
}
main();
`,
  });
  const result = migrateAlike(project, 'main.cjs', ...UNBLOCK);
  expect(reasonsByLine(result)).toEqual({ 7: saying('`throws`'), 8: saying('for its callback') });
  for (const call of ['fs.outputJson(', 'fs.copy(', 'readJson(', 'fs.readFile(', 'fs.pathExists(', 'fs.remove(']) {
    expect(project.read('main.cjs')).toContain(`await ${call}`);
  }
});

test('a call that the tests of its package replace is unsafe', () => {
  const stubs = {
    sinon: "sinon.stub(fs, 'readFileSync');",
    whole: 'sandbox.stub(fs);',
    spy: 'jest.spyOn(\n  fs,\n  "readFileSync",\n);',
    jest: "jest.mock('fs');",
    vitest: "vi.mock('node:fs', () => ({}));",
    proxyquire: "proxyquire('./a.js', { 'graceful-fs': fake });",
    mockery: "mockery.registerMock('fs', fake);",
    disk: "const mock = require('mock-fs');",
    assigned: "fs.readFileSync = () => '';",
  };
  const harmless = { other: "sinon.stub(fs, 'statSync'); jest.mock('./fs'); fs.readFileSync === original;" };
  const code = "const fs = require('fs');\nexports.load = async () => fs.readFileSync('a');\n";
  const project = new Project({ 'package.json': { private: true, workspaces: ['*'] }, 'manual/__mocks__/fs.js': '' });
  for (const [name, stub] of Object.entries({ ...stubs, ...harmless, manual: '' })) {
    project.write({
      [`${name}/package.json`]: { name, private: true },
      [`${name}/a.js`]: code,
      [`${name}/a.test.js`]: stub,
    });
  }
  const { changedFiles, skipped } = project.json(...UNBLOCK, '--dry-run');
  expect(changedFiles).toEqual(['other/a.js']);
  const unsafe = skipped.filter(each => each.unsafe).map(({ file }) => file.replace('/a.js', ''));
  expect(unsafe).toEqual([...Object.keys(stubs), 'manual'].sort());
  expect(project.json(...UNBLOCK, '--unsafe').skipped).toEqual([]);
});

test.each([
  ['its imports show what it runs', '', ['free.js']],
  ['it loads a module by a computed name', 'require(name);', []],
  ['it imports an alias', "require('@/free');", []],
  ['it imports build output', "require('./dist/index.js');", []],
])('the reach of a stub, if %s', (_, more, changedFiles) => {
  const code = "const fs = require('fs');\nexports.load = async () => fs.readFileSync('a');\n";
  const project = new Project({
    '.gitignore': 'dist\n',
    'dist/index.js': code,
    'free.js': code,
    'deep.js': code,
    'tested.js': "module.exports = require('./deep');",
    'tested.test.js': `jest.mock('fs');\nrequire('./tested');\n${more}`,
  });
  expect(project.json(...UNBLOCK).changedFiles).toEqual(changedFiles);
});

test('a stub reaches no further than its test shows, whatever that is called and however it loads', () => {
  const code = "const fs = require('fs');\nexports.load = async () => fs.readFileSync('a');\n";
  const suite = "require('../tested');\ndescribe('a', () => it('b', () => sinon.stub(fs, 'readFileSync')));\n";
  const tool = "const load = require('proxyquire').noCallThru();\n";
  const narrow = {
    unnamed: { 'test/a.js': suite },
    prose: { 'a.test.js': "// Taken from `process.env`, or from 'AC Power'.\njest.mock('fs');\nrequire('./tested');" },
    declared: {
      'package.json': { name: 'declared', private: true, devDependencies: { absent: '1' } },
      'a.test.js': "require('absent');\njest.mock('fs');\nrequire('./tested');",
    },
    injected: { 'a.test.js': `${tool}load('./tested', { fs: {} });` },
    beside: { 'a.test.js': `${tool}load('./tested', { fs: {} });\nrequire('./free');\nrequire(name);` },
    chained: { 'a.test.js': "require('proxyquire').noCallThru().load('./tested.js', { fs: {} });" },
  };
  const wide = {
    sibling: {
      'package.json': { name: 'sibling', private: true, devDependencies: { shared: '1' } },
      'a.test.js': "require('shared');\njest.mock('fs');\nrequire('./tested');",
    },
    rootHook: { 'test/a.js': `${suite}beforeEach(() => {});` },
    shared: { 'test/a.js': suite, 'test/b.js': "require('./a');" },
    computed: { 'a.test.js': `${tool}load('./tested', { fs: {} });\nload('./' + name, { fs: {} });` },
    everywhere: { 'a.test.js': `${tool}load('./tested', { fs: { '@global': true } });\nrequire(name);` },
    handedOn: { 'a.test.js': `${tool}load('./tested', { fs: {} });\nnames.map(load);` },
  };
  const project = new Project({ 'package.json': { private: true, workspaces: ['*'] } });
  project.write({ 'node_modules/proxyquire/package.json': { name: 'proxyquire', version: '2.1.3' } });
  for (const [name, own] of Object.entries({ ...narrow, ...wide })) {
    const files = { 'package.json': { name, private: true }, 'free.js': code, 'tested.js': code, ...own };
    for (const [file, text] of Object.entries(files)) project.write({ [`${name}/${file}`]: text });
  }
  const freed = Object.keys(narrow).map(name => `${name}/free.js`);
  expect(project.json(...UNBLOCK).changedFiles).toEqual(freed.sort());
});

test('a stub does not reach a function that its test loads but cannot call', () => {
  const project = new Project({
    ...MODULE,
    'files.js': `import fs from 'node:fs';
export function unrelated() { return fs.readFileSync('package.json').length; }
export function called() { return fs.readFileSync('package.json').length; }
function mapped() { return fs.readFileSync('package.json').length; }
export const all = () => [1].map(() => mapped());
`,
    'main.js': `import { all, called, unrelated } from './files.js';
async function main() { console.log(unrelated(), called(), all()); }
await main();
`,
    'files.test.js': `import fs from 'node:fs';
import { mock } from 'node:test';
import { all, called } from './files.js';
mock.method(fs, 'readFileSync', () => 'fake');
console.log(called(), all());
`,
  });
  const result = migrateAlike(project, 'main.js', 'migrate', 'unblock', '--function', 'main.js#main');
  expect(reasonsByLine(result)).toEqual({ 3: saying('stubs'), 4: saying('stubs') });
  expect(project.read('files.js')).toContain('async function unrelated');
  expect(project.spawn(process.execPath, ['files.test.js']).stdout).toContain('4 [ 4 ]');
});

test.each([
  ['4.14.0', []],
  ['5.2.0', ['a.js']],
])('mock-fs %s is in the way only if fs/promises gets past it', (version, changedFiles) => {
  const project = new Project({
    'node_modules/mock-fs/package.json': { name: 'mock-fs', version },
    'a.js': "const fs = require('fs');\nexports.load = async () => fs.readFileSync('a');\n",
    'a.test.js': "require('mock-fs')({ a: '' });\nrequire('./a');\n",
  });
  expect(project.json(...UNBLOCK).changedFiles).toEqual(changedFiles);
});

test('the stubs of a helper reach what its tests load, unless the runner shares or loads them', () => {
  const code = "const fs = require('fs');\nexports.load = async () => fs.readFileSync('a');\n";
  const mock = "jest.mock('fs');";
  const packages = {
    imported: { 'fakes.js': mock },
    shared: { 'fakes.js': "sinon.stub(fs, 'readFileSync');" },
    unimported: { 'fakes.js': '', 'more.js': mock },
    configured: { 'fakes.js': mock, 'jest.config.json': { setupFilesAfterEnv: ['./fakes.js'] } },
    indirect: { 'fakes.js': mock, 'before.js': "require('./fakes');" },
  };
  const project = new Project({ 'package.json': { private: true, workspaces: ['*'] } });
  for (const [name, own] of Object.entries(packages)) {
    const files = {
      'package.json': { name, private: true },
      'free.js': code,
      'tested.js': code,
      'tested.test.js': "require('./fakes');\nrequire('./tested');\n",
      ...own,
    };
    for (const [file, text] of Object.entries(files)) project.write({ [`${name}/${file}`]: text });
  }
  expect(project.json(...UNBLOCK).changedFiles).toEqual(['imported/free.js']);
});

test('typings from before fs/promises get the promises of fs', () => {
  const project = new Project({
    ...MODULE,
    'tsconfig.json': {
      compilerOptions: {
        module: 'nodenext',
        strict: true,
        noEmit: true,
        allowJs: true,
        checkJs: true,
        lib: ['es2022'],
        types: ['node'],
      },
    },
    'node_modules/@types/node/package.json': { name: '@types/node', version: '12.20.55' },
    'node_modules/@types/node/index.d.ts': `/// <reference path="fs.d.ts" />
interface Buffer { length: number }
declare const console: { log(...values: unknown[]): void };
`,
    'node_modules/@types/node/fs.d.ts': `declare module 'fs' {
  function existsSync(path: unknown): boolean;
  function readFileSync(path: string, encoding: string): string;
  namespace promises {
    function access(path: unknown): Promise<void>;
    function readFile(path: string, encoding: string): Promise<string>;
  }
}
declare class Buffer {}
`,
    'main.js': `import { existsSync, readFileSync } from 'fs';
/** @param {string} file */
async function read(file) { return existsSync(file) ? readFileSync(file, 'utf8') : 'none'; }
console.log(await read('package.json'), await read('absent'));
`,
  });
  expect(migrateAlike(project, 'main.js', ...UNBLOCK).skipped).toEqual([]);
  expect(project.read('main.js')).toContain("import { promises as fs } from 'fs';");
  expect(project.read('main.js')).toContain("await fs.readFile(file, 'utf8')");
});

test('a check of what is copied guards no write', () => {
  const project = new Project({
    ...MODULE,
    'main.js': `import fs from 'node:fs';
async function save(from, to) { if (fs.existsSync(from)) fs.copyFileSync(from, to); }
async function seed(from, to) { if (!fs.existsSync(to)) fs.copyFileSync(from, to); }
async function move(from, to) { if (fs.existsSync(from)) fs.renameSync(from, to); }
await save('package.json', 'a');
await seed('a', 'b');
await move('a', 'c');
console.log(await fs.promises.readFile('c', 'utf8'));
`,
  });
  const result = migrateAlike(project, 'main.js', ...UNBLOCK);
  expect(reasonsByLine(result)).toEqual({ 3: saying('open a race'), 4: saying('open a race') });
});

test('--function names the blocking forms of packages that it has no twin for', () => {
  const project = new Project({
    'a.js': `const { sync: spawnSync } = require('cross-spawn');
const walk = require('klaw-sync');
const glob = require('glob');
const list = () => walk('.');
exports.build = function build(view) {
  spawnSync('make');
  glob.globSync('*');
  view.flushSync();
  return glob.hasMagic('*') && list();
};
`,
  });
  const unknown = saying('no twin of it is known');
  const result = project.json('migrate', 'unblock', '--function', 'a.js#build');
  expect(reasonsByLine(result)).toEqual({ 4: unknown, 6: unknown, 7: unknown });
});

test.each(['', '\n', ' // last\n'])('a helper stays outside the main of a script that ends in %j', ending => {
  const project = new Project({
    'main.cjs': `const fs = require('fs');
const path = require('path');
function ensure(folder) {
  if (fs.existsSync(folder)) return;
  ensure(path.dirname(folder));
  fs.mkdirSync(folder);
}
ensure('a/b');
console.log(fs.readdirSync('a'));
fs.rmSync('a', { recursive: true });${ending}`,
  });
  expect(migrateAlike(project, 'main.cjs', 'migrate', 'unblock', '--function', 'main.cjs#ensure').skipped).toEqual([]);
  expect(project.read('main.cjs')).toMatch(/^async function exists/m);
  expect(project.read('main.cjs')).toContain(".catch(ignoring('EEXIST'))");
});

test('the hashing of bcrypt in a named function is awaited, if it has both arguments', () => {
  const project = new Project({
    ...MODULE,
    'node_modules/bcryptjs/package.json': { name: 'bcryptjs', version: '2.4.3' },
    'node_modules/bcryptjs/index.js':
      'exports.hashSync = (text, rounds = 10) => text + rounds;\nexports.hash = async (text, rounds) => text + rounds;\n',
    'main.js': `import bcrypt from 'bcryptjs';
function digests() {
  const first = bcrypt.hashSync('a', 4);
  return first + bcrypt.hashSync('b');
}
console.log(digests());
`,
  });
  const result = migrateAlike(project, 'main.js', 'migrate', 'unblock', '--function', 'main.js#digests');
  expect(reasonsByLine(result)).toEqual({ 4: saying('2 arguments') });
  expect(project.read('main.js')).toContain("await bcrypt.hash('a', 4)");
});

test('a named function reaches what its parameters default to', () => {
  const project = new Project({
    ...MODULE,
    'main.js': `import fs from 'node:fs';
const size = file => fs.statSync(file).size;
function show(file, read = name => fs.readFileSync(name, 'utf8'), { measure = size } = {}) {
  return read(file).length === measure(file);
}
console.log(show('package.json'), show('package.json', String));
`,
  });
  const result = migrateAlike(project, 'main.js', 'migrate', 'unblock', '--function', 'main.js#show');
  expect(project.read('main.js')).toContain('(await read(file)).length');
  expect(reasonsByLine(result)).toEqual({ 2: saying('`size`') });
});

describe('spawnSync in a named function', () => {
  const forms = {
    node: ["import { spawnSync } from 'node:child_process';", 'spawnSync'],
    namespace: ["import * as children from 'node:child_process';", 'children.spawnSync'],
    crossSpawn: ["import spawn from 'cross-spawn';", 'spawn.sync'],
  };
  const program = ([imports, spawn], header) => `${header}${imports}
function runAll() {
  const quiet = { cwd: '/' };
  return [
    ${spawn}('pwd', quiet),
    ${spawn}('cat'),
    ${spawn}('sh', ['-c', 'echo out; echo err >&2; exit 3']),
    ${spawn}('cat', [], { input: 'é', encoding: 'latin1' }).stdout.charCodeAt(0),
    ${spawn}('echo shown; kill -9 $$', { shell: true, stdio: 'inherit' }),
    ${spawn}('sh', ['-c', 'echo 1; echo 3 >&3'], { stdio: ['ignore', 'pipe', 'ignore', 'pipe'], encoding: 'utf8' }),
    ${spawn}('./absent', [], { timeout: 600_000 }),
    ${spawn}('/dev/null/below'),
    ${spawn}('sleep', ['600'], { timeout: 50, killSignal: 'SIGKILL' }),
    ${spawn}('true', [], { signal: AbortSignal.abort() }),
    Object(${spawn}('yes', [], { stdio: ['ignore', 'pipe', 'ignore'] }).error).code,
  ];
}
for (const result of runAll()) {
  const { error, pid, ...rest } = Object(result);
  console.log(JSON.stringify([error && error.code, error === null, pid > 0, typeof result === 'object' ? rest : result]));
}
`;

  test.each([
    ['node', 'main.ts', ''],
    ['namespace', 'main.js', '// @ts-check\n'],
    ['crossSpawn', 'main.js', ''],
  ])('gives the same results: %s in %s', (form, main, header) => {
    const project = Project.typed({ [main]: program(forms[form], header) });
    const before = project.execute(main);
    const errors = project.compilerErrors();
    expect(project.json('migrate', 'unblock', '--function', `${main}#runAll`).skipped).toEqual([]);
    expect(project.read(main)).not.toMatch(/sync\(.(?:pwd|cat|sh)|spawnSync\b/);
    expect(project.execute(main)).toEqual(before);
    expect(String(before)).toMatch(/ENOENT[^]*ENOTDIR[^]*ETIMEDOUT[^]*ENOBUFS/);
    expect(project.compilerErrors()).toBe(errors);
  });

  test('is left if its second argument may be the options', () => {
    const code = "const { spawnSync } = require('child_process');\nexports.git = more => spawnSync('git', more);\n";
    const result = new Project({ 'a.js': code }).json('migrate', 'unblock', '--function', 'a.js#git');
    expect(reasonsByLine(result)).toEqual({ 2: saying('the arguments or the options') });
  });
});

describe('the blocking form of a package', () => {
  const UNBLOCK_FIND = ['migrate', 'unblock', '--function', 'main.js#find'];
  const finding = (imports, value) => `${imports}\nfunction find() {\n  return ${value};\n}\nconsole.log(find());\n`;
  /** The shape of glob 10, whose twin lists in another order. */
  const glob = version => ({
    'node_modules/glob/package.json': { name: 'glob', version },
    'node_modules/glob/index.js': "exports.globSync = () => ['a', 'b'];\nexports.glob = async () => ['b', 'a'];\n",
  });

  test.each([
    ["import which from 'which';", "which.sync('sh', { all: true })", "await which('sh', { all: true })"],
    ["import resolve from 'resolve';", "resolve.sync('./main', { basedir: '.' })", 'await promisify(resolve)('],
  ])('becomes its twin: %s', (imports, call, twin) => {
    const project = Project.typed({ 'main.js': finding(imports, call) });
    expect(migrateAlike(project, 'main.js', ...UNBLOCK_FIND).skipped).toEqual([]);
    expect(project.read('main.js')).toContain(twin);
  });

  test('that is imported by name gives way to another import', () => {
    const main = finding("import { globSync } from 'glob';", "globSync('*').sort()");
    const project = new Project({ ...MODULE, ...glob('10.0.0'), 'main.js': main });
    expect(migrateAlike(project, 'main.js', ...UNBLOCK_FIND).skipped).toEqual([]);
    expect(project.read('main.js')).toContain("import { glob } from 'glob';");
  });

  test.each([
    ['10.0.0', 'in another order'],
    ['99.0.0', 'no twin of it is known'],
  ])('stays in version %s, saying "%s"', (version, reason) => {
    const main = finding("import { globSync } from 'glob';", "globSync('*')");
    const project = new Project({ ...MODULE, ...glob(version), 'main.js': main });
    expect(reasonsByLine(project.json(...UNBLOCK_FIND))).toEqual({ 3: saying(reason) });
  });

  test.each([
    ["import which from 'which';", "which.sync('absent', { nothrow: true })", '`nothrow`'],
    ["import which from 'which';", "which.sync('sh', JSON.parse('{}'))", 'cannot be seen'],
    ["import { sync } from 'which';", "sync('sh')", 'not imported as a function'],
    ["import resolve from 'resolve';", "resolve.sync('./main')", 'the file that calls it'],
  ])('stays where its twin differs: %s %s', (imports, call, reason) => {
    const project = Project.typed({ 'main.js': finding(imports, call) });
    expect(reasonsByLine(project.json(...UNBLOCK_FIND))).toEqual({ 3: saying(reason) });
  });
});

test('a check does not hold back a write that may be repeated', () => {
  const project = new Project({
    ...MODULE,
    'main.js': `import fs from 'node:fs';
async function prepare(folder) {
  if (!fs.existsSync(folder)) fs.mkdirSync(folder, { recursive: true });
}
await Promise.all([prepare('out/a'), prepare('out/a')]);
console.log(fs.readdirSync('out'));
fs.rmSync('out', { recursive: true });
`,
  });
  migrateAlike(project, 'main.js', ...UNBLOCK);
  expect(project.read('main.js')).toContain('if (!await exists(folder)) await fs.promises.mkdir(');
});

describe('a write that a check guards, in a named function', () => {
  const UNBLOCK_PREPARE = ['migrate', 'unblock', '--function', 'main.js#prepare'];

  test('may come second, and still fails for another cause', () => {
    const project = new Project({
      ...MODULE,
      'main.js': `import fs from 'node:fs';
function prepare(folder) {
  if (fs.existsSync('lock')) fs.unlinkSync('lock');
  if (!fs.existsSync('.')) fs.mkdirSync('.', { recursive: true });
  if (fs.existsSync(folder)) return;
  fs.mkdirSync(folder);
}
async function job(folder) {
  prepare(folder);
}
fs.writeFileSync('lock', '');
await Promise.all([job('out'), job('out')]);
console.log(fs.readdirSync('.'), await job('absent/out').catch(error => error.code));
fs.rmdirSync('out');
`,
    });
    expect(migrateAlike(project, 'main.js', ...UNBLOCK_PREPARE).skipped).toEqual([]);
    expect(project.read('main.js')).toContain("await fs.promises.mkdir(folder).catch(ignoring('EEXIST'));");
    expect(project.read('main.js')).toContain("await fs.promises.mkdir('.', { recursive: true });");
  });

  test.each([
    ['guards more', "if (!fs.existsSync('a')) { fs.mkdirSync('a'); console.log('first'); }"],
    ['asks for more than existence', "if (fs.statSync('a').size === 0) fs.rmSync('a', { force: true });"],
    ['says the opposite', "if (fs.existsSync('a')) fs.mkdirSync('a');"],
  ])('stays if the check %s', (_title, body) => {
    const project = new Project({
      ...MODULE,
      'main.js': `import fs from 'node:fs';\nfunction prepare() { ${body} }\n`,
    });
    expect(project.json(...UNBLOCK_PREPARE)).toMatchObject({
      changedFiles: [],
      skipped: [{ reason: saying('open a race') }, {}],
    });
  });
});

test('a variable that only named a blocking function goes with its last call', () => {
  const project = new Project({
    'main.js': `var path = require('path'),
  execSync = require('child_process').execSync,
  os = require('os'),
  gzipSync = require('zlib').gzipSync;
const fs = require('fs');
const { readFileSync } = fs;
const statSync = fs.statSync;
const files = require('node:fs');
const { readdirSync, constants } = files;
async function main() {
  console.log(execSync('echo a').length, gzipSync('a').length, readFileSync('a').length, statSync('a').size);
  console.log(readdirSync(path.resolve()), constants.F_OK, os.EOL);
}
main().catch(console.log);
`,
    a: 'a',
  });
  migrateAlike(project, 'main.js', ...UNBLOCK);
  const text = project.read('main.js');
  expect(text).toContain("var path = require('path'),\n  os = require('os');\n");
  expect(text).toContain('const { constants } = files;');
  expect(text).not.toMatch(/Sync\b|const fs\b/);
});

test('a read and a write of one file are unsafe only for a request', () => {
  const project = Project.typed({
    'a.ts': `import fs from 'node:fs';
import express from 'express';
async function count(): Promise<void> { fs.writeFileSync('n', fs.readFileSync('n') + '.'); }
export async function bump(): Promise<void> { fs.writeFileSync('v', fs.readFileSync('v') + '.'); }
express().post('/', (_request, response, next) => { count().then(() => response.end(), next); });
`,
  });
  const result = project.json(...UNBLOCK);
  expect(reasonsByLine(result)).toEqual({ 3: saying('lose an update') });
  expect(result.chains.map(({ line }) => line)).toEqual([4, 4]);
});

test('every blocking call that is left is reported', () => {
  const project = new Project({
    ...MODULE,
    'a.js': `import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
fs.readFileSync('top');
export function alone() { return fs.readFileSync('alone'); }
export async function cheap() { return fs.statSync('cheap'); }
export async function twinless() { return spawnSync('ls'); }
export async function kept() { return fs.readFileSync('kept'); } // awaitful-disable-line blocking-call
function both() {
  fs.readFileSync('sibling');
  fs.readFileSync(0);
}
export async function blocked() { both(); }
export async function fine() { return fs.readFileSync('fine'); }
`,
  });
  expect(reasonsByLine(project.json('migrate', 'unblock'))).toEqual({
    3: saying('while its module loads'),
    4: saying('no async function or request waits'),
    5: saying('metadata'),
    6: saying('no twin'),
    7: saying('suppresses'),
    9: saying('chain that is skipped'),
    10: saying('descriptor'),
    12: saying('descriptor'),
  });
});
