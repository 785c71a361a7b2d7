import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { always, entryOf, findPaths, suspends } from '../../analysis/flow/paths.js';
import { isJoin, pipelineOf } from '../../analysis/flow/promise-flow.js';
import { callsPlatform } from '../../analysis/runtime/platform-calls.js';
import { isTimerCall } from '../../analysis/runtime/timers.js';
import { isExclusive, isLockCall } from '../../analysis/shared-state/locks.js';
import { standsForWork } from '../../analysis/summaries/suspension.js';
import { asMethodCall, calleeNameOf, isReference } from '../../analysis/syntax/expressions.js';
import { callsMadeBy, type FunctionNode, hasAwait } from '../../analysis/syntax/functions.js';
import { throughConstant } from '../../analysis/syntax/scope.js';
import { functionCalledBy, functionOf } from '../../analysis/types/definitions.js';
import { numberOf } from '../../analysis/types/numbers.js';
import { SET_INTERVAL } from '../../knowledge/platform.js';
import { relatedAt, type Rule, type RuleContext } from '../rule.js';

export const overlappingInterval: Rule = {
  id: 'overlapping-interval',
  family: 'Races',
  level: 'warn',
  slightIn: ['page'],
  summary: '`setInterval` with a callback that awaits.',
  why: `The interval does not wait for the last run. When the work gets slow, runs overlap and pile up, just when the
system can least bear it.`,
  levels: `Only under the strict preset in a page, for a poll that ends itself, or if the period may be five seconds or
more.`,
  silentWhen: `A busy flag or a lock guards the work, each run first awaits the promises of those before it, or the
callback clears the interval before it awaits.`,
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
  visit: { [SyntaxKind.CallExpression]: checkInterval },
};

/** How many calls deep to look for a busy flag. */
const MOST_CALLS_FOLLOWED = 2;
/** Few runs last this long. */
const LONG_PERIOD_MS = 5000;

function checkInterval(call: ts.CallExpression, { facts, report }: RuleContext): void {
  const [callback, period] = call.arguments;
  if (!callback || !startsInterval(facts, call)) return;
  const fn = functionOf(facts, callback);
  if (!fn) return;
  const wait = unguardedAwaitIn(facts, fn, 0);
  if (!wait) return;
  const mayBeLong = period !== undefined && (numberOf(facts, period) ?? Infinity) >= LONG_PERIOD_MS;
  report({
    at: call,
    level: mayBeLong || pollsUntilDone(facts, fn) ? 'strict' : 'warn',
    problem: 'The interval does not wait for its callback, so a slow run overlaps with the next.',
    help: 'Schedule each run with `setTimeout` when the last has finished, or skip a run while one is going.',
    related: [relatedAt(wait, 'the next run can start during this await')],
  });
}

function startsInterval(facts: Facts, call: ts.CallExpression): boolean {
  return isTimerCall(facts, call, 'setInterval') || callsPlatform(facts, call, SET_INTERVAL);
}

function unguardedAwaitIn(facts: Facts, fn: FunctionNode, depth: number): ts.Node | undefined {
  const firstWaits = findPaths({
    from: entryOf(fn),
    to: suspends,
    unless: step => endsInterval(facts, step.node),
    throws: always,
  });
  return firstWaits.map(path => path.end.node).find(wait => !isExclusive(wait) && !takesItsTurn(facts, wait, depth));
}

/** Such a poll only asks, and two questions at once do no harm. */
function pollsUntilDone(facts: Facts, fn: FunctionNode): boolean {
  return facts.questions.within(callsMadeBy(fn), call => endsInterval(facts, call)).includes(true);
}

/** By itself, or through a helper. */
function endsInterval(facts: Facts, node: ts.Node): boolean {
  if (!ts.isCallExpression(node)) return false;
  const helper = functionCalledBy(facts, node);
  return [node, ...(helper ? callsMadeBy(helper) : [])].some(call => calleeNameOf(call) === 'clearInterval');
}

/** Whether what is awaited keeps runs apart: a lock, earlier runs, or a callee that has a busy flag or ends at once. */
function takesItsTurn(facts: Facts, wait: ts.Node, depth: number): boolean {
  if (!ts.isAwaitExpression(wait)) return false;
  const { head: promise } = pipelineOf(wait.expression);
  if (isLockCall(promise) || !standsForWork(facts, promise)) return true;
  if (isEarlierWork(facts, promise)) return true;
  if (depth >= MOST_CALLS_FOLLOWED) return false;
  const callee = functionCalledBy(facts, promise);
  return callee !== undefined && hasAwait(callee) && !unguardedAwaitIn(facts, callee, depth + 1);
}

/** A stored promise, or a join of stored promises, that this run has not started itself. */
function isEarlierWork(facts: Facts, promise: ts.Node): boolean {
  const stored = isJoin(promise) && ts.isCallExpression(promise) ? promise.arguments[0] : promise;
  if (!stored || !isReference(stored)) return false;
  const value = throughConstant(stored);
  return !asMethodCall(value, 'map') && !functionCalledBy(facts, value);
}
