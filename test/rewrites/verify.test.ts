import fs from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { start } from '../support/processes.js';
import { CLEAN, FLOATING, Project, REPOSITORY } from '../support/project.js';

const SOURCES = { 'a.ts': FLOATING, 'b.ts': FLOATING, 'c.ts': FLOATING };
const VERIFY = ['fix', '--verify', 'node check.cjs'];
const PATIENCE = { timeout: 60_000, interval: 50 };

/** A project whose command runs `script`, in which `changed(file)` tells whether a file has been repaired. */
function projectWith(script, sources = SOURCES) {
  const check = `const fs = require('node:fs');
const { spawn } = require('node:child_process');
const changed = file => fs.readFileSync(file, 'utf8').includes('await');
const note = (name, text) => fs.appendFileSync(process.cwd() + '-' + name, text);
const hang = options => {
  const child = spawn(process.execPath, ['-e', 'setTimeout(() => {}, 120000)'], options);
  note('pids', process.pid + ' ' + child.pid);
};
note('runs', '.');
${script}
`;
  return new Project({ ...sources, 'check.cjs': check });
}

const noted = (project, name) => fs.readFileSync(`${project.root}-${name}`, 'utf8');
const pidsOf = project => noted(project, 'pids').split(' ').map(Number);

function sourcesOf(project) {
  const { 'check.cjs': _, ...sources } = project.contents();
  return sources;
}

async function expectCommandEnded(project) {
  const states = () => project.spawn('ps', ['-o', 'stat=', '-p', pidsOf(project).join()]).stdout;
  // What is left of a process until its parent asks has the state Z.
  await vi.waitFor(() => expect(states()).not.toMatch(/^\s*[^Z\s]/m), PATIENCE);
}

describe('the verdict', () => {
  test('all changes are kept after two runs, and progress goes to stderr', () => {
    const project = projectWith('console.log("noise");');
    const { status, stdout, stderr } = project.run(...VERIFY, '--format', 'json');
    expect([status, JSON.parse(stdout).changedFiles]).toEqual([0, ['a.ts', 'b.ts', 'c.ts']]);
    expect(stderr).toContain('verify: run 2: `node check.cjs` with all 3 changes');
    expect(noted(project, 'runs')).toBe('..');
    expect(sourcesOf(project)).toEqual({ 'a.ts': CLEAN, 'b.ts': CLEAN, 'c.ts': CLEAN });
  });

  test('a whole chain is dropped, and another in the same file is kept', () => {
    const leaves = `declare function save(): Promise<void>;
export function bad(): void {
  save();
}
export function good(): void {
  save();
}
`;
    const caller = "import { bad } from './leaves.js';\nexport function top(): void {\n  bad();\n}\n";
    const script = 'if (changed("caller.ts")) { console.error("top must stay"); process.exit(3); }';
    const project = projectWith(script, { 'leaves.ts': leaves, 'caller.ts': caller });
    expect(project.json('migrate', 'propagate', ...VERIFY.slice(1))).toMatchObject({
      changedFiles: ['leaves.ts'],
      chains: [{ line: 6 }],
      skipped: [{ line: 3, reason: expect.stringContaining('exits with 3'), output: ['top must stay'] }],
    });
    expect(project.read('leaves.ts')).toContain('export function bad(): void {\n  save();');
    expect(project.read('leaves.ts')).toContain('good(): Promise<void> {\n  await save();');
  });

  test('of two changes that fail only together, one is kept', () => {
    const project = projectWith('if (changed("a.ts") && changed("c.ts")) process.exit(1);');
    expect(project.json(...VERIFY).skipped).toMatchObject([{ file: 'c.ts' }]);
    expect(sourcesOf(project)).toEqual({ 'a.ts': CLEAN, 'b.ts': CLEAN, 'c.ts': FLOATING });
  });

  test('a hang is ended with its children, also one in a group of its own', async () => {
    const project = projectWith('if (changed("a.ts")) hang({ detached: true });', { 'a.ts': FLOATING });
    expect(project.json(...VERIFY).skipped).toMatchObject([{ reason: expect.stringContaining('hangs') }]);
    expect(sourcesOf(project)).toEqual({ 'a.ts': FLOATING });
    await expectCommandEnded(project);
  });

  test('the output stays text', () => {
    const script = `if (changed('a.ts')) {
  console.log('x\\n'.repeat(99999) + '\\x1b[31m<script>red\\x1b[0m\\x08\\n::error::made up');
  process.exitCode = 1;
}`;
    const project = projectWith(script, { 'a.ts': FLOATING });
    const { stdout } = project.run(...VERIFY);
    expect(stdout).toContain('  │ <script>red\ufffd\n  │ ::error::made up\n');
    expect(stdout.split('\n').length).toBeLessThan(40);
    expect(project.run(...VERIFY, '--format', 'html').stdout).toContain('<span>&#60;script&#62;red\ufffd</span>');
  });

  test('the library takes it, and a check in the same process leaves the trial alone', async () => {
    const { check, fix } = await import(`${REPOSITORY}dist/index.js`);
    const project = projectWith('while (changed("a.ts") && !fs.existsSync(process.cwd() + "-go"));', {
      'a.ts': FLOATING,
    });
    const fixing = fix({ cwd: project.root, verify: 'node check.cjs' });
    await vi.waitFor(() => expect(project.read('a.ts')).toBe(CLEAN), PATIENCE);
    const { notices } = await check({ cwd: project.root, cache: false });
    fs.writeFileSync(`${project.root}-go`, '');
    expect([notices, (await fixing).changedFiles]).toEqual([[], ['a.ts']]);
  });
});

describe('bad input', () => {
  test.each([
    [['--verify', 'true', '--dry-run'], '--dry-run changes none'],
    [['--verify', ' '], 'takes a command'],
    [['--verify', '--dry-run'], 'is an option'],
    [['--verify', 'echo broken; exit 4'], 'exits with 4 before any change. Nothing was written.\n  │ broken'],
    [['--verify', 'mkdir once'], 'passed at first, and now exits with 1 without any change'],
  ])('%j', (args, message) => {
    const project = new Project({ 'a.ts': FLOATING });
    expect(project.run('fix', ...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    expect(project.contents()).toEqual({ 'a.ts': FLOATING });
  });
});

describe('no work is lost', () => {
  async function hanging() {
    const project = projectWith('if (changed("a.ts")) hang({});');
    const run = start(project, ...VERIFY);
    await vi.waitFor(() => pidsOf(project), PATIENCE);
    return { project, ...run };
  }

  test('Ctrl-C ends the command and puts the files back', async () => {
    const { project, child, closed, printed } = await hanging();
    child.kill('SIGINT');
    expect([await closed, printed.stderr]).toEqual([[2, null], expect.stringContaining('Interrupted')]);
    expect(sourcesOf(project)).toEqual(SOURCES);
    await expectCommandEnded(project);
  });

  test('a kill ends the command too, and the next run undoes the changes around later edits', async () => {
    const { project, child, closed } = await hanging();
    child.kill('SIGKILL');
    await closed;
    await expectCommandEnded(project);
    const laidOut = JSON.stringify(JSON.parse(project.read('.awaitful-journal.json')), null, 2);
    project.write({ 'b.ts': `// mine\n${CLEAN}`, '.awaitful-journal.json': `${laidOut}\n` });
    expect(project.run('check').stderr).toContain('undone in 3 files');
    expect(sourcesOf(project)).toEqual({ ...SOURCES, 'b.ts': `// mine\n${FLOATING}` });
  });

  test('edits during a failing run are kept, and a tangled one gets the old text beside it', () => {
    const tangled = CLEAN.replace('await save()', 'await save(1)');
    const project = projectWith(`if (changed('a.ts')) {
  fs.appendFileSync('a.ts', '// mine\\n');
  fs.writeFileSync('b.ts', ${JSON.stringify(tangled)});
  fs.rmSync('.awaitful-journal.json');
  process.exit(1);
}`);
    expect(project.run(...VERIFY)).toMatchObject({ status: 2, stderr: expect.stringContaining('is in b.ts.orig') });
    const edited = { 'a.ts': `${FLOATING}// mine\n`, 'b.ts': tangled, 'b.ts.orig': FLOATING };
    expect(sourcesOf(project)).toEqual({ ...SOURCES, ...edited });
  });

  test('a command that formats the changes and passes keeps both', () => {
    const formatted = CLEAN.replace('  await', '\tawait');
    const project = projectWith(`if (changed('a.ts')) fs.writeFileSync('a.ts', ${JSON.stringify(formatted)});`);
    expect(project.run(...VERIFY).status).toBe(0);
    expect(sourcesOf(project)).toEqual({ 'a.ts': formatted, 'b.ts': CLEAN, 'c.ts': CLEAN });
  });

  test('an old text that is saved over a change leaves no half of the rest', () => {
    const saved = `// mine\n${FLOATING}`;
    const project = projectWith(`if (changed('a.ts')) fs.writeFileSync('a.ts', ${JSON.stringify(saved)});`);
    expect(project.run(...VERIFY)).toMatchObject({ status: 2, stderr: expect.stringContaining('a.ts changed') });
    expect(sourcesOf(project)).toEqual({ ...SOURCES, 'a.ts': saved });
  });
});
