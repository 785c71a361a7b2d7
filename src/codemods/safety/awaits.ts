import * as ts from 'typescript/ast';
import { isEventName, namesEventSlot } from '../../analysis/callbacks/events.js';
import { slotOf } from '../../analysis/callbacks/slots.js';
import { isAsyncAssertion } from '../../analysis/callbacks/throw-assertions.js';
import type { Facts } from '../../analysis/facts.js';
import { followsAwaitIn, hasCodeAfter, milestoneAfter } from '../../analysis/flow/followers.js';
import { callsOf } from '../../analysis/flow/habits.js';
import { isLeftToRun } from '../../analysis/flow/promise-flow.js';
import { promisePresenceOf } from '../../analysis/flow/value-uses.js';
import { isInPage, isInTest } from '../../analysis/runtime/realm.js';
import { isSleep } from '../../analysis/runtime/timers.js';
import { bodyCalledBy } from '../../analysis/summaries/bodies.js';
import { canReject } from '../../analysis/summaries/rejection.js';
import { isSettledByOthers } from '../../analysis/summaries/settlement.js';
import { asMethodCall, invocationOf, quote } from '../../analysis/syntax/expressions.js';
import { functionName, isInAsyncCode, isInlineFunction } from '../../analysis/syntax/functions.js';
import { catchFor, statementsOf } from '../../analysis/syntax/statements.js';
import { containerOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { isPlatformOrigin } from '../../analysis/types/origins.js';
import { isLazy } from '../../analysis/types/promise-values.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import type { Problem } from '../../rules/engine/run-rules.js';
import { floatingPromise } from '../../rules/fire-and-forget/floating-promise.js';
import { verdictOn } from '../../rules/fire-and-forget/floating-verdicts.js';
import { CATCH_OR_AWAIT, hazardOfAwaiting, mayNeverEnd } from './await-hazards.js';
import { wasMeantToWait } from './intent.js';
import { doubt, type Risk } from './risk.js';

// Why it is not safe to await one promise, if it is not.

export const PAGE_WOULD_WAIT = 'a page would wait for work that it now leaves to run';

export function riskOfAwait(facts: Facts, problem: Problem, promise: ts.Node): Risk | undefined {
  if (problem.rule !== floatingPromise.id) return riskOfAwaitingValue(facts, problem, promise);
  const hazard = hazardOfAwaiting(facts, promise);
  if (hazard) return hazard;
  if (!wasMeantToWait(facts, promise)) {
    return doubt(promise, `nothing shows that the code was meant to wait for ${quote(promise)}`, CATCH_OR_AWAIT);
  }
  return (
    riskOfWaitingInPage(facts, promise) ??
    riskOfWaitingInVain(facts, promise) ??
    riskOfLosingResult(promise) ??
    riskOfStoppingShort(facts, promise)
  );
}

/** The code uses the promise as its result. */
function riskOfAwaitingValue(facts: Facts, { help }: Problem, promise: ts.Node): Risk | undefined {
  if (isSettledByOthers(facts, promise)) return mayNeverEnd(facts, promise);
  if (promisePresenceOf(facts, promise) !== 'sometimes') return undefined;
  return doubt(promise, `${quote(promise)} may never be a promise in this place`, help);
}

/** In a page, the next await or what comes after the `try` is what the user is waiting to see. */
function riskOfWaitingInPage(facts: Facts, promise: ts.Node): Risk | undefined {
  if (!isInPage(facts, promise) || isInTest(facts, promise)) return undefined;
  const guard = catchFor(promise)?.parent;
  const holdsUpMore = guard !== undefined && statementsOf(guard.parent)?.at(-1) !== guard;
  const holdsUpStep = milestoneAfter(promise) !== undefined && !isSleep(facts, promise);
  return holdsUpMore || holdsUpStep || !isInAsyncCode(promise)
    ? doubt(promise, PAGE_WOULD_WAIT, CATCH_OR_AWAIT)
    : undefined;
}

function riskOfWaitingInVain(facts: Facts, promise: ts.Node): Risk | undefined {
  if (isSleep(facts, promise) || isLazy(facts, promise)) return undefined;
  const name = quote(promise);
  if (!canReject(facts, promise)) {
    if (hasCodeAfter(promise)) return undefined;
    return doubt(promise, `${name} cannot fail, and no step follows it`, 'Mark it with `void`, or await it.');
  }
  if (catchFor(promise)) return undefined;
  const fn = containerOf(promise);
  if (isListener(facts, fn)) {
    return doubt(promise, `a failure of ${name} would still go unhandled, and end this listener too`, CATCH_OR_AWAIT);
  }
  if (hasCodeAfter(promise) || !isNeverWaitedFor(fn)) return undefined;
  return doubt(promise, 'no step follows it, and nothing waits for this function either', CATCH_OR_AWAIT);
}

function isListener(facts: Facts, fn: ts.Node): boolean {
  if (!isInlineFunction(fn)) return isEventName(functionName(fn) ?? '');
  const slot = slotOf(facts, fn);
  return slot.kind === 'event' || namesEventSlot(slot.name);
}

/** Its own file runs it, and drops each of those promises. */
function isNeverWaitedFor(fn: ts.Node): boolean {
  const runs = runsOf(fn);
  return runs.length > 0 && runs.every(isLeftToRun);
}

function runsOf(fn: ts.Node): readonly ts.Node[] {
  const inPlace = isInlineFunction(fn) ? (invocationOf(fn) ?? asMethodCall(fn.parent, PROMISE_METHODS)) : undefined;
  if (inPlace) return [inPlace];
  const name = functionName(fn) ?? '';
  return callsOf(fn.getSourceFile(), ts.isMethodDeclaration(fn) ? `this.${name}` : name);
}

/** `try { const page = await load(); cache.put(page); return page } catch { return fallback }` */
function riskOfLosingResult(promise: ts.Node): Risk | undefined {
  const handler = catchFor(promise);
  if (!handler || !ownNodesIn(handler, ts.SyntaxKind.ReturnStatement).some(each => each.expression)) return undefined;
  if (!followsAwaitIn(handler.parent as ts.TryStatement, promise)) return undefined;
  return doubt(promise, 'if it failed, the `catch` would replace a result that is already there', CATCH_OR_AWAIT);
}

/** Another system can fail at any time, and the function may have left it out of its own success on purpose. */
function riskOfStoppingShort(facts: Facts, promise: ts.Node): Risk | undefined {
  if (bodyCalledBy(facts, promise) || isPlatformOrigin(apiOf(facts, promise))) return undefined;
  if (isAsyncAssertion(promise) || verdictOn(facts, promise).level === 'error') return undefined;
  if (!canReject(facts, promise)) return undefined;
  return doubt(promise, `a failure of ${quote(promise)} would stop this function and its callers`, CATCH_OR_AWAIT);
}

export function riskOfAwaitBeforeReturns(facts: Facts, promise: ts.Node): Risk {
  const advice = 'Give it a `.catch`, or start it after the early return.';
  return mayNeverEnd(facts, promise) ?? doubt(promise, 'the early return may be there to save the wait', advice);
}
