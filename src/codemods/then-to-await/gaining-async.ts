// Whether the function that returns a pipeline can turn async without any of its callers noticing.

import * as ts from 'typescript/ast';
import { isTestCall } from '../../analysis/callbacks/known-hosts.js';
import { throwExpectedBy } from '../../analysis/callbacks/throw-assertions.js';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { referencesIn } from '../../analysis/references/references.js';
import { asMethodCall, hostCallOf, quote, withWrappers } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, isAsync, isFunction } from '../../analysis/syntax/functions.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { containerOf, isJavaScript, ownNodesIn } from '../../analysis/syntax/tree.js';
import { isPlainPromise, mayReturnNothing, returnsOnlyPlainPromises } from '../../analysis/untyped/promises.js';
import { factsAt } from '../../analysis/untyped/sources.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { type Blocker, blockerOf } from '../propagate/blockers.js';
import { doneParameterOf } from '../propagate/done-tests.js';
import { alwaysReturnsPromise } from '../propagate/make-async.js';

/** Decided once for a function, however many pipelines it returns. */
export function requireCanGainAsync(planner: Planner, facts: Facts, container: ts.Node): void {
  const blocker = planner.decide('gains async', container, () => {
    return blockerOf(facts, container) ?? (isFunction(container) ? visibleChangeOf(facts, container) : undefined);
  });
  if (blocker) throw new Refusal(container, blocker.reason, blocker.advice);
}

function visibleChangeOf(facts: Facts, fn: FunctionNode): Blocker | undefined {
  if (doneParameterOf(facts, fn)) return { reason: 'the test takes a callback, so it must not be async as well' };
  if (isResultAlwaysResolved(facts, fn)) return undefined;
  if (isAsync(fn) || !keepsItsType(facts, fn))
    return { reason: 'the function does not always return a promise, so making it async would change its type' };
  const calls = referencesIn(facts.codebase).callsOf(fn);
  const extended = calls.find(usesMoreThanPromise);
  if (extended) return { reason: `${quote(extended.parent)} needs more of the result than a native promise has` };
  if (!isExpectedToThrow(facts, fn) && !calls.some(call => expectsThrowAtOnce(facts, fn, call))) return undefined;
  return { reason: 'a caller expects the function to throw at once, and an async one would reject instead' };
}

function keepsItsType(facts: Facts, fn: FunctionNode): boolean {
  // Nothing checks what JSDoc says.
  if (isJavaScript(fn) && mayReturnNothing(fn)) return false;
  return alwaysReturnsPromise(facts, fn) || returnsOnlyPlainPromises(facts, fn);
}

/** A test runner and a promise treat a value like a promise of it, and an error like a rejection. */
export function isResultAlwaysResolved(facts: Facts, fn: ts.Node): boolean {
  const host = hostCallOf(fn)?.call;
  if (!host) return false;
  return isTestCall(facts, host) || (asMethodCall(host, PROMISE_METHODS) !== undefined && isPlainPromise(facts, host));
}

function usesMoreThanPromise(call: ts.Node): boolean {
  const { parent } = withWrappers(call);
  return ts.isPropertyAccessExpression(parent) && !PROMISE_METHODS.has(parent.name.text);
}

function expectsThrowAtOnce({ codebase }: Facts, fn: FunctionNode, call: ts.Node): boolean {
  if (isExpectedToThrow(factsAt(codebase, call), containerOf(call))) return true;
  if (!catchFor(call) || destinationOf(call).kind === 'awaited') return false;
  return ownNodesIn(fn, ts.SyntaxKind.ThrowStatement).length > 0;
}

function isExpectedToThrow(facts: Facts, fn: ts.Node): boolean {
  const host = isFunction(fn) ? hostCallOf(fn) : undefined;
  return host !== undefined && throwExpectedBy(facts, host) === 'throw';
}
