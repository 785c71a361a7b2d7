import * as ts from 'typescript/ast';
import { TypeFlags } from 'typescript/sync';
import { isEventName } from '../../analysis/callbacks/events.js';
import { isAsyncAssertion } from '../../analysis/callbacks/throw-assertions.js';
import type { Facts } from '../../analysis/facts.js';
import { hasCodeAfter, milestoneRightAfter } from '../../analysis/flow/followers.js';
import { isDroppedByHabit, isUsuallyAwaited, startsManyThings } from '../../analysis/flow/habits.js';
import { reportsToListeners } from '../../analysis/flow/listeners.js';
import { pipelineOf } from '../../analysis/flow/promise-flow.js';
import { isMarkedAsBackground } from '../../analysis/flow/remarks.js';
import { endsProgram } from '../../analysis/runtime/programs.js';
import { isInPage, isInTest, onlyLogsRejections } from '../../analysis/runtime/realm.js';
import { isSleep } from '../../analysis/runtime/timers.js';
import { isInCleanUp } from '../../analysis/signals/clean-up.js';
import { isRateLimited } from '../../analysis/summaries/bodies.js';
import { endlessLoopBehind } from '../../analysis/summaries/endless.js';
import { canReject } from '../../analysis/summaries/rejection.js';
import { isSettledByOthers } from '../../analysis/summaries/settlement.js';
import { endsAtOnce, standsForWork } from '../../analysis/summaries/suspension.js';
import { asAssignment, calleeOf, quote } from '../../analysis/syntax/expressions.js';
import {
  enclosingFunction,
  functionName,
  hasAwait,
  isAsync,
  isInAsyncCode,
  returnedBy,
} from '../../analysis/syntax/functions.js';
import { staticMethodOf } from '../../analysis/syntax/scope.js';
import { catchFor, endsByThrowing, isAroundAwait, statementOf } from '../../analysis/syntax/statements.js';
import { containerOf, nodesIn, ownNodesIn } from '../../analysis/syntax/tree.js';
import { isLazy, isPromise, presenceOf } from '../../analysis/types/promise-values.js';
import { membersOf } from '../../analysis/types/types.js';
import { type Level, relatedAt } from '../rule.js';
import { lacksCatch, mayBeDropped, mayEndLater, type Verdict } from './background-verdicts.js';

export function verdictOn(facts: Facts, promise: ts.Node): Verdict {
  const name = quote(promise);
  if (isLazy(facts, promise)) {
    return {
      level: 'error',
      problem: `${name} builds a query that runs only when awaited, so it never runs.`,
      help: 'Await it.',
    };
  }
  if (isSleep(facts, promise)) {
    return { level: 'error', problem: `Nothing waits for ${name}, so there is no pause here.`, help: 'Await it.' };
  }
  if (losesNothing(facts, promise)) {
    return { level: 'strict', problem: `Nothing waits for ${name}.`, help: 'Await it, or mark it with `void`.' };
  }
  if (!canReject(facts, promise)) return mayEndLater(facts, promise);
  if (mayGiveNothing(facts, promise) || isOnlySometimesPromise(facts, promise)) return mayBeDropped(facts, promise);
  if ((isMarkedAsBackground(promise) || reportsToListeners(promise)) && !catchFor(promise))
    return lacksCatch(facts, promise);
  // A test starts work in order to look at it while it runs.
  if (isInTest(facts, promise) && !isAsyncAssertion(promise) && !isUsuallyAwaited(promise)) {
    return escapesCatch(facts, promise) ?? lacksCatch(facts, promise);
  }
  return (
    outrunsNextStep(facts, promise) ??
    escapesCatch(facts, promise) ??
    leavesFunctionEmpty(facts, promise) ??
    lacksCatch(facts, promise)
  );
}

export function verdictOnList(facts: Facts, list: ts.Node): Verdict {
  const isHarmless = (!isInAsyncCode(list) || endsAtOnce(list)) && !canReject(facts, list);
  return {
    level: isHarmless ? 'strict' : levelByWhatFollows(list),
    problem: `Nothing waits for the promises that ${quote(list)} makes, so this function goes on before they have settled.`,
    help: 'Await them with `Promise.all`.',
  };
}

function levelByWhatFollows(list: ts.Node): Level {
  return isInAsyncCode(list) && hasCodeAfter(list) ? 'error' : 'warn';
}

function mayGiveNothing(facts: Facts, call: ts.Node): boolean {
  return membersOf(facts, facts.typeOf(call)).some(member => member.flags & TypeFlags.Void);
}

/** After `?.`, a missing result says only that there was nothing to call. */
function isOnlySometimesPromise(facts: Facts, call: ts.Node): boolean {
  const presence = presenceOf(facts, call);
  return presence === 'sometimes' || (presence === 'optional' && !ts.isOptionalChain(call));
}

function isPlainCall(promise: ts.Node): boolean {
  return pipelineOf(promise).links.length === 0;
}

function losesNothing(facts: Facts, promise: ts.Node): boolean {
  if (isRateLimited(facts, promise)) return true;
  // Node prints the rejection of a program's last statement and exits with 1, which is what is wanted.
  if (endsProgram(statementOf(promise) ?? promise)) return true;
  if (canReject(facts, promise)) return false;
  // A page's toasts and dialogs are meant to be left running.
  if (isInPage(facts, promise)) return true;
  // Code that awaits nothing could not have waited, and a `.then` says what is meant to come afterwards.
  return !isPlainCall(promise) || !isInAsyncCode(promise) || !standsForWork(facts, promise);
}

/** A short `try` was written for the calls in it. A long one is a net under everything. */
const MOST_CALLS_IN_PURPOSEFUL_TRY = 5;

function escapesCatch(facts: Facts, promise: ts.Node): Verdict | undefined {
  const handler = catchFor(promise);
  if (!handler) return undefined;
  // Whoever writes `.then` knows that the call goes on, and deals with its answer there.
  const isSlight = onlyLogs(handler) || endsByThrowing(handler) || !isPlainCall(promise);
  const losesLittle = isSlight && onlyLogsRejections(facts, promise);
  return {
    level: wasWrittenFor(handler, promise) && !losesLittle ? 'error' : 'warn',
    problem: `Nothing waits for ${quote(promise)}, so if its promise rejects, the \`catch\` around it does not see that.`,
    help: 'Await it, or give it a `.catch` if it is meant to run in the background.',
    related: [relatedAt(handler, 'this catch does not see the failure')],
  };
}

/** A `try` that awaits something else was written for that, unless this kind of call is mostly awaited too. */
function wasWrittenFor(handler: ts.CatchClause, promise: ts.Node): boolean {
  if (isAroundAwait(handler)) return isUsuallyAwaited(promise);
  const guarded = ownNodesIn((handler.parent as ts.TryStatement).tryBlock, ts.SyntaxKind.CallExpression);
  return guarded.length <= MOST_CALLS_IN_PURPOSEFUL_TRY;
}

/** A `catch` that does no more than a page does by itself with a rejection. */
function onlyLogs(handler: ts.CatchClause): boolean {
  if (nodesIn(handler, ts.SyntaxKind.ThrowStatement).length > 0) return false;
  if (nodesIn(handler, ts.SyntaxKind.BinaryExpression).some(asAssignment)) return false;
  return nodesIn(handler, ts.SyntaxKind.CallExpression).every(call => staticMethodOf(call, 'console'));
}

function outrunsNextStep(facts: Facts, promise: ts.Node): Verdict | undefined {
  if (!isPlainCall(promise) || isInCleanUp(promise, containerOf(promise))) return undefined;
  const next = milestoneRightAfter(promise);
  // No step can have been meant to come after a loop that never ends.
  if (!next || endlessLoopBehind(facts, promise) || isDroppedByHabit(promise)) return undefined;
  if (isSettledByOthers(facts, promise)) return undefined;
  // A page often starts work on the side, but hardly with a function that it awaits in the next line.
  if (isInPage(facts, promise) && !awaitsSameCallee(next, promise)) return undefined;
  return {
    level: 'error',
    problem: `Nothing waits for ${quote(promise)}, so the next step starts before it has finished. If it rejects, nothing handles that.`,
    help: 'Await it, or give it a `.catch` if it is meant to run in the background.',
    related: [relatedAt(next, 'this does not wait for it')],
  };
}

/** A function that is async and awaits nothing was written to await this, unless it starts several things. */
function leavesFunctionEmpty(facts: Facts, promise: ts.Node): Verdict | undefined {
  const fn = enclosingFunction(promise);
  if (!fn || !isAsync(fn) || hasAwait(fn) || !isPlainCall(promise)) return undefined;
  if (onlyLogsRejections(facts, promise) || isInCleanUp(promise, fn)) return undefined;
  if (isEventName(functionName(fn) ?? '')) return undefined;
  if (isDroppedByHabit(promise) || startsManyThings(facts, promise)) return undefined;
  // It may be async for the promise that it returns.
  if (returnedBy(fn).some(result => isPromise(facts, result))) return undefined;
  return {
    level: 'error',
    problem: `Nothing waits for ${quote(promise)}, so this async function resolves before it has finished. If it rejects, nothing handles that.`,
    help: 'Await it, or give it a `.catch` if it is meant to run in the background.',
  };
}

function awaitsSameCallee(next: ts.Node, promise: ts.Node): boolean {
  const awaited = ts.isAwaitExpression(next) ? calleeOf(next.expression) : undefined;
  return awaited !== undefined && awaited.getText() === calleeOf(promise)?.getText();
}
