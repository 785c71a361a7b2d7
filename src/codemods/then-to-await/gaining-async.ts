// Whether the function that returns a pipeline can turn async without any of its callers noticing.

import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { asMethodCall, hostCallOf, quote, withWrappers } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, isAsync, isFunction } from '../../analysis/syntax/functions.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import { callsOfAnyType } from '../../analysis/untyped/members.js';
import { isPlainPromise, mayReturnNothing, returnsOnlyPlainPromises } from '../../analysis/untyped/promises.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { type Blocker, blockerOf } from '../propagate/blockers.js';
import { doneParameterOf, runsTest } from '../propagate/done-tests.js';
import { alwaysReturnsPromise } from '../propagate/make-async.js';
import { earlyThrowBlockerOf } from '../propagate/thrown-at-once.js';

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
  const extended = callsOfAnyType(facts.codebase, fn).find(usesMoreThanPromise);
  if (extended) return { reason: `${quote(extended.parent)} needs more of the result than a native promise has` };
  return earlyThrowBlockerOf(facts, fn);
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
  return runsTest(facts, host) || (asMethodCall(host, PROMISE_METHODS) !== undefined && isPlainPromise(facts, host));
}

function usesMoreThanPromise(call: ts.Node): boolean {
  const { parent } = withWrappers(call);
  return ts.isPropertyAccessExpression(parent) && !PROMISE_METHODS.has(parent.name.text);
}
