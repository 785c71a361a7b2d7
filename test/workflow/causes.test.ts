import { expect, test } from 'vitest';
import { Project } from '../support/project.js';

const caller = name => `import { settings } from '../settings.js';
export async function ${name}() {
  return settings('${name}');
}
`;

const project = Project.typed({
  'settings.ts': `import { readFileSync } from 'node:fs';
export function settings(name: string) {
  return readFileSync(name);
}
export async function banner() {
  return readFileSync('banner');
}
`,
  'a/one.ts': caller('one'),
  'a/two.ts': caller('two'),
  'b/three.ts': caller('three'),
});

test('pretty shows one cause once, lists its other places, and counts them all', () => {
  const { stdout } = project.run('check');
  expect(stdout.match(/^\S+(?= {2}warning)/gm)).toEqual(['a/one.ts:3:10', 'settings.ts:6:10']);
  expect(stdout).toContain(
    [
      '  Same cause in 2 other places:',
      "    a/two.ts:3:10  settings('two')",
      "    b/three.ts:3:10  settings('three')",
    ].join('\n'),
  );
  expect(stdout).toContain('4 warnings');
});

test('html has one card for each cause', () => {
  const { stdout } = project.run('check', '--format', 'html');
  expect(stdout.match(/<article/g)).toHaveLength(2);
  expect(stdout.match(/<li class="other"/g)).toHaveLength(2);
});

test('JSON keeps every finding with its cause, and so does a merge', () => {
  const report = project.json('check');
  expect(report.findings.map(({ cause }) => `${cause.file}:${cause.line}`)).toEqual([
    'settings.ts:3',
    'settings.ts:3',
    'settings.ts:3',
    'settings.ts:6',
  ]);
  expect(project.write({ 'report.json': report }).json('merge', 'report.json').findings).toEqual(report.findings);
});
