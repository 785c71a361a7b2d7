import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { always, entryOf, findPaths, suspends } from '../../analysis/flow/paths.js';
import { pipelineOf, isJoin } from '../../analysis/flow/promise-flow.js';
import { isExclusive, isLockCall } from '../../analysis/shared-state/locks.js';
import { asMethodCall, calleeNameOf, isReference } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, hasAwait } from '../../analysis/syntax/functions.js';
import { throughConstant } from '../../analysis/syntax/scope.js';
import { isTimerCall } from '../../analysis/runtime/timers.js';
import { functionCalledBy, functionOf } from '../../analysis/types/definitions.js';
import { mentions, relatedAt, type Rule } from '../rule.js';

export const overlappingInterval: Rule = {
  id: 'overlapping-interval',
  family: 'Races',
  level: 'warn',
  summary: '`setInterval` with a callback that awaits.',
  why: 'The interval does not wait for the last run. When the work gets slow, runs overlap and pile up, just when the system can least bear it.',
  silentWhen:
    'A busy flag or a lock guards the work, each run first awaits the promises of those before it, or the callback clears the interval before it awaits.',
  wrong: `declare function pull(): Promise<void>;

setInterval(async () => {
  await pull().catch(console.error);
}, 1000);`,
  right: `declare function pull(): Promise<void>;

async function poll(): Promise<void> {
  await pull().catch(console.error);
  setTimeout(poll, 1000);
}
setTimeout(poll, 1000);`,
  counterparts: {},
  appliesTo: mentions(/\bsetInterval\b/),
  visit: {
    [SyntaxKind.CallExpression](call, { facts, report }) {
      const [callback] = call.arguments;
      const fn = callback && isTimerCall(facts, call, 'setInterval') ? functionOf(facts, callback) : undefined;
      const wait = fn && unguardedAwaitIn(facts, fn, 0);
      if (!wait) return;
      report({
        at: call,
        problem: 'The interval does not wait for its callback, so a slow run overlaps with the next.',
        help: 'Schedule each run with `setTimeout` when the last has finished, or skip a run while one is going.',
        related: [relatedAt(wait, 'the next run can start during this await')],
      });
    },
  },
};

function unguardedAwaitIn(facts: Facts, fn: FunctionNode, depth: number): ts.Node | undefined {
  const waits = findPaths({
    from: entryOf(fn),
    to: suspends,
    unless: ({ node }) => calleeNameOf(node) === 'clearInterval',
    throws: always,
  }).map(({ end }) => end.node);
  return waits.find(
    wait =>
      !isExclusive(wait) &&
      !(ts.isAwaitExpression(wait) && takesItsTurn(facts, pipelineOf(wait.expression).head, depth)),
  );
}

/** Whether what is awaited keeps runs apart: a lock, the stored promises of earlier runs, or a callee with a busy flag. */
function takesItsTurn(facts: Facts, promise: ts.Node, depth: number): boolean {
  const stored = isJoin(promise) && ts.isCallExpression(promise) ? promise.arguments[0] : promise;
  if (
    isLockCall(promise) ||
    (stored &&
      isReference(stored) &&
      !asMethodCall(throughConstant(stored), 'map') &&
      !functionCalledBy(facts, throughConstant(stored)))
  )
    return true;
  const callee = depth < 2 ? functionCalledBy(facts, promise) : undefined;
  return callee !== undefined && hasAwait(callee) && !unguardedAwaitIn(facts, callee, depth + 1);
}
