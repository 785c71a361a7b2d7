import fs from 'node:fs';
import { expect, test } from 'vitest';
import { CLEAN, FLOATING, Project } from '../support/project.js';

const BACKGROUND = FLOATING.replace('  save();', '  // In the background.\n  save();');

test('check promises what fix does, and --unsafe does the rest', () => {
  const config = { version: 1, rules: { 'floating-promise': 'error' } };
  const project = new Project({ 'awaitful.config.json': config, 'a.ts': FLOATING, 'b.ts': BACKGROUND });
  expect(project.json('check').findings).toMatchObject([
    { repair: 'fix', safe: true },
    { repair: 'fix', safe: false, caveat: expect.stringContaining('meant to wait') },
  ]);
  expect(project.run('check').stdout).toContain('awaitful fix can repair 1 finding.\n  1 finding has no safe repair');

  expect(project.run('fix').stdout).toContain('Made 1 change in 1 file. Skipped 1 as unsafe: --unsafe');
  expect(project.contents()).toMatchObject({ 'a.ts': CLEAN, 'b.ts': BACKGROUND });
  expect(project.json('fix', '--unsafe').changedFiles).toEqual(['b.ts']);
});

test('migrate all leaves a long chain for a warning to the codemod of that name', () => {
  const project = Project.typed({
    'a.ts': `import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
const read = (file: string) => readFileSync(file, 'utf8');
const lines = (file: string) => read(file).split('\\n');
const count = (file: string) => lines(file).length;
export async function answer(file: string): Promise<number> {
  await fetch(file);
  return count(file);
}
export const server = createServer(({ url = '' }, response) => {
  answer(url).then(size => response.end(String(size)), console.error);
});
`,
  });
  expect(project.json('migrate', 'all')).toMatchObject({
    changedFiles: [],
    skipped: [{ unsafe: true, advice: expect.stringContaining('migrate unblock') }],
  });
  expect(project.json('migrate', 'unblock').changedFiles).toEqual(['a.ts']);
});

test("only the user's own source is rewritten, even with --unsafe", () => {
  const code = 'async function s(){await fetch("x")}async function r(){s();return 1}module.exports=r;';
  const foreign = {
    'pages/minified.js': `${'var a=1;'.repeat(300)}${code}`,
    'mapped.js': `${code}\n//# sourceMappingURL=mapped.js.map\n`,
    'dist/index.js': code,
    'submodule/a.ts': FLOATING,
    'scratch/a.ts': FLOATING,
    'personal.ts': FLOATING,
  };
  const project = new Project({ 'package.json': { private: true }, 'own.ts': FLOATING }).commitAll().write(foreign);
  project.git('init', '-q', 'submodule');
  project.write({ '.git/info/exclude': 'scratch\n', '.git/personal': 'personal.ts\n' });
  project.git('config', 'core.excludesFile', project.path('.git/personal'));

  const { changedFiles, skipped } = project.json('fix', '--unsafe');

  expect(changedFiles).toEqual(['own.ts']);
  expect(skipped.map(({ file }) => file)).toEqual(Object.keys(foreign).sort());
  expect(project.json('fix', 'scratch').changedFiles).toEqual(['scratch/a.ts']);
});

test('a caller is seen through a sibling package that uses an alias of its own', () => {
  const tsconfig = {
    compilerOptions: {
      strict: true,
      module: 'preserve',
      rootDir: 'src',
      outDir: 'dist',
      paths: { '@/*': ['./src/*'] },
    },
    include: ['src'],
  };
  const project = new Project({
    'package.json': { private: true, workspaces: ['packages/*'] },
    'packages/lib/src/index.ts': "export { isAdmin, save } from '@/roles';\n",
    'packages/lib/src/roles.ts': `export function isAdmin(name: string): boolean { return name === 'root'; }
export async function save() { await fetch('x'); }
`,
    'packages/app/src/close.ts': "import { save } from 'lib';\nexport async function close() { save(); }\n",
    'packages/app/src/gate.ts': `import { isAdmin } from 'lib';
export async function gate(name: string) { return isAdmin(name) ? 'allowed' : 'denied'; }
`,
  });
  fs.mkdirSync(project.path('node_modules'));
  for (const name of ['app', 'lib']) {
    const manifest = { name, private: true, version: '1.0.0', type: 'module', main: 'dist/index.js' };
    project.write({ [`packages/${name}/package.json`]: manifest, [`packages/${name}/tsconfig.json`]: tsconfig });
    fs.symlinkSync(`../packages/${name}`, project.path(`node_modules/${name}`));
  }

  expect(project.findings()).toEqual(['packages/app/src/close.ts:2 floating-promise']);
  project.run('migrate', 'propagate', '--function', 'packages/lib/src/roles.ts#isAdmin');
  expect(project.read('packages/app/src/gate.ts')).toContain('await isAdmin');
});

test('fix leaves a copy to a fixed path, and takes one from a fixed path', () => {
  const project = Project.typed({
    'a.ts': `import { copyFileSync } from 'node:fs';
import { createServer } from 'node:http';
export async function answer(file: string): Promise<void> {
  await fetch(file);
  copyFileSync(file, 'latest.png');
  copyFileSync('blank.png', file);
}
export const server = createServer(({ url = '' }, response) => {
  answer(url).then(() => response.end(), console.error);
});
`,
  });
  expect(project.json('fix').skipped).toMatchObject([{ line: 5, reason: expect.stringContaining('same path') }]);
  expect(project.read('a.ts')).toContain("await copyFile('blank.png', file)");
});

test('the handle of a timer gets a type in JavaScript that is checked', () => {
  const project = Project.typed({
    'a.js': `// @ts-check
/** @param {Promise<string>} work */
export async function limited(work) {
  const timeout = new Promise((_, reject) => setTimeout(reject, 60_000));
  return await Promise.race([work, timeout]);
}
console.log(await limited(Promise.resolve('done')));
`,
  });
  expect(project.json('fix').changedFiles).toEqual(['a.js']);
  expect(project.execute('a.js')).toEqual(['done']);
});

/** What `migrate all` says about each line of a file. */
function verdictsOn(text) {
  const project = Project.typed({ 'a.ts': text });
  const { skipped } = project.json('migrate', 'all');
  return { text: project.read('a.ts'), reasons: Object.fromEntries(skipped.map(({ line, reason }) => [line, reason])) };
}

test('migrate all leaves the removal of one file, and both halves of a replacement', () => {
  const { text, reasons } = verdictsOn(`import { cpSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
async function restore(from: string, to: string): Promise<void> {
  rmSync(to, { recursive: true });
  cpSync(from, to);
  await fetch(to);
  rmSync(from, { force: true });
  rmSync(from + '.d', { recursive: true });
}
export const server = createServer(({ url = '' }, response) => {
  restore(url, url.slice(1)).then(() => response.end(), console.error);
});
`);
  const oneStep = expect.stringContaining('in one step');
  expect(reasons).toEqual({ 4: oneStep, 5: oneStep, 7: expect.stringContaining('too short') });
  expect(text).toContain('await rm(');
});

test('migrate all passes no signal to a function that would swallow the abort', () => {
  const { text, reasons } = verdictsOn(`async function isUp(): Promise<boolean> {
  try { return (await fetch('/ping')).ok; } catch { return false; }
}
async function check(): Promise<boolean> { return await isUp(); }
async function load(): Promise<Response> {
  try { return await fetch('/rows'); } catch (error) { console.error(error); throw error; }
}
export async function run(signal: AbortSignal): Promise<unknown> {
  if (!(await check())) throw new Error('down');
  signal.throwIfAborted();
  return await load();
}
`);
  expect(reasons).toEqual({ 9: expect.stringContaining('abort for a failure') });
  expect(text).toContain('load(signal)');
});

test('migrate all waits for no callback that ends at once, and for no action because another is awaited', () => {
  const { text, reasons } = verdictsOn(`async function dispatch(action: string): Promise<void> { await fetch(action); }
export async function run(rows: string[]): Promise<void> {
  const parsed: unknown[] = [];
  rows.map(async row => { if (!row) throw new Error('empty'); parsed.push(JSON.parse(row)); });
  await dispatch('load');
  await dispatch('load');
  dispatch('load');
  dispatch('notify');
}
`);
  expect(reasons).toEqual({ 4: expect.stringContaining('has ended'), 8: expect.stringContaining('meant to wait') });
  expect(text.match(/await dispatch/g)).toHaveLength(3);
});

test('migrate all holds no answer back for a job, and takes no tie for a habit at the end of a function', () => {
  const { text, reasons } = verdictsOn(`import express from 'express';
async function upgrade(): Promise<void> {
  await fetch('/backup');
  await fetch('/download');
  await fetch('/install');
  await fetch('/restart');
}
async function save(): Promise<void> { await fetch('/save'); }
async function tidy(): Promise<void> { await fetch('/tidy'); }
const app = express();
app.post('/upgrade', async (_request, response) => { upgrade(); response.end(); });
app.post('/save', async (_request, response) => { save(); response.end(); });
export async function first(): Promise<void> { await tidy(); }
export async function second(): Promise<void> { await fetch('/work'); tidy(); }
declare const untyped: any;
untyped.post('/upgrade', async (_request: any, response: any) => { upgrade(); response.end(); });
`);
  expect(reasons).toEqual({
    11: expect.stringContaining('meant to wait'),
    14: expect.stringContaining('meant to wait'),
    16: expect.stringContaining('meant to wait'),
  });
  expect(text).toContain('await save();');
});

test("migrate all awaits in a timer's callback only if a catch is there to see the failure", () => {
  const { text, reasons } = verdictsOn(`async function sample(): Promise<void> { await fetch('/sample'); }
async function flush(): Promise<void> { await fetch('/flush'); }
setTimeout(async () => { sample(); console.log('sampled'); });
setTimeout(async () => { try { flush(); } catch { process.exitCode = 1; } });
export {};
`);
  expect(reasons).toEqual({ 3: expect.stringContaining('end this listener') });
  expect(text).toContain('await flush();');
});

test("fix does not await a package's result that only its place makes a promise of", () => {
  const project = new Project({
    'node_modules/parser/package.json': { name: 'parser', version: '1.0.0' },
    'node_modules/parser/index.d.ts': 'export function parse<T = any>(text: string): T;\n',
    'a.ts': `import { parse } from 'parser';
export async function read<T>(text: string): Promise<T | undefined> {
  try { return parse(text); } catch { return undefined; }
}
${FLOATING}`,
  });
  expect(project.json('fix').changedFiles).toEqual(['a.ts']);
  expect(project.read('a.ts')).toContain('return parse(text);');
});

test('finds the public API of a package whose types unfold for ever', () => {
  const project = new Project({
    'package.json': { name: 'trees', main: 'index.ts' },
    'index.ts': [
      'type Tree<T> = { left: Tree<[T]>; right: Tree<{ of: T }>; value: T };',
      'export declare const tree: Tree<string>;',
      'declare function save(): Promise<void>;',
      'export function plant() {\n  save();\n}\n',
    ].join('\n'),
  });
  expect(project.json('migrate', 'propagate').skipped[0].reason).toContain('public API of `trees`');
});

test('migrate all sends no failure to a catch that goes on to other work', () => {
  const { text, reasons } = verdictsOn(`declare function read(name: string): Promise<string>;
export async function withDefault(name: string): Promise<string> {
  try { return read(name); } catch { return await read('default'); }
}
export async function orEmpty(name: string): Promise<string> {
  try { return read(name); } catch { return ''; }
}
`);
  expect(reasons).toEqual({ 3: expect.stringContaining('would go on to') });
  expect(text).toContain("try { return await read(name); } catch { return ''; }");
});

test('migrate all lets no failure stop the later steps of a page in silence', () => {
  const { text, reasons } = verdictsOn(`declare function remove(id: string): Promise<void>;
export async function save(ids: string[]): Promise<void> {
  ids.forEach(async id => { await remove(id); });
  document.title = 'Saved';
}
export async function saveOrTell(ids: string[]): Promise<void> {
  try {
    ids.forEach(async id => { await remove(id); });
    document.title = 'Saved';
  } catch { document.title = 'Failed'; }
}
`);
  expect(reasons).toEqual({ 3: expect.stringContaining('would stop the steps') });
  expect(text.match(/for \(const id of ids\)/g)).toHaveLength(1);
});

test('migrate all leaves a handler that another file may wrap', () => {
  const { text, reasons } = verdictsOn(`import express from 'express';
export const list: express.RequestHandler = async (_request, response, _next) => { response.json(await fetch('/')); };
express().get('/', async (_request, response, next) => { response.json(await fetch('/')); });
`);
  expect(reasons).toEqual({ 2: expect.stringContaining('a wrapper in another file') });
  expect(text.match(/catch/g)).toHaveLength(1);
});

test('migrate all lets no refresh of a page hold up its next request', () => {
  const { reasons } =
    verdictsOn(`async function refresh(): Promise<void> { document.title = (await fetch('/rules')).url; }
export async function save(): Promise<void> {
  await refresh();
  await refresh();
  try {
    refresh();
    await fetch('/reload');
  } catch { alert('failed'); }
}
`);
  expect(reasons).toEqual({ 6: expect.stringContaining('a page would wait') });
});
