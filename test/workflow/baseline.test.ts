import { expect, test } from 'vitest';
import { CLEAN, FLOATING, Project } from '../support/project.js';

const FILE = 'awaitful-baseline.json';

function adopted(files = { 'a.ts': FLOATING }) {
  const project = new Project(files);
  expect(project.run('--update-baseline').status).toBe(0);
  return project;
}

test('survives moved lines, reformatting and a rename', () => {
  const project = adopted({
    'a.ts': `declare function save(...words: string[]): Promise<void>;
export async function run() {
  save('a', 'b');
}
`,
  });
  const reformatted =
    '\n\ndeclare function save(...words: string[]): Promise<void>\r\n' +
    'export async function run()\r\n{\r\n\tsave(\r\n\t\t"a", // first\r\n\t\t"b",\r\n\t)\r\n}';
  expect(project.write({ 'a.ts': reformatted }).json('check')).toMatchObject({
    findings: [],
    baseline: { known: 1, fixed: [] },
  });
  expect(project.write({ 'a.ts': null, 'src/b.ts': reformatted }).json('check')).toMatchObject({
    findings: [],
    baseline: { known: 1, fixed: [] },
  });
});

test('does not hide a second copy', () => {
  const project = adopted().write({ 'a.ts': FLOATING.replace('  save();', '  save();\n  save();'), 'b.ts': FLOATING });
  expect(project.findings().map(finding => finding[0])).toEqual(['a', 'b']);
});

test('reports entries that are fixed, and an update drops them', () => {
  const project = adopted().write({ 'a.ts': CLEAN });
  expect(project.run()).toMatchObject({ status: 0, stdout: expect.stringContaining('1 baseline entry is fixed') });
  project.run('--update-baseline');
  expect(JSON.parse(project.read(FILE)).findings).toEqual([]);
});

test('an update of some paths keeps the entries of the others', () => {
  const project = adopted({ 'a.ts': FLOATING, 'b.ts': FLOATING }).write({ 'a.ts': CLEAN });
  project.run('a.ts', '--update-baseline');
  expect(JSON.parse(project.read(FILE)).findings).toMatchObject([{ file: 'b.ts' }]);
});

test('the updates of two branches merge', () => {
  const project = adopted(Object.fromEntries([...'abcdef'].map(name => [`${name}.ts`, FLOATING]))).commitAll();
  for (const name of ['a', 'e']) {
    project.git('switch', '-qc', name, 'main');
    project.write({ [`${name}.ts`]: CLEAN }).run('--update-baseline');
    project.commitAll();
  }
  project.git('merge', '-q', 'a');
  expect(project.json('check')).toMatchObject({ findings: [], baseline: { known: 4, fixed: [] } });
});

test('a file of format version 1 opens', () => {
  const stored = `{
  "version": 1,
  "findings": [
    {"file":"a.ts","rule":"floating-promise","fingerprint":"f68ca8c49e6adf3a"}
  ]
}
`;
  expect(new Project({ 'a.ts': FLOATING, [FILE]: stored }).json('check')).toMatchObject({
    findings: [],
    baseline: { known: 1 },
  });
});

test.each([
  ['cut short', '{ "version": 1, "findings": [', /awaitful-baseline\.json/],
  ['empty', '', /awaitful-baseline\.json/],
  ['of the wrong shape', '{ "version": 1, "findings": [3] }', /findings/],
  ['in conflict', '<<<<<<< ours\n{}\n=======\n>>>>>>> theirs\n', /conflict/],
  ['newer', '{ "version": 2 }', /Upgrade/],
])('a file that is %s is refused and kept', (_, text, cause) => {
  const project = new Project({ 'a.ts': FLOATING, [FILE]: text });
  expect(project.run('--update-baseline')).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
  expect(project.read(FILE)).toBe(text);
});
