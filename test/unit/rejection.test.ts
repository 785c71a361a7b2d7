import { expect, test } from 'vitest';
import { canReject, isHandled, rejectionRouteOf } from '../../src/analysis/summaries/rejection.js';
import { isStoredPromise } from '../../src/analysis/summaries/stored-promises.js';
import { Program } from '../support/program.js';

const PRELUDE = `
  declare const flag: boolean;
  declare function unseen(): Promise<void>;
  async function calm() {}
  async function fails() { throw new Error('no'); }
`;

/** Asks a fact about the expression that some code exports. */
function ask(fact, code, expression) {
  const program = new Program(`${PRELUDE} ${code}\nexport default ${expression};`);
  return fact(program.facts, program.node(expression, -1));
}

test.each([
  ['calm()', false],
  ['fails()', true],
  ['unseen()', true],
  ['flag ? calm() : fails()', true],
  ['fails().catch(() => {})', false],
  ['fails().finally(() => {})', true],
  ['fails().catch(() => {}).then(fails)', true],
  ['calm().then(fails, () => {})', true],
  ['Promise.all([calm(), fails()])', true],
  ['Promise.all([1, 2].map(calm))', false],
  ['Promise.allSettled([fails()])', false],
  ['new Promise(resolve => resolve(1))', false],
  ['new Promise((resolve, reject) => reject(1))', true],
])('%s can reject: %s', (expression, expected) => {
  expect(ask(canReject, '', expression)).toBe(expected);
});

test.each([
  ['try { await fails(); } catch {}', false],
  ['try { return fails(); } catch {}', true],
  ['void fails();', false],
  ['await run();', false],
  ['let last = calm(); last = last.then(calm); await last;', false],
  ['let last = calm(); last = last.then(fails); await last;', true],
  ['let work = fails(); if (flag) work = work.catch(() => {}); await work;', false],
  ['const queue: Promise<void>[] = []; queue.push(calm()); await queue[0];', false],
])('a function with `%s` can reject: %s', (body, expected) => {
  expect(ask(canReject, `async function run(): Promise<void> { ${body} }`, 'run()')).toBe(expected);
});

test('a variable that feeds itself many times is followed once', () => {
  const code = `let last = calm(); ${'last = last.then(calm);'.repeat(40)} async function run() { await last; }`;
  expect(ask(canReject, code, 'last')).toBe(false);
  expect(ask(canReject, code, 'run()')).toBe(false);
});

test('the route leads through the calls to the `throw`', () => {
  const program = new Program(`${PRELUDE} async function run() { await calm(); await fails(); }`);
  const { via, hit } = rejectionRouteOf(program.facts, program.function('run'));
  expect([via.getText(), hit.getText()]).toEqual(['fails()', "throw new Error('no');"]);
});

test.each([
  ['calm()', false],
  ['fails().catch(() => {}).then(calm)', true],
  ['fails().catch(() => {}).then(fails)', false],
])('%s is handled: %s', (expression, expected) => {
  expect(ask(isHandled, '', expression)).toBe(expected);
});

test.each([
  ['const kept = calm(); const get = () => kept;', true],
  ['const kept = new Map<number, Promise<void>>(); const get = () => kept.get(1);', true],
  ['const get = () => calm();', false],
])('after `%s`, get() hands out a stored promise: %s', (code, expected) => {
  expect(ask(isStoredPromise, code, 'get()')).toBe(expected);
});
