import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { FIXTURES, Project, readTree } from '../support/project.js';

// The files of this fixture are a record: release 2c65da9 wrote the baseline, and reported each finding that a comment
// suppresses. Do not bring them up to date.
const released = readTree(path.join(FIXTURES, 'released'));

const SUPPRESSION = /^.*awaitful-disable-next-line.*\n/gm;
const unsuppressed = Object.fromEntries(
  Object.entries(released).map(([file, text]) => [file, text.replace(SUPPRESSION, '')]),
);

function outcomeOf(project, ...args) {
  const { stdout, status } = project.run('check', '--max-warnings', '0', '--format', 'json', ...args);
  return { status, findings: JSON.parse(stdout).findings.map(({ file, line, rule }) => `${file}:${line} ${rule}`) };
}

describe.each(['recommended', 'strict'])('what was written for a release, under the %s preset', preset => {
  test('its comments hide what they hid, and none is called unused', () => {
    expect(outcomeOf(Project.typed(released), '--preset', preset)).toEqual({ status: 0, findings: [] });
  });

  test('its baseline hides what it hid', () => {
    const project = Project.typed({ ...unsuppressed, 'awaitful-baseline.json': released['written-baseline.json'] });
    expect(outcomeOf(project, '--preset', preset)).toEqual({ status: 0, findings: [] });
  });
});

test('its config still sets levels, ignores files and adds to the library table', () => {
  const { findings } = Project.typed(unsuppressed).json('check');
  const levelsOf = id => new Set(findings.filter(({ rule }) => rule === id).map(({ severity }) => severity));
  expect(levelsOf('blocking-call')).toEqual(new Set(['error']));
  expect(levelsOf('floating-promise')).toEqual(new Set(['error']));
  expect(levelsOf('busy-wait')).toEqual(new Set());
  expect(findings.filter(({ file }) => /^(?:vendor|scripts)\//.test(file))).toEqual([]);
  expect(findings.filter(({ message }) => message.includes('track'))).toEqual([]);
});

test('a comment is still called unused once its code is mended', () => {
  const project = Project.typed({
    'mended.ts': `declare function save(): Promise<void>;
export async function run(ids: string[]): Promise<void> {
  // awaitful-disable-next-line floating-promise
  await save();
  // awaitful-disable-next-line floating-promise
  save().catch(console.error);
  // awaitful-disable-next-line async-void-callback
  for (const _id of ids) await save();
  // awaitful-disable-next-line
  await save();
}
`,
  });
  expect(project.findings()).toEqual([3, 5, 7, 9].map(line => `mended.ts:${line} unused-suppression`));
});

describe('a rule that is off hides the findings that have moved from it', () => {
  const handlerOf = host => `${host}(async () => {\n  await fetch('/');\n});\nexport {};\n`;
  const handler = `declare function debounce(run: () => void): () => void;\n${handlerOf('debounce')}`;
  const [FORMER, HEIR] = ['async-void-callback', 'unhandled-async-handler'];
  const inOld = rules => [{ files: ['old/**'], rules }];

  test.each(
    [
      ['everywhere', { rules: { [FORMER]: 'off' } }, []],
      ['in an override', { overrides: inOld({ [FORMER]: 'off' }) }, ['new warn']],
      [
        'until an override turns it on',
        { rules: { [FORMER]: 'off' }, overrides: inOld({ [FORMER]: 'error' }) },
        ['old warn'],
      ],
      [
        'unless their rule is named',
        { rules: { [HEIR]: 'error' }, overrides: inOld({ [FORMER]: 'off' }) },
        ['new error', 'old error'],
      ],
      ['unless their rule is asked for', { rules: { [FORMER]: 'off' } }, ['new warn', 'old warn'], ['--rule', HEIR]],
    ].map(([name, config, expected, args = []]) => ({ name, config, expected, args })),
  )('$name', ({ config, expected, args }) => {
    const project = Project.typed({ 'awaitful.config.json': config, 'new/a.ts': handler, 'old/a.ts': handler });
    const { findings } = project.json('check', ...args);
    expect(findings.map(({ file, severity }) => `${path.dirname(file)} ${severity}`)).toEqual(expected);
  });

  test('but none that it never had', () => {
    const config = { rules: { [FORMER]: 'off' } };
    const project = Project.typed({ 'awaitful.config.json': config, 'a.ts': handlerOf('setTimeout') });
    expect(project.findings()).toEqual([`a.ts:1 ${HEIR}`]);
  });
});
