import { expect, test } from 'vitest';
import { Project } from '../support/project.js';

const SAVE = 'async function save(value: unknown): Promise<void> {\n  console.log(value);\n}\n';
const RESOURCE = "using resource = { [Symbol.dispose]: () => console.log('closed') };";

/** Runs a rewrite on the body of a `run` function, which must print the same afterwards. */
function rewrite(command, body) {
  const source = `${SAVE}async function run(): Promise<void> {\n  ${body}\n}\nawait run();\nexport {};\n`;
  const project = Project.typed({ 'main.ts': source });
  const output = project.execute();
  const { skipped } = project.json(...command);
  expect(project.execute()).toEqual(output);
  const text = project.read('main.ts');
  return { output, text, reasons: skipped.map(({ reason }) => reason).join('\n') };
}

const toLoop = body => rewrite(['fix'], body);
const toAwaits = body => rewrite(['migrate', 'then-to-await'], body);

test('a generator, whose body never ran, does not become a loop', () => {
  const { output, text } = toLoop('[1].forEach(async function* (item) { await save(item); });');
  expect(output).toEqual([]);
  expect(text).toContain('.forEach(');
});

test('a parameter that gets no argument keeps a callback from becoming a loop', () => {
  const { output, reasons } = toLoop(
    "const spare = 'outer';\n  [1].forEach(async (item, index, all, spare?: string) => {\n" +
      'await save(spare); await new Promise(resolve => setTimeout(resolve)); });',
  );
  expect(output).toEqual(['undefined']);
  expect(reasons).toContain('more parameters than it gets arguments');
});

test('a `this` parameter takes no argument, so its handler is inlined', () => {
  const { output, text } = toAwaits('await save(1).then(function (this: void, value) { console.log(value); });');
  expect(output).toEqual(['1', 'undefined']);
  expect(text).not.toContain('.then(');
});

test('a `using` moves into a loop, whose turn ends where the callback did', () => {
  const { output, text } = toLoop(`[1].forEach(async item => { ${RESOURCE} await save(item); });`);
  expect(output).toEqual(['1', 'closed']);
  expect(text).toContain('for (const item of [1])');
});

test('a `using` stays in a handler, since it would last until the end of the function', () => {
  const { output, reasons } = toAwaits(`await save(1).then(() => { ${RESOURCE} });\n  await save(2);`);
  expect(output).toEqual(['1', 'closed', '2']);
  expect(reasons).toContain('`using`');
});
