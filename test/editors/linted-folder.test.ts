import { expect, onTestFinished, test, vi } from 'vitest';
import { Judge } from '../../src/editors/eslint/judge.js';
import { LintedFolder } from '../../src/editors/eslint/linted-folder.js';
import { ReadAhead } from '../../src/editors/eslint/read-ahead.js';
import { check } from '../../src/index.js';
import { CLEAN, FLOATING, Project } from '../support/project.js';

const NAMES = Array.from({ length: 60 }, (_, index) => `file${100 + index}.ts`);
const PLAIN = 'export function save() {}\n';
const FAILING = 'export async function save() {\n  await fetch("/");\n}\n';
const CALLER = "import { save } from './save';\nexport async function run() {\n  save();\n}\n";

/** A folder whose judge works in this thread, at once. */
function open(files) {
  const project = new Project({ 'package.json': {}, ...files });
  const judge = new Judge(project.root, 'one-run');
  onTestFinished(() => judge.session.close());
  const calls = [];
  const start = (method, ...parameters) => {
    calls.push(method);
    const value = judge[method](...parameters);
    return () => value;
  };
  const folder = new LintedFolder({ start, backlog: 0, hasEnded: false });
  return {
    project,
    session: judge.session,
    countOf: method => calls.filter(each => each === method).length,
    lint: (file, text = project.read(file), choice = {}) =>
      folder.lint(project.path(file), text, choice)?.findings ?? [],
  };
}

const withText = text => Object.fromEntries(NAMES.map(name => [name, text]));

test('a long run is judged ahead in a few orders, each with one trial for its repairs', async () => {
  const { project, session, lint, countOf } = open(withText(FLOATING));
  const first = lint(NAMES[0]);
  const channel = session.use(({ connection }) => connection.channel);
  const requests = vi.spyOn(channel, 'requestSync');
  const found = [first, ...NAMES.slice(1).map(name => lint(name))].flat();

  const fresh = await check({ cwd: project.root, cache: false });
  expect(found.map(({ finding }) => finding)).toEqual(fresh.findings);
  expect(found.map(({ repaired }) => repaired)).toEqual(NAMES.map(() => CLEAN));
  const trials = requests.mock.calls.filter(([method]) => method === 'updateSnapshot');
  expect([countOf('judgeText'), countOf('judgeSaved'), trials.length]).toEqual([2, 4, 5]);
});

test('typing in one file orders nothing', () => {
  const { lint, countOf } = open(withText(CLEAN));
  for (let edit = 0; edit < 8; edit++) expect(lint(NAMES[0], edit % 2 ? FLOATING : CLEAN)).toHaveLength(edit % 2);
  expect(countOf('judgeSaved')).toBe(0);
});

test('what was judged ahead does not answer for another text or other rules, and ignores unsaved text', () => {
  const { lint } = open({ ...withText(CALLER), 'save.ts': FAILING });
  expect(lint('save.ts', PLAIN)).toEqual([]);
  expect(NAMES.slice(0, 10).flatMap(name => lint(name))).toHaveLength(10);
  expect(lint(NAMES[10], CLEAN)).toEqual([]);
  expect(lint(NAMES[11], CALLER, { rules: ['blocking-call'] })).toEqual([]);
  expect(NAMES.slice(12).flatMap(name => lint(name))).toHaveLength(NAMES.length - 12);
});

test.each([
  ['a file comes again', lint => lint(NAMES[0])],
  ['the last file comes again', lint => lint(NAMES[9])],
  ['ESLint has paused', () => vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 60_000)],
])('what was judged ahead is dropped after a change on disk, once %s', (_, endRun) => {
  onTestFinished(() => vi.restoreAllMocks());
  const { project, lint } = open({ ...withText(CALLER), 'save.ts': PLAIN });
  expect(NAMES.slice(0, 10).flatMap(name => lint(name))).toEqual([]);
  project.write({ 'save.ts': FAILING });
  endRun(lint);
  expect(lint(NAMES[10])).toHaveLength(1);
});

test('a file that awaitful leaves out costs nothing of what is known', () => {
  const { session, lint } = open({ '.gitignore': 'made.ts\n', 'made.ts': FLOATING, 'a.ts': FLOATING });
  lint('a.ts');
  const before = session.use(({ codebase }) => codebase);
  expect(lint('made.ts')).toEqual([]);
  expect(session.use(({ codebase }) => codebase === before)).toBe(true);
});

test('each repair stands alone, and one that would not compile costs the others nothing', () => {
  const text = `declare function save(id: number): Promise<void>;
export async function one(): Promise<void> {
  save(1);
}
export async function two(): Promise<void> {
  save(2);
}
declare function isReady(): Promise<boolean>;
export async function three(): Promise<void> {
  // @ts-expect-error With an await, this comment would be the error.
  if (isReady()) console.log('ready');
}
`;
  const found = open({ 'a.ts': text, 'tsconfig.json': { compilerOptions: { strict: true } } }).lint('a.ts');
  expect(found.map(({ finding }) => finding.repair)).toEqual(['fix', 'fix', 'fix']);
  expect(found.map(({ repaired }) => repaired)).toEqual([
    text.replace('save(1)', 'await save(1)'),
    text.replace('save(2)', 'await save(2)'),
    undefined,
  ]);
});

test('the orders stay a bounded way ahead, also where ESLint passes over most files', () => {
  const files = Array.from({ length: 3000 }, (_, index) => `file${index}`);
  const readAhead = new ReadAhead(() => files);
  const ordered = new Set();
  const leads = [];
  const asked = files.filter((_, index) => index < 1000 || index % 3 === 0);
  const unforeseen = asked.filter(file => {
    const isForeseen = ordered.has(file);
    readAhead.noteAskedFor(file);
    const order = readAhead.orderAfter(file);
    for (const each of order) ordered.add(each);
    if (order.length > 0) leads.push(files.indexOf(order.at(-1)) - files.indexOf(file));
    return !isForeseen;
  });
  expect(unforeseen).toEqual(['file0', 'file1']);
  expect(Math.max(...leads)).toBeLessThanOrEqual(512);
});
