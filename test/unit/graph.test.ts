import fc from 'fast-check';
import * as ts from 'typescript/ast';
import { expect, test } from 'vitest';
import { canExitAfter, isOnEveryWayOut } from '../../src/analysis/flow/exits.js';
import { allSteps, always, at, entryOf, exits, findPath, stepsAt } from '../../src/analysis/flow/paths.js';
import { Program } from '../support/program.js';

const functionWith = body => new Program(`export async function run(x, y) { ${body} }`).function('run');

function labelOf({ kind, node }) {
  if (kind === 'exit' || kind === 'fail') return kind;
  if (kind === 'suspend') return 'await';
  return kind === 'run' && ts.isCallExpression(node) ? node.expression.getText() : undefined;
}

/** The calls and awaits on each way through a function. Only `risky()` and `throw` raise, and no loop turns thrice. */
function waysThrough(fn) {
  const ways = new Set();
  const follow = (step, before) => {
    if (before.filter(earlier => earlier === step).length === 2) return;
    const steps = [...before, step];
    if (step.kind === 'exit' || step.kind === 'fail') ways.add(steps.flatMap(each => labelOf(each) ?? []).join(' '));
    for (const next of step.next) follow(next, steps);
    if (step.kind === 'throw' || labelOf(step) === 'risky') follow(step.onThrow, steps);
  };
  follow(entryOf(fn)[0], []);
  return [...ways].sort();
}

test.each([
  ['a(b(), await c());', ['b c await a exit']],
  ['if (x) a(); else b(); c();', ['a c exit', 'b c exit']],
  ['x ? a() : b();', ['a exit', 'b exit']],
  ['if (a() && !b()) c();', ['a b c exit', 'a b exit', 'a exit']],
  ['x ??= a();', ['a exit', 'exit']],
  ['if (false) a(); b();', ['b exit']],
  ['const later = () => a(); b();', ['b exit']],
  ['while (a()) b();', ['a b a exit', 'a exit']],
  ['do a(); while (x);', ['a a exit', 'a exit']],
  ['for (a(); b(); c()) { continue; d(); }', ['a b c b exit', 'a b exit']],
  ['for await (const item of a()) b();', ['a await b await exit', 'a await exit']],
  ['outer: while (true) { while (true) { a(); break outer; } b(); } c();', ['a c exit']],
  ['switch (x) { case 1: a(); case 2: b(); break; default: c(); }', ['a b exit', 'b exit', 'c exit']],
  ['switch (x) { case 1: a(); }', ['a exit', 'exit']],
  ['try { risky(); a(); } catch { b(); }', ['risky a exit', 'risky b exit']],
  ['try { risky(); } finally { a(); } b();', ['risky a b exit', 'risky a fail']],
  ['try { if (x) return a(); } finally { b(); } c();', ['a b exit', 'b c exit']],
  ['try { throw x; } finally { try { a(); } finally { b(); } } c();', ['a b fail']],
  ['{ await using file = a(); if (x) return; b(); } c();', ['a await exit', 'a b await c exit']],
])('the ways through `%s`', (body, expected) => {
  expect(waysThrough(functionWith(body))).toEqual(expected);
});

test('`finally` blocks within each other do not double the graph at each level', () => {
  const sizeAt = depth => allSteps(functionWith('try { a(); } finally {'.repeat(depth) + '}'.repeat(depth))).length;
  expect(sizeAt(12)).toBeLessThan(3 * sizeAt(6));
});

const { statement } = fc.letrec(tie => {
  const block = fc.array(tie('statement'), { maxLength: 3 }).map(statements => `{ ${statements.join(' ')} }`);
  const withBlocks = (count, write) => fc.array(block, { minLength: count, maxLength: count }).map(write);
  return {
    statement: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('a();', 'x && a();', 'return a();', 'if (x) return;', 'throw x;'),
      withBlocks(2, ([first, second]) => `if (x) ${first} else ${second}`),
      withBlocks(1, ([body]) => `while (a()) ${body}`),
      withBlocks(1, ([body]) => `while (true) ${body}`),
      withBlocks(2, ([first, second]) => `try ${first} catch ${second}`),
      withBlocks(2, ([first, second]) => `try ${first} finally ${second}`),
    ),
  };
});

test('what is worked out for a whole function agrees with a search for each node', () => {
  const options = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 150) };
  const bodies = fc.sample(fc.array(statement, { minLength: 1, maxLength: 3 }), options);
  const program = new Program(bodies.map((body, index) => `function f${index}(x) { ${body.join(' ')} }`).join('\n'));
  const calls = program.nodes(ts.isCallExpression);
  const statements = program.file().statements;
  for (const call of calls) {
    const fn = statements.find(({ end }) => call.end <= end);
    const wayRound = findPath({ from: entryOf(fn), to: exits, unless: at(call) });
    const wayOut = findPath({ from: stepsAt(call), to: exits, throws: always });
    expect([isOnEveryWayOut(call), canExitAfter(call)], fn.getText()).toEqual([!wayRound, Boolean(wayOut)]);
  }
  expect(new Set(calls.map(isOnEveryWayOut)).size).toBe(2);
});
