import { expect, test } from 'vitest';
import { isExclusive } from '../../src/analysis/shared-state/locks.js';
import { isShared } from '../../src/analysis/shared-state/overlap.js';
import { placeOf, writesIn } from '../../src/analysis/shared-state/places.js';
import { testAt, testsOf } from '../../src/analysis/shared-state/tests.js';
import { Program } from '../support/program.js';

test.each([
  ['map.get(key)', 'map.set(key, 1)', true],
  ['map.has(key)', 'map[key]', true],
  ['map.get(key)', 'map.get(other)', false],
  ['this.a.b', 'this.a!.b', true],
  ['this.a', 'this.b', false],
])('%s and %s are one place: %s', (first, second, expected) => {
  const program = new Program(`use(${first}, ${second});`);
  const places = [first, second].map(text => placeOf(program.node(text)));
  expect(places).not.toContain(undefined);
  expect(places[0] === places[1]).toBe(expected);
});

test.each([
  ['cache[key]', [true]],
  ['cache[key] === undefined', [false]],
  ['null != cache[key]', [true]],
  ['cache[key] !== true', [false]],
  ['key in cache', [true]],
  ['copy', [true]],
  ['cache[key] === 5', []],
  ['cache[other]', []],
])('when `%s` holds, the entry is set: %j', (condition, expected) => {
  const text = `function run(key) { const copy = cache[key]; if (${condition}) use(); cache[key] = 1; }`;
  const fn = new Program(text).function('run');
  const whenTrue = testsOf(fn, writesIn(fn)[0]).filter(step => step.kind === 'true');
  expect(whenTrue.map(step => testAt(step).isSet)).toEqual(expected);
});

const STEP = 'async function step() { state.count++; }';

test.each([
  ['state.count++;', false],
  ['await retry(async () => { state.count++; });', false],
  ['await inParallel(async () => { state.count++; });', true],
  ['await Promise.all(items.map(async () => { state.count++; }));', true],
  ['(async () => { state.count++; })();', false],
  ['for (;;) (async () => { state.count++; })();', true],
  [`${STEP} await step(); await step();`, false],
  [`${STEP} step(); await step();`, true],
  [`${STEP} await Promise.all([step(), step()]);`, true],
  [`${STEP} const outer = async () => { await step(); }; await outer();`, false],
  [`${STEP} async function outer() { await Promise.all([step(), step()]); } await outer();`, true],
  [`${STEP} async function outer() { await step(); } listen(outer);`, true],
  [`${STEP} return { async started() { await step(); } };`, false],
  ['async function step() { state.count++; await step(); } await step();', false],
])('the local is shared in `%s`: %s', (body, expected) => {
  const program = new Program(`async function run() { const state = { count: 0 }; ${body} }`);
  expect(isShared(program.node('state.count'))).toBe(expected);
});

test.each([
  ['let count = 0; export async function run() { count++; }', 'count', true],
  ['function make() { let count = 0; return { async run() { count++; } }; }', 'count', true],
  ['class A { run() { const { own } = make(); own.count++; } }', 'own.count', false],
  ['class A { run() { const alias = this.state; alias.count++; } }', 'alias.count', true],
  ['function run() { var a = b.next, b = a.next; a.count++; }', 'a.count', false],
])('in `%s`, %s is shared: %s', (text, reference, expected) => {
  expect(isShared(new Program(text).node(reference, -1))).toBe(expected);
});

test.each([
  ['await work();', false],
  ['if (busy) return; busy = true; await work();', true],
  ['busy = true; await work();', false],
  ['if (busy) return; await other(); busy = true; await work();', false],
  ['if (!busy) busy = true; await work();', false],
  ['await mutex.acquire(); await work();', true],
  ['await mutex.runExclusive(async () => { await work(); });', true],
  ["await navigator.locks.request('name', async () => { await work(); });", true],
])('`%s` keeps a second run from the work: %s', (body, expected) => {
  const program = new Program(`let busy = false; export async function run() { ${body} }`);
  expect(isExclusive(program.node('await work()'))).toBe(expected);
});
