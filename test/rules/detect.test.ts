import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { splitMarks } from '../support/marks.js';
import { FIXTURES, Project, readTree } from '../support/project.js';

// A line marked `// expect: rule` must have that finding start on it, and every other line must have none.
describe.each([
  ['detect', 'recommended'],
  ['detect-libraries', 'recommended'],
  ['detect-strict', 'strict'],
])('%s', (folder, preset) => {
  const { files, expected, levels } = splitMarks(readTree(path.join(FIXTURES, folder)));
  let project;
  let findings;
  beforeAll(() => {
    project = Project.typed(files);
    findings = project.findings('--preset', preset);
  });

  test.each(Object.keys(files))('%s', file => {
    const own = list => list.filter(entry => entry.startsWith(`${file}:`)).sort();
    expect(own(findings)).toEqual(own(expected));
  });

  test('each finding has the level that its mark asks for', () => {
    const actual = project.json('check', '--preset', preset).findings.map(each => {
      return [`${each.file}:${each.line} ${each.rule}`, each.severity];
    });
    expect(Object.fromEntries(actual)).toMatchObject(levels);
  });

  test('every import resolves, so the real types were used', () => {
    expect(project.json('check', '--preset', preset).notices).toEqual([]);
  });
});
