import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { check } from '../../src/index.js';
import { memoryStore } from '../../src/run/cache/store.js';
import { fulfil } from '../../src/run/resident/repairs.js';
import { Session } from '../../src/run/resident/session.js';
import { compilersOf } from '../support/processes.js';
import { CLEAN, FLOATING, Project } from '../support/project.js';

const plain = name => `export function ${name}() {}\n`;
const failing = name => `export async function ${name}() {\n  await Promise.reject(new Error('no'));\n}\n`;
const caller = (name, from) => `import { ${name} } from '${from}';\nexport async function run() {\n  ${name}();\n}\n`;
const component = script => `<script lang="ts">\n${script}</script>\n`;
const compilerOptions = { strict: true, lib: ['es2022'], types: [] };

/** The texts that each file can have. It starts with the first, and `null` is no file. */
const VERSIONS = {
  'save.ts': [plain('save'), failing('save'), `\n\n${failing('save')}`, 'export async function save( {'],
  'index.ts': ["export * from './save';\n", "export { other as save } from './other';\n"],
  'other.ts': [failing('other'), plain('other'), null],
  'a.ts': [caller('save', './index'), caller('save', './save'), caller('made', './gen/made'), CLEAN],
  'b.ts': ['export async function run() {\n  everywhere();\n}\n', caller('made', './gen/made')],
  'c.ts': [null, FLOATING, caller('other', './other')],
  'view.vue': [component(caller('save', './save')), component(`\n${FLOATING}`), null],
  'gen/made.ts': [plain('made'), failing('made')],
  'globals.d.ts': [
    'declare function everywhere(): void;\n',
    'declare function everywhere(): Promise<void>;\n',
    'export declare function everywhere(): Promise<void>;\n',
  ],
  'awaitful.config.json': [{}, { rules: { 'floating-promise': 'warn' } }],
};
const START = {
  'package.json': {},
  '.gitignore': 'gen\n',
  'tsconfig.json': { compilerOptions, exclude: ['gen'] },
  ...Object.fromEntries(Object.entries(VERSIONS).flatMap(([file, [text]]) => (text === null ? [] : [[file, text]]))),
};

const step = fc.record({
  file: fc.constantFrom(...Object.keys(VERSIONS)),
  version: fc.nat(11),
  action: fc.constantFrom('type', 'type', 'save', 'save', 'close'),
});

function open(project) {
  const session = new Session({ cwd: project.root });
  onTestFinished(() => session.close());
  return session;
}

function put(project, file, text) {
  project.write({ [file]: text ?? '' }).write({ [file]: text });
}

test('after any series of edits, its findings are those of a fresh check', async () => {
  const steps = fc.sample(step, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 40) });
  // `mirror` has on disk what the editor shows of `edited`.
  const [edited, mirror] = [new Project(START), new Project(START)];
  const [editing, watching, store] = [open(edited), open(mirror), memoryStore()];
  const [saved, unsaved] = [{ ...START }, {}];
  const seen = new Set();

  for (const [index, { file, version, action }] of steps.entries()) {
    const text = VERSIONS[file][version % VERSIONS[file].length];
    if (action === 'close') delete unsaved[file];
    else if (action === 'type' && typeof text === 'string') unsaved[file] = text;
    else put(edited, file, (saved[file] = text));
    editing.setText(edited.path(file), unsaved[file]);
    editing.lookAtDisk();
    put(mirror, file, unsaved[file] ?? saved[file] ?? null);

    const fresh = await check({ cwd: mirror.root, cache: false });
    const history = JSON.stringify(steps.slice(0, index + 1));
    const results = Object.keys(VERSIONS)
      .sort()
      .flatMap(each => editing.resultOf(edited.path(each)) ?? []);
    expect(
      results.flatMap(result => result.findings),
      history,
    ).toEqual(fresh.findings);
    expect(results.length, history).toBe(fresh.summary.files);
    expect(await watching.check({ cwd: mirror.root }, { storeFor: () => store }), history).toEqual(fresh);
    seen.add(JSON.stringify(fresh.findings));
  }
  expect(seen.size).toBeGreaterThan(3);
});

test('an edit keeps the compiler and the results that it cannot affect, and frees the snapshots before it', () => {
  const project = new Project({ ...START, 'c.ts': FLOATING });
  const session = open(project);
  const findingsOf = file => session.resultOf(project.path(file)).findings;
  const unaffected = findingsOf('c.ts');
  const compilers = compilersOf(project);

  for (let edit = 0; edit < 10; edit++) {
    session.setText(project.path('save.ts'), edit % 2 ? failing('save') : plain('save'));
    expect(findingsOf('a.ts')).toHaveLength(edit % 2);
  }
  expect(fulfil(session, project.path('a.ts'), { kind: 'fix-all' }).changes).toHaveLength(1);
  expect(findingsOf('c.ts')).toBe(unaffected);
  expect(compilersOf(project)).toEqual(compilers);
  // The one of the text as it is, and the latest, in which the repair was tried.
  expect(session.use(({ connection }) => connection.api.activeSnapshots.size)).toBe(2);
});

test("the compiler's memory does not grow with the number of edits", () => {
  const project = new Project({ 'a.ts': CLEAN });
  const session = open(project);
  const kilobytesAfter = edits => {
    for (let edit = 0; edit < edits; edit++) {
      session.setText(project.path('a.ts'), `${FLOATING}// ${edit}\n`);
      session.resultOf(project.path('a.ts'));
    }
    return Number(execFileSync('ps', ['-o', 'rss=', '-p', compilersOf(project).join()], { encoding: 'utf8' }));
  };
  const early = kilobytesAfter(5);
  expect(kilobytesAfter(300) / early).toBeLessThan(1.5);
});

test('a compiler that has died is replaced, and unsaved text is not lost', () => {
  const project = new Project({ 'a.ts': CLEAN });
  const session = open(project);
  expect(session.resultOf(project.path('a.ts')).findings).toEqual([]);
  session.setText(project.path('a.ts'), FLOATING);
  process.kill(compilersOf(project)[0], 'SIGKILL');
  expect(session.resultOf(project.path('a.ts')).findings).toMatchObject([{ rule: 'floating-promise' }]);
});
