import fs from 'node:fs';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { describe, expect, test } from 'vitest';
import { lineHashesOf } from '../../src/report/line-hashes.js';
import { BIN, FIXTURES, FLOATING, Project } from '../support/project.js';

const ODD_NAME = 'a b,c:%\n::error::<i>#.ts';
const project = Project.typed({
  'plain.ts': `import { readFileSync } from 'node:fs';
function read() {
  return readFileSync('a');
}
export async function load() {
  return read();
}
`,
  [ODD_NAME]: FLOATING.replace('  save();', '  save(); // \u001b[2J\n  save();'),
});
const output = format => project.run('--format', format).stdout;

test('pretty shows a frame, related places, what to do, the repair and a summary', () => {
  const text = project.run('plain.ts').stdout;
  for (const part of [
    'plain.ts:6:10',
    'blocking-call',
    '  return read();',
    '^^^^^^',
    'plain.ts:3:10',
    'awaitful migrate unblock',
    '1 warning in 1 file',
  ])
    expect(text).toContain(part);
});

test('colour follows FORCE_COLOR and NO_COLOR', () => {
  const isColoured = env => project.spawn(process.execPath, [BIN, 'plain.ts'], { env }).stdout.includes('\u001b[');
  expect([{}, { FORCE_COLOR: '1' }, { NO_COLOR: '1' }].map(isColoured)).toEqual([false, true, false]);
});

test('json', () => {
  expect(project.json('check', 'plain.ts')).toMatchObject({
    version: 1,
    findings: [
      {
        rule: 'blocking-call',
        severity: 'warn',
        file: 'plain.ts',
        line: 6,
        column: 10,
        endLine: 6,
        endColumn: 16,
        related: [{ file: 'plain.ts', line: 3 }],
        repair: 'unblock',
      },
    ],
    notices: [],
    summary: { files: 1, errors: 0, warnings: 1 },
  });
});

test.each(['pretty', 'compact', 'github'])('%s passes no control character on', format => {
  expect(output(format)).not.toContain('\u001b');
  expect(output(format)).not.toMatch(/^::error::/m);
});

test.each(['compact', 'github'])('%s has one line a finding', format => {
  expect(output(format).trimEnd().split('\n')).toHaveLength(3);
});

test('github escapes properties', () => {
  expect(output('github')).toContain('::error file=a b%2Cc%3A%25%0A%3A%3Aerror%3A%3A<i>#.ts,line=3,');
});

test('gitlab gives each copy of a finding its own fingerprint', () => {
  const issues = JSON.parse(output('gitlab'));
  expect(issues[0]).toMatchObject({
    check_name: 'floating-promise',
    severity: 'major',
    location: { path: ODD_NAME, lines: { begin: 3 } },
  });
  expect(new Set(issues.map(({ fingerprint }) => fingerprint)).size).toBe(3);
});

test('sarif fits its schema, with help, related locations and fingerprints', () => {
  const schema = JSON.parse(
    fs.readFileSync(`${FIXTURES}/node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json`, 'utf8'),
  );
  const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);
  const log = JSON.parse(output('sarif'));
  validate(log);
  expect(validate.errors).toBeNull();
  expect(validate({ ...log, version: '1' })).toBe(false);
  const [{ tool, results }] = log.runs;
  expect(decodeURIComponent(results[0].locations[0].physicalLocation.artifactLocation.uri)).toBe(ODD_NAME);
  expect(tool.driver.rules[results[2].ruleIndex]).toMatchObject({
    id: 'blocking-call',
    help: { text: expect.stringContaining('event loop') },
  });
  expect(results[2].relatedLocations).toHaveLength(1);
  expect(new Set(results.map(({ partialFingerprints }) => JSON.stringify(partialFingerprints))).size).toBe(3);
});

describe('for a code host', () => {
  const files = { 'web/package.json': {}, 'web/a.ts': FLOATING };
  const report = (from, format) =>
    from.spawn(process.execPath, [BIN, '--format', format], {
      cwd: 'web',
      env: { GITHUB_WORKSPACE: '', CI_PROJECT_DIR: '' },
    }).stdout;

  test('paths start at the repository, and fingerprints do not depend on that', () => {
    const [alone, nested] = [new Project(files), new Project(files).commitAll()];
    expect(report(nested, 'github')).toContain('file=web/a.ts,');
    expect(report(nested, 'gitlab')).toBe(report(alone, 'gitlab').replace('"a.ts"', '"web/a.ts"'));
    expect(report(nested, 'sarif')).toBe(report(alone, 'sarif').replaceAll('"a.ts"', '"web/a.ts"'));
  });

  test('sarif links to each related location, and has the fingerprint that GitHub reads', () => {
    const { message, relatedLocations, partialFingerprints } = JSON.parse(output('sarif')).runs[0].results[2];
    expect(message.text).toContain(`[${relatedLocations[0].message.text}](${relatedLocations[0].id})`);
    expect(partialFingerprints.primaryLocationLineHash).toMatch(/^[\da-f]+:1$/);
  });

  test("line hashes are those of GitHub's upload action", () => {
    const file = new Project({ 'a.ts': ' a\r\nb\n  \t\tc\n d' }).path('a.ts');
    expect(lineHashesOf([1, 4, 5].map(line => ({ file, line, column: 1 })))).toEqual([
      '271789c17abda88f:1',
      'a23a3dc5e078b07b:1',
      undefined,
    ]);
  });
});

describe('shards', () => {
  const repository = new Project({
    ...Object.fromEntries([...'abcde'].map(name => [`${name}/${name}.ts`, FLOATING])),
    'a/x.ts': "import 'gone';\nimport { x } from 'gone';\nx();",
    'e/y.ts': "import { y } from 'lost';\ny();",
  });
  repository.run('a', 'b', '--update-baseline');
  repository.write({ 'b/b.ts': null, 'a/a.ts': '' });
  const reports = [1, 2, 3].map(index => {
    fs.writeFileSync(
      `${repository.root}-${index}.json`,
      repository.run('--shard', `${index}/3`, '--format', 'json').stdout,
    );
    return `${repository.root}-${index}.json`;
  });

  test.each(['json', 'pretty', 'sarif'])('merged, they equal one whole run in %s', format => {
    const outcome = ({ status, stdout, stderr }) => ({ status, stdout, stderr });
    expect(outcome(repository.run('merge', ...reports.toReversed(), '--format', format))).toEqual(
      outcome(repository.run('--format', format)),
    );
  });

  test('a missing shard is refused', () => {
    expect(repository.run('merge', reports[0], reports[2])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/[Ss]hard.* 2/),
    });
  });
});
