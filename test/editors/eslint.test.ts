import fs from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { CLEAN, FLOATING, Project, REPOSITORY } from '../support/project.js';

const PEERS = ['eslint9@npm:eslint@9', 'eslint@10.17.0', '@typescript-eslint/parser@8.76.0', 'typescript@6.0.3'];
const [, SET_UP] = /```js\n([^]*?)```/.exec(fs.readFileSync(`${REPOSITORY}/docs/editors.md`, 'utf8'));
const CALLER = "import { save } from './save';\nexport async function run() {\n  save();\n}\n";
const UNSAFE = `declare function save(): Promise<void>;
declare function load(): Promise<void>;
export async function run(): Promise<void> {
  save(); // fire and forget
  await load();
}
`;
const NO_SIGNAL = 'export async function load(url: string) {\n  return await fetch(url);\n}\n';

const project = new Project({ 'package.json': { private: true, type: 'module' }, 'eslint.config.js': SET_UP });

// The package as it is built, without the script that would build it again.
beforeAll(() => {
  const manifest = JSON.parse(fs.readFileSync(`${REPOSITORY}/package.json`, 'utf8'));
  const built = new Project({ 'package.json': { ...manifest, scripts: {} } });
  for (const name of manifest.files) fs.cpSync(`${REPOSITORY}/${name}`, built.path(name), { recursive: true });
  const flags = ['--install-links', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'];
  const { status, stderr } = project.spawn('npm', ['install', ...flags, built.root, ...PEERS]);
  expect(status, stderr).toBe(0);
});

describe.each(['eslint9', 'eslint'])('%s', name => {
  /** A run that did not end by itself would have no output to parse. */
  function lint(args, input) {
    const command = [`node_modules/${name}/bin/eslint.js`, '--format', 'json', ...args];
    const { stdout, stderr, signal } = project.spawn(process.execPath, command, { input, timeout: 120_000 });
    expect({ stderr, signal }).toEqual({ stderr: '', signal: null });
    return JSON.parse(stdout).map(({ messages }) => messages);
  }

  test('fixes what is safe, suggests the rest, and ends', () => {
    project.write({ 'src/a.ts': FLOATING, 'src/b.ts': UNSAFE, 'src/c.ts': NO_SIGNAL });
    const [fixed, [left], strictOnly] = lint(['--fix', 'src/a.ts', 'src/b.ts', 'src/c.ts']);
    expect([fixed, strictOnly, project.read('src/a.ts'), project.read('src/b.ts')]).toEqual([[], [], CLEAN, UNSAFE]);
    expect(left).toMatchObject({ ruleId: 'awaitful/floating-promise', line: 4, column: 3, endColumn: 9 });
    expect(left.suggestions).toMatchObject([{ fix: { text: 'await ' } }]);
  });

  test('judges the text that it is given, under the strict preset too', () => {
    project.write({ 'src/c.ts': CLEAN, 'strict.js': SET_UP.replace('recommended', 'strict') });
    expect(lint(['-c', 'strict.js', '--stdin', '--stdin-filename', 'src/c.ts'], NO_SIGNAL)).toMatchObject([
      [{ ruleId: 'awaitful/missing-signal', severity: 1 }],
    ]);
  });

  test('gives the findings of a fresh check in a long run, and fixes them all', () => {
    const names = Array.from({ length: 40 }, (_, index) => `many/${100 + index}.ts`);
    const texts = [CLEAN, FLOATING, UNSAFE];
    project.write(Object.fromEntries(names.map((file, index) => [file, texts[index % 3]])));
    const { findings } = project.json('check', '--no-cache', 'many');
    const places = lint(['many']).flatMap((messages, index) =>
      messages.map(({ ruleId, line, column }) => [names[index], ruleId, line, column]),
    );
    expect(places).toEqual(findings.map(({ file, rule, line, column }) => [file, `awaitful/${rule}`, line, column]));
    expect(places).toHaveLength(26);
    lint(['--fix', 'many']);
    expect(names.map(file => project.read(file))).toEqual(names.map((_, index) => (index % 3 < 2 ? CLEAN : UNSAFE)));
  });

  test('sees changes on disk while ESLint stays up', () => {
    project.write({
      'src/save.ts': 'export function save() {}\n',
      'src/caller.ts': CALLER,
      'twice.js': `import fs from 'node:fs';
import { ESLint } from '${name}';
const eslint = new ESLint();
const count = async () => console.log((await eslint.lintFiles('src/caller.ts'))[0].errorCount);
await count();
fs.writeFileSync('src/save.ts', 'export async function save() { await fetch("/"); }');
await count();
`,
    });
    expect(project.execute('twice.js')).toEqual(['0', '1']);
  });
});

test.each([
  ['a config is broken', { 'broken/awaitful.config.json': '{' }, 'awaitful.config.json'],
  [
    'its thread dies',
    {
      'broken/awaitful.config.json': {},
      'broken/preload.cjs':
        "const { workerData } = require('node:worker_threads');\nif (workerData && !workerData.obituaries) process.exit(7);",
    },
    "awaitful's thread has ended: exit code 7",
  ],
])('ESLint ends with the cause if %s', (_, files, cause) => {
  project.write({ 'broken/package.json': {}, 'broken/a.ts': CLEAN, 'broken/preload.cjs': '', ...files });
  const env = { NODE_OPTIONS: '--require ./preload.cjs' };
  const options = { cwd: 'broken', env, timeout: 120_000 };
  const { status, stderr } = project.spawn(process.execPath, ['../node_modules/eslint/bin/eslint.js', 'a.ts'], options);
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining(cause) });
});

test("its types fit ESLint's", () => {
  project.write({
    'typed.ts': `import awaitful from 'awaitful/eslint';
import { defineConfig } from 'eslint/config';
export default defineConfig(awaitful.configs.strict, { plugins: { awaitful } });
`,
  });
  const flags = ['--strict', '--noEmit', '--skipLibCheck', '--module', 'nodenext'];
  expect(project.spawn(process.execPath, ['node_modules/typescript/bin/tsc', ...flags, 'typed.ts']).stdout).toBe('');
});
