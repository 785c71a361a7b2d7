import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { discardedOperandsOf, unownedWorkAt } from '../../analysis/flow/dropped-promises.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { allowsTopLevelAwait, isInSyncOnlyPosition } from '../../analysis/runtime/awaitability.js';
import { closesSharedIterator, endlessLoopBehind } from '../../analysis/summaries/endless.js';
import { canReject, isHandled } from '../../analysis/summaries/rejection.js';
import { isSettledByTemplate } from '../../analysis/syntax/components.js';
import { methodNameOf, quote, withoutParentheses, withWrappers } from '../../analysis/syntax/expressions.js';
import {
  awaitsIn,
  type FunctionNode,
  isAsync,
  isInlineFunction,
  returnedBy,
  withOverloads,
} from '../../analysis/syntax/functions.js';
import { catchFor, cleanUpFor } from '../../analysis/syntax/statements.js';
import { containerOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { includesPromise, isAlwaysPromise, isNativePromise } from '../../analysis/types/promise-types.js';
import { isPromise, isSettledAtOnce } from '../../analysis/types/promise-values.js';
import { isAny, returnTypeOfFunction } from '../../analysis/types/types.js';
import { awaitInPlace } from '../editor/awaits.js';
import type { Edit } from '../editor/edit.js';
import { addAsyncModifier, promiseReturnType } from '../editor/signatures.js';
import { joinArray } from '../fix/promises.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { hazardOfAwaiting } from '../safety/await-hazards.js';
import { vetAsync } from '../safety/vet-async.js';
import { arrayCallOf, convertToLoop } from './array-loops.js';
import { requireCanBeAsync } from './blockers.js';
import { requireComponentCanWaitAt } from './components.js';
import { allowAwaitInContinuation, isContinuation } from './continuations.js';
import { allowAwaitInDoneTest, doneParameterOf } from './done-tests.js';
import { moveIntoMain, reportFailureOfLastCall } from './entry-scripts.js';
import { followDeclaration, followValue } from './follow.js';
import { expectRejection, soleCallOf } from './rejection-assertions.js';
import { isForwardingRoute } from './routes.js';
import { earlyThrowBlockerOf } from './thrown-at-once.js';
import { keepsUntypedPromise } from './untyped-promises.js';

/** What it takes for `await` to be allowed at a node. This is where every chain goes up a level. */
export function allowAwaitAt(planner: Planner, node: ts.Node): Change[] {
  if (isInSyncOnlyPosition(node))
    throw new Refusal(
      node,
      `${quote(node)} stands in a parameter initialiser, namespace or decorator, where \`await\` is not allowed`,
      'Move it into the body of a function.',
    );
  requireComponentCanWaitAt(node);
  const container = containerOf(node);
  if (!ts.isSourceFile(container))
    return isAsync(container) ? keepTurnsInOrder(planner, container) : [makeAsync(planner, container)];
  return allowsTopLevelAwait(planner.factsAt(container), container) ? [] : [moveIntoMain(planner, node)];
}

/** An async callback of `forEach` that waits for nothing yet does its turns in order. Only a loop keeps that. */
function keepTurnsInOrder(planner: Planner, callback: ts.Node): Change[] {
  if (!planner.options.namesFunction || !isInlineFunction(callback)) return [];
  const facts = planner.factsAt(callback);
  const call = arrayCallOf(facts, callback);
  if (!call || methodNameOf(call) !== 'forEach') return [];
  return awaitsIn(callback).some(each => mayWait(facts, each)) ? [] : [convertToLoop(planner, call)];
}

function mayWait(facts: Facts, point: ts.AwaitExpression | ts.ForOfStatement): boolean {
  if (!ts.isAwaitExpression(point)) return true;
  const type = facts.typeOf(point.expression);
  return isAny(type) || includesPromise(facts, type);
}

export function makeAsync(planner: Planner, container: ts.Node): Change {
  const isInlined = arrayCallOf(planner.factsAt(container), planner.codebase.ownNode(container)) !== undefined;
  const label = isInlined ? 'turned into a loop' : 'made async';
  return planner.change('async', container, (fn, facts) => planAsync(planner, facts, fn), label);
}

function planAsync(planner: Planner, facts: Facts, fn: ts.Node): Plan {
  if (planner.options.namesFunction && isContinuation(facts, fn)) {
    const { edits = [], requires = [] } = allowAwaitInContinuation(planner, fn);
    return { edits, requires: [...requires, ...consequencesIn(planner, facts, fn)] };
  }
  requireCanBeAsync(facts, fn);
  const consequences = consequencesIn(planner, facts, fn);
  const arrayCall = arrayCallOf(facts, fn);
  if (arrayCall) return { requires: [convertToLoop(planner, arrayCall), ...consequences] };
  const done = doneParameterOf(facts, fn);
  if (done) return { edits: allowAwaitInDoneTest(facts, fn, done), requires: consequences };
  if (soleCallOf(facts, fn)) return { requires: [expectRejection(planner, fn)] };

  const signatures = withOverloads(fn);
  // Callers of a function that already returns a promise need no change.
  if (alwaysReturnsPromise(facts, fn)) {
    const blocker = earlyThrowBlockerOf(facts, fn);
    if (blocker) throw new Refusal(fn, blocker.reason, blocker.advice);
    return { edits: asyncEdits(facts, fn, signatures.filter(returnsPromiseLike)), requires: consequences };
  }
  const requires = [...followCallers(planner, fn), vetAsync(planner, fn), ...consequences];
  return { edits: asyncEdits(facts, fn, signatures), requires };
}

export function alwaysReturnsPromise(facts: Facts, fn: FunctionNode): boolean {
  const returned = returnTypeOfFunction(facts, fn);
  return returned !== undefined && isAlwaysPromise(facts, returned);
}

/** An async function must be declared to return a `Promise` itself. */
function returnsPromiseLike(signature: ts.SignatureDeclaration): boolean {
  return signature.type?.getText().startsWith('PromiseLike') ?? false;
}

function asyncEdits(facts: Facts, fn: FunctionNode, retyped: readonly ts.SignatureDeclaration[]): Edit[] {
  const types = retyped.flatMap(signature => promiseReturnType(facts, signature));
  return [addAsyncModifier(fn), ...types];
}

function followCallers(planner: Planner, fn: FunctionNode): Change[] {
  if (!isInlineFunction(fn)) return [followDeclaration(planner, fn)];
  const hasOwnName = ts.isFunctionExpression(fn) && fn.name !== undefined;
  return hasOwnName ? [followValue(planner, fn), followDeclaration(planner, fn)] : [followValue(planner, fn)];
}

/** Code that was harmless in a synchronous function, and would be a bug in an async one. */
function consequencesIn(planner: Planner, facts: Facts, fn: FunctionNode): Change[] {
  const dropped = ownNodesIn(fn, SyntaxKind.ExpressionStatement)
    .flatMap(statement => discardedOperandsOf(statement.expression))
    .flatMap(operand => awaitIfDropped(planner, facts, operand));
  const escaping = returnedBy(fn).filter(result => escapesItsCatch(facts, result));
  return [...dropped, ...escaping.map(result => awaitPromise(planner, result))];
}

function awaitIfDropped(planner: Planner, facts: Facts, operand: ts.Node): Change[] {
  const work = unownedWorkAt(facts, operand);
  if (!work || planner.isSuppressed('floating-promise', operand)) return [];
  // What can reject was no more harmless before, and is a finding of its own.
  if (canReject(facts, operand) || isLeftToRun(planner, facts, operand)) return [];
  return [work === 'array' ? joinArray(planner, operand) : awaitPromise(planner, operand)];
}

/** Work that a synchronous function started stays in the background, unless the user wants all of it awaited. */
function isLeftToRun({ options }: Planner, facts: Facts, promise: ts.Node): boolean {
  if (options.unsafe) return false;
  return options.needsEvidence || hazardOfAwaiting(facts, promise) !== undefined;
}

/** Whether a promise is returned from a `try` whose `catch` will not see it reject. */
function escapesItsCatch(facts: Facts, result: ts.Node): boolean {
  if (ts.isAwaitExpression(result) || !catchFor(result)) return false;
  // `return Promise.reject(error)` is meant to get past the `catch`.
  if (isSettledAtOnce(facts, result)) return false;
  return isPromise(facts, result) && !isHandled(facts, result) && canReject(facts, result);
}

/** Refuses to await a promise that may never settle. */
export function requireItEnds(facts: Facts, promise: ts.Node): void {
  if (closesSharedIterator(facts, promise))
    throw new Refusal(
      promise,
      '`return()` waits for a `next()` that is under way, which may never end',
      'Give it a `.catch`.',
    );
  const loop = endlessLoopBehind(facts, promise);
  if (loop)
    throw new Refusal(
      loop,
      `${quote(promise)} loops for ever, so an await would never return`,
      'Give the call a `.catch`.',
    );
}

/** Awaits what is a promise already. */
export function awaitPromise(planner: Planner, expression: ts.Node): Change {
  return planner.change('await', expression, (promise, facts) => {
    requireItEnds(facts, promise);
    const report = reportFailureOfLastCall(planner, promise);
    if (report) return { edits: [report] };
    const outer = withWrappers(promise);
    const isOnlyParenthesised = withoutParentheses(outer) === promise && !ts.isVoidExpression(outer.parent);
    const keepsTypes = isStatementOfAsyncCode(promise) && isNativePromise(facts, facts.typeOf(promise));
    const edits = awaitInPlace(isOnlyParenthesised ? promise : outer).map(edit => ({ ...edit, keepsTypes }));
    return { edits, requires: allowAwaitAt(planner, promise) };
  });
}

function isStatementOfAsyncCode(call: ts.Node): boolean {
  return ts.isExpressionStatement(call.parent) && isAsync(containerOf(call));
}

/** Awaits a call whose callee is about to return a promise. */
export function awaitCall(planner: Planner, invocation: ts.Node): Change {
  return planner.change('await', invocation, (call, facts) => {
    const { kind } = destinationOf(call);
    const type = facts.typeOf(call);
    if (kind === 'awaited' || isSettledByTemplate(call) || isAlwaysPromise(facts, type)) return {};
    if (keepsUntypedPromise(planner, facts, call)) return {};
    if (includesPromise(facts, type) && kind !== 'returned' && kind !== 'dropped') {
      throw new Refusal(
        call,
        `${quote(call)} gives a promise only some of the time, and this caller may depend on when`,
        'Await it here by hand, and run this again.',
      );
    }
    if (kind === 'dropped' || kind === 'voided') requireItEnds(facts, call);
    const report = reportFailureOfLastCall(planner, call);
    if (report) return { edits: [report] };
    return { edits: isTailCall(facts, call) ? [] : awaitInPlace(call), requires: allowAwaitAt(planner, call) };
  });
}

/** Whether a call's promise can be returned as it is. */
function isTailCall(facts: Facts, call: ts.Node): boolean {
  const { kind, by } = destinationOf(call);
  if (kind !== 'returned' || call.parent !== by) return false;
  if (catchFor(call) || cleanUpFor(call)) return false;
  // A route is about to get a `catch`.
  if (isForwardingRoute(facts, containerOf(call))) return false;
  // The body of an array callback becomes that of a loop, where nothing would await what it returns.
  return !arrayCallOf(facts, containerOf(call));
}
