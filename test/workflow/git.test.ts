import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { BIN, CLEAN, FIXTURES, FLOATING, Project, REPOSITORY } from '../support/project.js';

const SYNC = 'export function save(): void {}\n';
const ASYNC = 'export async function save(): Promise<void> {\n  await fetch("/save");\n}\n';
const CALLER = "import { save } from './save';\nexport async function run() {\n  save();\n}\n";
/** An error, where `FLOATING` may be a warning, which refuses no commit. */
const FAULTY = FLOATING.replace('save();', 'try { save(); } catch {}');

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
      'a.ts': `${CALLER}export async function old() {\n  fetch('/old');\n}\n`,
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

  test('reads through a clean filter', () => {
    const project = new Project({ '.gitattributes': 'a.ts filter=pack\n' }).commitAll();
    project.git('config', 'filter.pack.clean', 'gzip -n');
    project.git('config', 'filter.pack.smudge', 'gunzip');
    stage(project, { 'a.ts': FLOATING }).write({ 'a.ts': CLEAN });
    expect(project.findings('--staged')).toEqual(['a.ts:3 floating-promise']);
  });

  test('follows an import through a link, into the index', () => {
    const project = new Project({ 'real/save.ts': SYNC, 'a.ts': CALLER.replace('./save', './link/save') });
    fs.symlinkSync('real', project.path('link'));
    stage(project.commitAll(), { 'real/save.ts': ASYNC, 'real/b.ts': FLOATING }).write({ 'real/save.ts': SYNC });
    expect(project.findings('--staged')).toEqual(['a.ts:3 floating-promise', 'real/b.ts:3 floating-promise']);
  });

  test('judges what a link brings into a package, and a file that replaces a link', () => {
    const project = new Project({ 'web/package.json': {}, 'shared/a.ts': CLEAN, 'other/b.ts': FLOATING });
    fs.symlinkSync('../shared', project.path('web/shared'));
    fs.symlinkSync('../shared/a.ts', project.path('web/was-link.ts'));
    project.commitAll();
    fs.rmSync(project.path('web/was-link.ts'));
    fs.symlinkSync('../other', project.path('web/new'));
    stage(project, { 'shared/a.ts': FLOATING, 'web/was-link.ts': FLOATING }).write({ 'shared/a.ts': CLEAN });
    const { stdout } = project.spawn(process.execPath, [BIN, '--staged', '--format', 'compact'], { cwd: 'web' });
    expect(stdout.match(/^[^:\n]+/gm)).toEqual(['new/b.ts', 'shared/a.ts', 'was-link.ts']);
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

describe('under pre-commit', () => {
  const [{ entry }] = parse(fs.readFileSync(`${REPOSITORY}/.pre-commit-hooks.yaml`, 'utf8'));
  const history = () =>
    new Project({ 'save.ts': SYNC, 'a.ts': CALLER, 'old.ts': FLOATING, 'data.json': {} }).commitAll();

  function filesReported(project, names, env = {}) {
    const args = [BIN, ...entry.split(' ').slice(1), '--format', 'json', ...names];
    return JSON.parse(project.spawn(process.execPath, args, { env }).stdout).findings.map(({ file }) => file);
  }

  test('a commit answers for what it causes', () => {
    expect(filesReported(stage(history(), { 'save.ts': ASYNC }), ['save.ts'])).toEqual(['a.ts']);
  });

  test('--all-files checks the work tree', () => {
    const project = history().write({ 'save.ts': ASYNC });
    expect(filesReported(project, ['a.ts', 'data.json', 'old.ts', 'save.ts'])).toEqual(['a.ts', 'old.ts']);
  });

  test('--from-ref checks what the commits cause', () => {
    const project = history().write({ 'save.ts': ASYNC }).commitAll().write({ 'draft.ts': FLOATING });
    expect(filesReported(project, ['save.ts'], { PRE_COMMIT_FROM_REF: 'HEAD~' })).toEqual(['a.ts']);
  });
});

describe('the hook', () => {
  const commit = (project, cwd = '.') => project.spawn('git', ['commit', '-qam', 'change'], { cwd });

  function expectGuarded(project, file = 'a.ts', cwd = '.') {
    expect(commit(project.write({ [file]: FAULTY }), cwd)).toMatchObject({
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
    expect(project.read('my hooks/pre-commit')).not.toContain(REPOSITORY);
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

  test('lets a branch without its folder commit, also where an earlier version has written it', () => {
    const earlier = [
      '#!/bin/sh',
      '# awaitful: checks what is staged in "web"',
      "(cd './web' && node 'x' check --staged) || exit $?\n",
    ].join('\n');
    const project = new Project({ 'a.ts': CLEAN }).commitAll();
    project.write({ 'web/package.json': {}, '.git/hooks/pre-commit': earlier });
    project.spawn(process.execPath, [BIN, 'init', '--hook'], { cwd: 'web' });
    expect(commit(project.write({ web: null, 'a.ts': FAULTY })).status).toBe(0);
  });

  describe('under a manager that writes the hook anew', () => {
    function expectGuardedBy(project, command) {
      expect(command).not.toContain(REPOSITORY);
      project.write({ '.git/hooks/pre-commit': `#!/bin/sh\n${command}\n` });
      fs.chmodSync(project.path('.git/hooks/pre-commit'), 0o755);
      expectGuarded(project);
    }

    test('joins simple-git-hooks, once', () => {
      const manifest = { 'simple-git-hooks': { 'pre-commit': 'echo ran > .git/ran' } };
      const project = new Project({ 'a.ts': CLEAN, 'package.json': manifest }).commitAll();
      project.run('init', '--hook');
      expect(project.run('init', '--hook').stdout).toContain('package.json already runs awaitful');
      expectGuardedBy(project, JSON.parse(project.read('package.json'))['simple-git-hooks']['pre-commit']);
      expect(project.read('.git/ran')).toBe('ran\n');
    });

    const LEFTHOOK = '# ours\npre-commit:\n  commands:\n    lint:\n      run: eslint {staged_files}\n';

    test.each([
      ['as it is usual', LEFTHOOK],
      ['as saved on Windows', `\uFEFF${LEFTHOOK.replaceAll('\n', '\r\n')}`],
      ['with four spaces', LEFTHOOK.replaceAll('  ', '    ')],
    ])('joins lefthook, and keeps its config %s', (_, config) => {
      const project = new Project({ 'a.ts': CLEAN, 'lefthook.yml': config }).commitAll();
      expect(project.run('init', '--hook').stdout).toContain('lefthook install');
      expect(project.read('lefthook.yml')).toContain(config);
      expectGuardedBy(project, parse(project.read('lefthook.yml'))['pre-commit'].commands.awaitful.run);
    });

    test('says what to add to a config that is code', () => {
      const project = new Project({ '.simple-git-hooks.cjs': 'throw new Error();' }).commitAll();
      expect(project.run('init', '--hook').stdout).toMatch(/Add this .* \.simple-git-hooks\.cjs: .*check --staged/);
    });
  });

  test('lets known findings through with a baseline', () => {
    const project = new Project({ 'a.ts': FAULTY }).commitAll();
    project.run('init', '--hook');
    project.run('--update-baseline');
    expect(commit(stage(project, { 'a.ts': `// edited\n${FAULTY}` })).status).toBe(0);
    expect(commit(stage(project, { 'b.ts': FAULTY })).status).toBe(1);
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
