import fs from 'node:fs';
import { expect, test } from 'vitest';
import { BIN, FLOATING, Project, readTree, REPOSITORY } from '../support/project.js';

const project = new Project({ 'a.ts': FLOATING });
const manual = name => fs.readFileSync(`${REPOSITORY}/${name}`, 'utf8');

test('--version', () => {
  expect(project.run('--version').stdout.trim()).toBe(JSON.parse(manual('package.json')).version);
});

test.each(['check', 'fix', 'migrate', 'merge'])(
  '%s --help has examples, and the manual has each of its options',
  command => {
    const { status, stdout } = project.run(command, '--help');
    expect([status, stdout]).toEqual([0, expect.stringContaining(`Examples:\n  awaitful ${command}`)]);
    for (const [option] of stdout.matchAll(/--[a-z-]+/g)) expect(manual('docs/cli.md')).toContain(option);
  },
);

test('rules and explain', () => {
  expect(project.run('rules').stdout).toMatch(/lost-update +warn/);
  expect(project.run('explain', 'async-executor').stdout).toMatch(/Wrong.*new Promise\(async.*Right/s);
});

test('init writes a config that check accepts, and keeps one that is there', () => {
  const fresh = new Project({ 'a.ts': FLOATING });
  fresh.run('init');
  expect(JSON.parse(fresh.read('awaitful.config.json')).version).toBe(1);
  expect(fresh.run().status).toBe(1);
  fresh.write({ 'awaitful.config.json': '{}' }).run('init');
  expect(fresh.read('awaitful.config.json')).toBe('{}');
});

test.skipIf(process.platform !== 'linux')('a long run shows progress, on a terminal only', () => {
  const slow = new Project({ 'a.ts': FLOATING, '../long.cjs': 'performance.now = () => 60_000;' });
  const command = `"${process.execPath}" --require ../long.cjs "${BIN}" --no-cache`;
  expect(slow.spawn('script', ['-qc', command, '/dev/null'], { env: { TERM: 'xterm' } }).stdout).toContain(
    '1 of 1 files',
  );
  expect(slow.spawn('sh', ['-c', command]).stderr).toBe('');
});

test('the example is as the manual shows it', () => {
  const example = Project.typed(readTree(`${REPOSITORY}/example`));
  const lines = text => text.trim().split('\n');
  const firstFinding = example
    .run()
    .stdout.split('\n\n')
    .find(part => part.includes('async-void-callback'));
  expect(manual('README.md').replaceAll('example/', '')).toContain(firstFinding);
  const before = example.execute('src/main.ts');

  const { stdout: patch, stderr: report } = example.run('migrate', 'all', '--dry-run');
  example.run('migrate', 'all');

  expect(lines(manual('docs/migration.md'))).toEqual(
    expect.arrayContaining([...lines(patch).filter(line => /^[-+](?![-+])/.test(line)), ...lines(report)]),
  );
  expect(before).toEqual(['open batch', 'close batch', 'imported 2', 'stored pear', 'stored summary', 'stored plum']);
  expect(example.execute('src/main.ts')).toEqual([
    'open batch',
    'stored pear',
    'stored plum',
    'close batch',
    'stored summary',
    'imported 2',
  ]);
  expect(example.findings()).toEqual([]);
});
