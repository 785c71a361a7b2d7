// A function without a type may return a promise already. An `await` would then take it from a caller that wants it.

import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf, joinOf } from '../../analysis/flow/promise-flow.js';
import { calleeNameOf, hostCallOf, quote, withWrappers } from '../../analysis/syntax/expressions.js';
import { usesOf } from '../../analysis/syntax/scope.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { ancestorsOf } from '../../analysis/syntax/tree.js';
import { isOpaque } from '../../analysis/types/types.js';
import { callsOfAnyType } from '../../analysis/untyped/members.js';
import { promiseLibraryBehind } from '../../analysis/untyped/promises.js';
import { functionRunBy } from '../../analysis/untyped/sources.js';
import { PROMISE_ASSERTIONS, PROMISE_MATCHERS } from '../../knowledge/testing.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

/** Whether an untyped call is used as a promise, and so stays as it is. Refuses one that may or may not be. */
export function keepsUntypedPromise(planner: Planner, facts: Facts, call: ts.Node): boolean {
  if (!isOpaque(facts.typeOf(call))) return false;
  const isWanted = isUsedAsPromise(call);
  if (!isWanted && !hasCallerThatWantsPromise(planner, call)) return false;
  const library = promiseLibraryBehind(facts, call);
  if (library) {
    const reason = `${quote(call)} may give a promise of \`${library}\`, whose methods an async function would lose`;
    throw new Refusal(call, reason, 'Make the function async by hand.');
  }
  if (destinationOf(call).kind === 'returned') return false;
  if (isWanted && !catchFor(call) && localUsesOf(call).every(takesAnyPromise)) return true;
  const reason = `${quote(call)} may give a promise already, and this caller may depend on not waiting for it`;
  throw new Refusal(call, reason, 'Await it here by hand, and run this again.');
}

function hasCallerThatWantsPromise(planner: Planner, call: ts.Node): boolean {
  const fn = functionRunBy(planner.codebase, call);
  if (!fn) return false;
  return planner.decide('wanted as promise', fn, () => callsOfAnyType(planner.codebase, fn).some(isUsedAsPromise));
}

function isUsedAsPromise(call: ts.Node): boolean {
  const uses = localUsesOf(call);
  const isAwaitedLater = (use: ts.Node): boolean => use !== call && destinationOf(use).kind === 'awaited';
  return uses.some(use => wantsPromise(use) || isAwaitedLater(use));
}

/** The uses of the variable that a call's result is put into, or else the call itself. */
function localUsesOf(call: ts.Node): readonly ts.Node[] {
  const { kind, by } = destinationOf(call);
  return kind === 'local' ? usesOf(by) : [call];
}

function takesAnyPromise(value: ts.Node): boolean {
  const { kind } = destinationOf(value);
  return kind === 'awaited' || wantsPromise(value);
}

function wantsPromise(value: ts.Node): boolean {
  return destinationOf(value).kind === 'piped' || isListedInJoin(value) || isAssertedAsPromise(value);
}

/** Not the list itself, as in `Promise.all(jobs())`. */
function isListedInJoin(value: ts.Node): boolean {
  return ts.isArrayLiteralExpression(withWrappers(value).parent) && joinOf(value) !== undefined;
}

/** As in `assert.rejects(value)`, `expect(value).resolves` and `value.should.eventually`. */
function isAssertedAsPromise(value: ts.Node): boolean {
  const host = hostCallOf(value);
  if (host?.index === 0 && PROMISE_ASSERTIONS.has(calleeNameOf(host.call) ?? '')) return true;
  const subject = host?.index === 0 && calleeNameOf(host.call) === 'expect' ? host.call : value;
  return ancestorsOf(subject)
    .filter(ts.isPropertyAccessExpression)
    .some(access => access.getStart() === subject.getStart() && PROMISE_MATCHERS.has(access.name.text));
}
