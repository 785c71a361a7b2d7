import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { always, entryOf, findPaths, suspends } from '../../analysis/flow/paths.js';
import { chainOf } from '../../analysis/flow/promise-flow.js';
import { isExclusive } from '../../analysis/shared-state.js';
import { calleeNameOf, unwrap } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, hasAwait, returnedBy } from '../../analysis/syntax/functions.js';
import { isTimerCall } from '../../analysis/timers.js';
import { functionCalledBy, functionOf } from '../../analysis/types/definitions.js';
import { mentions, relatedAt, type Rule } from '../rule.js';

export const overlappingInterval: Rule = {
  id: 'overlapping-interval',
  family: 'Races',
  level: 'warn',
  summary: '`setInterval` with a callback that awaits.',
  why: 'The interval does not wait for the last run. When the work gets slow, runs overlap and pile up, just when the system can least bear it.',
  silentWhen: 'A busy flag or a lock guards the work, or the callback clears the interval before it awaits.',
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

/** Looks into a callee too, since that is where the busy flag often is. */
function unguardedAwaitIn(facts: Facts, fn: FunctionNode, depth: number): ts.Node | undefined {
  const calleeOfWait = (promise: ts.Node): FunctionNode | undefined => (depth < 2 ? functionCalledBy(facts, chainOf(promise).head) : undefined);
  const isGuardedWithin = (promise: ts.Node): boolean => {
    const callee = calleeOfWait(promise);
    return /^(?:runExclusive|acquire)$/.test(calleeNameOf(unwrap(promise)) ?? '') || unwrap(promise).getText().includes('locks.request(') || (callee !== undefined && hasAwait(callee) && !unguardedAwaitIn(facts, callee, depth + 1));
  };
  const waits = findPaths({ from: entryOf(fn), to: suspends, unless: ({ node }) => calleeNameOf(node) === 'clearInterval', throws: always }).map(({ end }) => end.node);
  const own = waits.find(wait => !isExclusive(wait) && !(ts.isAwaitExpression(wait) && isGuardedWithin(wait.expression)));
  const [forwarded] = waits.length === 0 ? returnedBy(fn).flatMap(result => functionCalledBy(facts, result) ?? []) : [];
  return own ?? (forwarded && depth < 2 ? unguardedAwaitIn(facts, forwarded, depth + 1) : undefined);
}
