import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BIN, CLEAN, FIXTURES, FLOATING, Project } from '../support/project.js';

const SYNC = 'export function save(): void {}\n';
const ASYNC = 'export async function save(): Promise<void> {}\n';
const CALLER = "import { save } from './save';\nexport async function run() {\n  save();\n}\n";

function stage(project, files) {
  project.write(files).git('add', '-A');
  return project;
}

describe('--staged', () => {
  test('judges the index of a partly staged file, and touches nothing', () => {
    const project = stage(new Project({ 'a.ts': CLEAN, 'b.ts': CLEAN }).commitAll(), {
      'a.ts': FLOATING,
      'b.ts': `${CLEAN}// edit\n`,
    }).write({ 'a.ts': CLEAN, 'b.ts': FLOATING, 'untracked.ts': FLOATING });
    const state = () => [project.contents(), project.git('status', '--porcelain'), project.git('stash', 'list')];
    const before = state();
    expect(project.findings('--staged')).toEqual(['a.ts:3 floating-promise']);
    expect(state()).toEqual(before);
  });

  test('reads a callee from the index too', () => {
    const project = stage(new Project({ 'save.ts': SYNC }).commitAll(), { 'a.ts': CALLER }).write({ 'save.ts': ASYNC });
    expect(project.findings()).toEqual(['a.ts:3 floating-promise']);
    expect(project.findings('--staged')).toEqual([]);
  });

  test('reports what the commit causes elsewhere, and not what was there before', () => {
    const project = new Project({
      'save.ts': SYNC,
      'a.ts': `${CALLER}export async function old() {\n  run();\n}\n`,
      'old.ts': FLOATING,
    }).commitAll();
    expect(stage(project, { 'save.ts': ASYNC }).findings('--staged')).toEqual(['a.ts:3 floating-promise']);
  });

  test('a first commit', () => {
    const project = new Project();
    project.git('init', '-q');
    expect(stage(project, { 'é [a].ts': FLOATING }).findings('--staged')).toEqual(['é [a].ts:3 floating-promise']);
  });

  test('a rename, a deletion, and a staged file that is gone from the work tree', () => {
    const project = stage(new Project({ 'a.ts': FLOATING, 'b.ts': `${FLOATING}// b` }).commitAll(), {
      'a.ts': null,
      'b.ts': null,
      'moved.ts': FLOATING,
      'new/c.ts': `${FLOATING}\n`,
    }).write({ new: null });
    expect(project.findings('--staged')).toEqual(['moved.ts:3 floating-promise', 'new/c.ts:3 floating-promise']);
  });

  test('nothing staged', () => {
    expect(new Project({ 'a.ts': FLOATING }).commitAll().run('--staged').status).toBe(0);
  });
});

describe('--since', () => {
  test('reports what the branch causes, and not what came to the base meanwhile', () => {
    const project = new Project({ 'save.ts': SYNC, 'a.ts': CALLER, 'old.ts': FLOATING }).commitAll();
    project.git('branch', 'work');
    project
      .write({ 'old.ts': `${FLOATING}// later\n` })
      .commitAll()
      .git('switch', '-q', 'work');
    project.write({ 'save.ts': ASYNC }).commitAll().write({ 'draft.ts': FLOATING });
    expect(project.findings('--since', 'main')).toEqual(['a.ts:3 floating-promise', 'draft.ts:3 floating-promise']);
  });

  test.each(['nowhere', '--output=written', '$(touch written)'])('the ref %s is refused as text', ref => {
    const project = new Project({ 'a.ts': CLEAN }).commitAll();
    expect(project.run(`--since=${ref}`)).toMatchObject({ status: 2, stderr: expect.stringContaining(ref) });
    expect(project.contents()).toEqual({ 'a.ts': CLEAN });
  });
});

describe('the hook', () => {
  const commit = (project, cwd = '.') => project.spawn('git', ['commit', '-qam', 'change'], { cwd });

  function expectGuarded(project, file = 'a.ts', cwd = '.') {
    expect(commit(project.write({ [file]: FLOATING }), cwd)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('floating-promise'),
    });
    expect(commit(project.write({ [file]: `${CLEAN}// repaired\n` }), cwd).status).toBe(0);
  }

  test('refuses a commit, and is safe to install again', () => {
    const project = new Project({ 'a.ts': CLEAN }).commitAll();
    project.run('init', '--hook');
    const installed = [project.read('.git/hooks/pre-commit'), project.contents()];
    expect(project.run('init', '--hook').status).toBe(0);
    expect([project.read('.git/hooks/pre-commit'), project.contents()]).toEqual(installed);
    expectGuarded(project);
  });

  test.each([
    ['a shell script that exits', '#!/bin/sh\necho ran > .git/ran\nexit 0\n'],
    ['a script in another language', '#!/usr/bin/env node\nrequire("fs").writeFileSync(".git/ran", "ran\\n");\n'],
  ])('keeps %s', (_, script) => {
    const project = new Project({ 'a.ts': CLEAN }).commitAll().write({ '.git/hooks/pre-commit': script });
    fs.chmodSync(project.path('.git/hooks/pre-commit'), 0o755);
    project.run('init', '--hook');
    expectGuarded(project);
    expect(project.read('.git/ran')).toBe('ran\n');
  });

  test('respects core.hooksPath', () => {
    const project = new Project({ 'a.ts': CLEAN }).commitAll();
    project.git('config', 'core.hooksPath', 'my hooks');
    project.run('init', '--hook');
    expect(project.read('my hooks/pre-commit')).toContain('--staged');
    expectGuarded(project);
  });

  test('joins husky', () => {
    const project = new Project({ 'a.ts': CLEAN, '.husky/pre-commit': 'echo ran > .git/ran\n' }).commitAll();
    project.spawn(process.execPath, [`${FIXTURES}/node_modules/husky/bin.js`]);
    expect(project.run('init', '--hook').stdout).toContain('.husky/pre-commit');
    expectGuarded(project);
    expect(project.read('.git/ran')).toBe('ran\n');
  });

  test('works in a linked worktree', () => {
    const project = new Project({ 'a.ts': CLEAN, '.gitignore': 'linked\n' }).commitAll();
    project.run('init', '--hook');
    project.git('worktree', 'add', '-q', 'linked');
    expectGuarded(project, 'linked/a.ts', 'linked');
  });

  test('works for a package in a subfolder', () => {
    const project = new Project({
      "it's web/package.json": {},
      "it's web/a.ts": CLEAN,
      'outside.ts': CLEAN,
    }).commitAll();
    project.spawn(process.execPath, [BIN, 'init', '--hook'], { cwd: "it's web" });
    expectGuarded(project.write({ 'outside.ts': FLOATING }), "it's web/a.ts");
  });

  test('lets known findings through with a baseline', () => {
    const project = new Project({ 'a.ts': FLOATING }).commitAll();
    project.run('init', '--hook');
    project.run('--update-baseline');
    expect(commit(stage(project, { 'a.ts': `// edited\n${FLOATING}` })).status).toBe(0);
    expect(commit(stage(project, { 'b.ts': FLOATING })).status).toBe(1);
  });

  test('the lint-staged recipe', () => {
    const project = new Project({
      'a.ts': CLEAN,
      '.lintstagedrc.json': { '*.{js,jsx,mjs,cjs,ts,tsx,mts,cts}': `node "${BIN}" check` },
    }).commitAll();
    project.write({
      '.git/hooks/pre-commit': `#!/bin/sh\nnode "${FIXTURES}/node_modules/lint-staged/bin/lint-staged.js"\n`,
    });
    fs.chmodSync(project.path('.git/hooks/pre-commit'), 0o755);
    expectGuarded(project);
  });
});
