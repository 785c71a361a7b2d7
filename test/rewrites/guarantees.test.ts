import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { runWithFault } from '../support/faults.js';
import { BIN, CLEAN, FLOATING, Project } from '../support/project.js';

const SAVE = 'declare function save(): Promise<void>;\n';
const THREE = { 'a.ts': FLOATING, 'b.ts': FLOATING, 'c.ts': FLOATING };

describe('it compiles', () => {
  test('a change that adds a compiler error is dropped and reported, and an independent one goes in', () => {
    const project = Project.typed({
      'count.ts': `${SAVE}export function count(): number {\n  save();\n  return 1;\n}\n`,
      'types.ts': `import type * as counting from './count.js';
export const one: ReturnType<(typeof counting)['count']> = 1;
`,
      'other.ts': FLOATING,
    });
    const { changedFiles, skipped } = project.json('migrate', 'propagate');
    expect(changedFiles).toEqual(['other.ts']);
    expect(skipped).toMatchObject([{ file: 'count.ts', reason: expect.stringContaining('compile') }]);
    expect(project.compilerErrors()).toBe('');
  });

  test('errors that were there before do not count', () => {
    const broken = 'export const wrong: number = "text";\n';
    const project = Project.typed({ 'a.ts': FLOATING + broken });
    project.run('fix');
    expect(project.read('a.ts')).toBe(CLEAN + broken);
  });
});

describe('it leaves no new hazard', () => {
  test('a condition that would still compile is awaited', () => {
    const project = Project.typed({
      'roles.js': 'export function isAdmin(name) {\n  return name === "root";\n}\n',
      'main.js': 'import { isAdmin } from "./roles.js";\nconsole.log(isAdmin("guest") ? "in" : "out");\n',
    });
    const before = project.execute('main.js');
    expect(project.json('migrate', 'propagate', '--function', 'roles.js#isAdmin').changedFiles).toEqual([
      'main.js',
      'roles.js',
    ]);
    expect(project.execute('main.js')).toEqual(before);
  });

  test('an await that would turn a warning into an error is not added', () => {
    const text = `${SAVE}declare function later(job: () => void): Promise<void>;
export async function run(): Promise<void> {
  await save();
  later(() => {});
  save();
  await save();
}
`;
    const project = Project.typed({ 'a.ts': text });
    const { changedFiles, skipped } = project.json('fix');
    expect(changedFiles).toEqual([]);
    expect(skipped.at(-1)).toMatchObject({ line: 6, reason: expect.stringContaining('new floating-promise') });
  });

  test('an await that would let an event expire is not added', () => {
    const text = `${SAVE}export async function submit(event: Event): Promise<void> {
  save();
  event.preventDefault();
}
`;
    const project = Project.typed({ 'a.ts': text });
    expect(project.json('fix')).toMatchObject({
      changedFiles: [],
      skipped: [{ reason: expect.stringContaining('expired-context') }],
    });
    expect(project.read('a.ts')).toBe(text);
  });
});

describe('a chain changes whole or not at all', () => {
  test('a blocked chain stays, with its path, while one that shares a caller changes', () => {
    const project = Project.typed({
      'a.ts':
        `${SAVE}export function blocked(): void {\n  save();\n}\nexport function free(): void {\n  save();\n}\n` +
        `export function both(): void {
  blocked();
  free();
}
export class Page {
  constructor() {
    blocked();
  }
}
`,
    });
    const { skipped } = project.json('migrate', 'propagate');
    expect(skipped).toHaveLength(1);
    expect(skipped[0].path.map(({ name }) => name)).toEqual(['blocked', 'Page.constructor']);
    expect(project.read('a.ts')).toContain('export function blocked(): void {\n  save();');
    expect(project.read('a.ts')).toContain(
      'export async function both(): Promise<void> {\n  blocked();\n  await free();',
    );
  });
});

describe('only the edit changes', () => {
  const comment = '// café\n';
  test.each([
    ['a BOM', text => Buffer.from(`\ufeff${comment}${text}`)],
    ['CRLF', text => Buffer.from((comment + text).replaceAll('\n', '\r\n'))],
    ['UTF-16 LE', text => Buffer.from(`\ufeff// 🙂\n${text}`, 'utf16le')],
    ['UTF-16 BE', text => Buffer.from(`\ufeff// 🙂\n${text}`, 'utf16le').swap16()],
    ['Latin-1', text => Buffer.from(comment + text, 'latin1')],
    ['no final line end', text => Buffer.from(comment + text.trimEnd())],
  ])('%s', (_, save) => {
    const project = new Project({ 'a.ts': save(FLOATING) });
    expect(project.findings()).toEqual(['a.ts:4 floating-promise']);
    expect(project.run('fix').status).toBe(0);
    expect(fs.readFileSync(project.path('a.ts'))).toEqual(save(CLEAN));
  });

  test('the mode of a file, and a link to it', () => {
    const project = new Project({ 'real/a.ts': FLOATING });
    fs.chmodSync(project.path('real/a.ts'), 0o751);
    fs.symlinkSync('real/a.ts', project.path('link.ts'));
    project.run('fix');
    expect(project.read('link.ts')).toBe(CLEAN);
    expect(fs.lstatSync(project.path('link.ts')).isSymbolicLink()).toBe(true);
    expect(fs.statSync(project.path('real/a.ts')).mode & 0o777).toBe(0o751);
  });

  test('new code follows the quotes, semicolons, tabs and line ends around it, and takes no name in use', () => {
    const lines = (...texts) => texts.map(text => `${text}\r\n`).join('');
    const project = Project.typed({
      'a.ts': lines(
        "import { readFileSync } from 'node:fs'",
        '',
        'export const readFile = 1',
        'export async function load() {',
        "\treturn readFileSync('a', 'utf8') // kept",
        '}',
      ),
    });
    project.run('fix');
    const [, alias] = /readFile as (\w+)/.exec(project.read('a.ts'));
    expect(project.read('a.ts').split('\r\n')).toEqual([
      `import { readFile as ${alias} } from 'node:fs/promises'`,
      '',
      'export const readFile = 1',
      'export async function load() {',
      `\treturn await ${alias}('a', 'utf8') // kept`,
      '}',
      '',
    ]);
  });
});

describe('a second run changes nothing', () => {
  test('--function on a converted function exits 0', () => {
    const project = Project.typed({ 'a.ts': 'export function one(): number {\n  return 1;\n}\n' });
    const args = ['migrate', 'propagate', '--function', 'a.ts#one'];
    expect(project.json(...args).changedFiles).toEqual(['a.ts']);
    const converted = project.contents();
    expect(project.run(...args).status).toBe(0);
    expect(project.contents()).toEqual(converted);
  });
});

describe('no work is lost', () => {
  test('a write that fails part-way leaves all files old', () => {
    const project = new Project(THREE);
    const { status, stderr } = runWithFault(
      project,
      3,
      'throw Object.assign(new Error("no space left on device"), { code: "ENOSPC" });',
      'fix',
    );
    expect([status, stderr]).toEqual([2, expect.stringContaining('no space left')]);
    expect(project.contents()).toEqual(THREE);
  });

  test('Ctrl-C part-way leaves all files new', () => {
    const project = new Project(THREE);
    runWithFault(project, 2, 'process.kill(process.pid, "SIGINT");', 'fix');
    expect(project.contents()).toEqual({ 'a.ts': CLEAN, 'b.ts': CLEAN, 'c.ts': CLEAN });
  });

  test('after a kill the next run restores all files, but for one edited since', () => {
    const project = new Project(THREE);
    expect(runWithFault(project, 3, 'process.kill(process.pid, "SIGKILL");', 'fix').signal).toBe('SIGKILL');
    expect(project.contents()).toMatchObject({ 'a.ts': CLEAN, 'b.ts': CLEAN, 'c.ts': FLOATING });
    project.write({ 'b.ts': `${CLEAN}// mine\n` });
    expect(project.run('check').stderr).toContain('undone in 1 file');
    expect(project.contents()).toEqual({ ...THREE, 'b.ts': `${CLEAN}// mine\n` });
  });

  test('a file that changed meanwhile stops the write', () => {
    const project = new Project(THREE);
    const { status, stderr } = runWithFault(project, 1, 'fs.appendFileSync("c.ts", "// mine\\n");', 'fix');
    expect([status, stderr]).toEqual([2, expect.stringContaining('c.ts changed on disk')]);
    expect(project.contents()).toEqual({ ...THREE, 'c.ts': `${FLOATING}// mine\n` });
  });

  test('a read-only file stops its chain only', () => {
    const files = {
      'leaf.ts': `${SAVE}export function leaf(): void {\n  save();\n}\n`,
      'locked.ts': "import { leaf } from './leaf.js';\nleaf();\n",
      'other.ts': FLOATING,
    };
    const project = Project.typed(files);
    fs.chmodSync(project.path('locked.ts'), 0o444);
    expect(project.json('migrate', 'propagate').skipped).toMatchObject([
      { reason: expect.stringContaining('read-only') },
    ]);
    expect(project.contents()).toMatchObject({ ...files, 'other.ts': CLEAN });
  });

  test('--dry-run writes nothing, and git applies its diff', () => {
    const latin = text => Buffer.from(`// é\n${text}`.replaceAll('\n', '\r\n'), 'latin1');
    const project = new Project({ 'my app/é [x].ts': FLOATING.trimEnd(), 'old.ts': latin(FLOATING) }).commitAll();
    const { stdout } = project.spawn(process.execPath, [BIN, 'fix', '--dry-run'], { encoding: 'buffer' });
    expect(project.git('status', '--porcelain')).toBe('');
    expect(project.spawn('git', ['apply'], { input: stdout }).status).toBe(0);
    expect(project.contents()).toEqual({
      'my app/é [x].ts': CLEAN.trimEnd(),
      'old.ts': latin(CLEAN).toString('latin1'),
    });
  });
});

describe('it never hides a finding', () => {
  test('suppressed, ignored, generated and installed code is left alone', () => {
    const files = {
      'suppressed.ts': FLOATING.replace('  save();', '  save(); // awaitful-disable-line floating-promise'),
      'generated.ts': `// @generated\n${FLOATING}`,
      'made.ts': `/* DO NOT EDIT */\n${FLOATING}`,
      'out/ignored.ts': FLOATING,
      '.gitignore': 'out\n',
    };
    const project = new Project({ ...files, 'node_modules/x/index.ts': FLOATING });
    expect(project.json('migrate', 'all').changedFiles).toEqual([]);
    expect(project.contents()).toEqual(files);
    expect(project.read('node_modules/x/index.ts')).toBe(FLOATING);
  });

  test('a finding that cannot be repaired stays a finding', () => {
    const project = new Project({ 'a.ts': `${SAVE}export class Page {\n  constructor() {\n    save();\n  }\n}\n` });
    expect(project.json('migrate', 'all').changedFiles).toEqual([]);
    expect(project.findings()).toEqual(['a.ts:4 floating-promise']);
  });
});
