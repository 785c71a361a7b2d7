import * as ts from 'typescript/ast';
import { slotOf } from '../../analysis/callbacks/slots.js';
import type { Facts } from '../../analysis/facts.js';
import { followsAwaitIn, hasCodeAfter, workAfter } from '../../analysis/flow/followers.js';
import { destinationOf, isLeftToRun } from '../../analysis/flow/promise-flow.js';
import { isMarkedAsBackground } from '../../analysis/flow/remarks.js';
import { frequencyOf } from '../../analysis/runtime/frequency.js';
import { isRegisteredElsewhere } from '../../analysis/runtime/http.js';
import { isPartOfServer } from '../../analysis/runtime/purposes.js';
import { isInPage, isInTest } from '../../analysis/runtime/realm.js';
import { blockingApiOf, type BlockingCall, blockingRouteOf, syncCalleeOf } from '../../analysis/summaries/blocking.js';
import { endsAtOnce } from '../../analysis/summaries/suspension.js';
import {
  isBinary,
  lastNameOf,
  type MethodCall,
  methodNameOf,
  quote,
  receiverOf,
} from '../../analysis/syntax/expressions.js';
import { awaitsIn, enclosingFunction, isFunction, isInAsyncCode } from '../../analysis/syntax/functions.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { containerOf, contains, ownNodesIn } from '../../analysis/syntax/tree.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { LISTINGS, WHOLE_FILE_READ } from '../../knowledge/blocking-apis.js';
import { CLIENT_LIST_NAME } from '../../knowledge/servers.js';
import type { Problem } from '../../rules/engine/run-rules.js';
import { floatingPromise } from '../../rules/fire-and-forget/floating-promise.js';
import { verdictOn, verdictOnList } from '../../rules/fire-and-forget/floating-verdicts.js';
import { RULES } from '../../rules/index.js';
import type { Remedies, Remedy } from '../../rules/remedies.js';
import type { Level } from '../../rules/rule.js';
import { riskOfForwardingSignal } from './aborts.js';
import { hazardOfAwaitingEach } from './await-hazards.js';
import { PAGE_WOULD_WAIT, riskOfAwait, riskOfAwaitBeforeReturns } from './awaits.js';
import { otherHalfOfReplacement, removesOneFile, writesFixedPath } from './file-changes.js';
import { riskOfReturnAwait } from './returns.js';
import { doubt, type Risk } from './risk.js';

/**
 * Why the repair of a finding is not safe, if it is not. A repair is safe where the evidence says that the author
 * meant what it does, and that a wait will end. No level from the config and no preset counts as evidence.
 */
export function riskOf(facts: Facts, problem: Problem, remedy: Remedy): Risk | undefined {
  const risk = riskOfRemedy(facts, problem, remedy);
  if (risk || evidenceOf(facts, problem, remedy) !== 'strict') return risk;
  return doubt(problem.at, 'it is right by the letter, but nothing shows that the code does harm', problem.help);
}

/** The level that the code earns. The strict preset makes every floating promise an error, so those are judged anew. */
export function evidenceOf(facts: Facts, { rule, level }: Problem, remedy: Remedy): Level {
  if (rule === floatingPromise.id && remedy.kind === 'await') return verdictOn(facts, remedy.promise).level ?? 'warn';
  if (rule === floatingPromise.id && remedy.kind === 'join-array') {
    return verdictOnList(facts, remedy.list).level ?? 'warn';
  }
  return level ?? RULES.find(({ id }) => id === rule)?.level ?? 'warn';
}

function riskOfRemedy(facts: Facts, problem: Problem, remedy: Remedy): Risk | undefined {
  const { at, help } = problem;
  switch (remedy.kind) {
    case 'await':
      return riskOfAwait(facts, problem, remedy.promise);
    case 'await-before-returns':
      return riskOfAwaitBeforeReturns(facts, at);
    case 'return-await':
      return riskOfReturnAwait(facts, problem, remedy.promise);
    case 'join-array':
      return destinationOf(remedy.list).kind === 'awaited' ? undefined : riskOfAwaitingEach(facts, remedy.list);
    case 'loop':
      return riskOfLoop(facts, remedy.call);
    case 'widen-slot':
      return riskOfWiderSlot(facts, problem, remedy.value);
    case 'widen-contract':
      return riskOfWiderContract(facts, problem);
    case 'unblock':
      return riskOfUnblocking(facts, remedy.call);
    case 'join-awaits':
      return isInTest(facts, at) ? doubt(at, 'a test may await in this order on purpose', help) : undefined;
    case 'offer-signal':
      return doubt(at, 'no caller has a signal to pass yet', 'Run `awaitful migrate signals` once one has.');
    case 'check-signal':
      return riskOfCheckingSignal(problem, remedy);
    case 'forward-signal':
      return riskOfForwardingSignal(facts, remedy.target);
    case 'forward-to-next':
      return riskOfForwardingToNext(problem, remedy.handler);
    case 'await-first':
      return isBinary(remedy.assignment, ts.SyntaxKind.EqualsToken) ? doubt(at, MAY_RUN_ALONE, help) : undefined;
    case 'release-in-finally':
      return riskOfReleasing(facts, problem, remedy.taking);
    case 'clear-timer':
      return isPartOfServer(facts, at.getSourceFile()) ? doubt(at, SERVER_STAYS_UP, help) : undefined;
    // These make the code do what it already says, and wait for nothing that it did not wait for.
    case 'spread-array':
    case 'sleep':
    case 'drop-signal':
    case 'capture-target':
    case 'hoist':
    case 'bind-context':
    case 'copy-argument':
      return undefined;
  }
}

const SERVER_STAYS_UP = 'a server stays up anyway, so the timer does little harm';
const MAY_RUN_ALONE = 'only a running total shows that several calls are meant to overlap';
const CATCH_INSIDE = 'Catch errors inside the function, or run `awaitful migrate callbacks` if its caller has to wait.';

/** The answers of a predicate are needed, and those of `forEach` are not. */
function riskOfLoop(facts: Facts, call: MethodCall): Risk | undefined {
  if (methodNameOf(call) !== 'forEach') return undefined;
  if (!CLIENT_LIST_NAME.test(lastNameOf(receiverOf(call)) ?? '')) return riskOfAwaitingEach(facts, call);
  return doubt(call, 'one slow client would hold up all the others', 'Await `Promise.all` of a `map`.');
}

function riskOfAwaitingEach(facts: Facts, call: ts.Node): Risk | undefined {
  const hazard = hazardOfAwaitingEach(facts, call);
  if (hazard) return hazard;
  const advice = 'Catch errors inside the callback, or await `Promise.all` of a `map` if the caller has to wait.';
  if (endsAtOnce(call)) return doubt(call, 'the callback has ended by the time that it returns', DROP_ASYNC);
  if (isInPage(facts, call) && !hasCodeAfter(call)) return doubt(call, PAGE_WOULD_WAIT, advice);
  if (isInPage(facts, call) && !catchFor(call)) return doubt(call, PAGE_WOULD_STOP, advice);
  if (isAfterthoughtOfTry(call)) return doubt(call, CATCH_WOULD_BLAME, advice);
  const canWait = isInAsyncCode(call) || (hasCodeAfter(call) && !isInPage(facts, call));
  if (canWait && !isMarkedAsBackground(call)) return undefined;
  return doubt(call, 'nothing shows that the code was meant to wait for these callbacks', advice);
}

/** The last thing in a `try` whose real work has been awaited by then. */
function isAfterthoughtOfTry(call: ts.Node): boolean {
  const guard = catchFor(call)?.parent;
  if (!guard || !ts.isTryStatement(guard) || !followsAwaitIn(guard, call)) return false;
  return !contains(guard.tryBlock, workAfter(call) ?? guard);
}

const CATCH_WOULD_BLAME = 'if a callback failed, the `catch` would take the finished steps before it for failed';
const PAGE_WOULD_STOP = 'a failure would stop the steps after it, and no `catch` would tell the user';
const DROP_ASYNC = 'Take `async` off the callback.';

function riskOfWiderSlot(facts: Facts, { at }: Problem, callback: ts.Node): Risk | undefined {
  if (isInPage(facts, at)) return doubt(at, PAGE_WOULD_WAIT, CATCH_INSIDE);
  if (slotOf(facts, callback).hastyCall) return undefined;
  return doubt(at, 'nothing shows that the owner of this slot was meant to wait for it', CATCH_INSIDE);
}

function riskOfWiderContract(facts: Facts, { at, level }: Problem): Risk | undefined {
  if (isInPage(facts, at)) return doubt(at, PAGE_WOULD_WAIT, CATCH_INSIDE);
  if (level !== 'warn') return undefined;
  return doubt(at, 'nothing shows that callers of this contract were meant to wait', CATCH_INSIDE);
}

function riskOfForwardingToNext({ at, help }: Problem, handler: ts.Node): Risk | undefined {
  if (isRegisteredElsewhere(handler)) return doubt(at, 'a wrapper in another file may catch its errors', help);
  if (!awaitsIn(handler).some(wait => catchFor(wait))) return undefined;
  const reason = 'the handler already catches the failures that its author expects';
  return doubt(at, reason, 'Move the other awaits into its `try`, or pass their errors to `next`.');
}

/** A fallback or a retry that is started and left to run still holds the guard. */
function riskOfReleasing(facts: Facts, { help }: Problem, taking: ts.Node): Risk | undefined {
  const handlers = ownNodesIn(containerOf(taking), ts.SyntaxKind.CatchClause);
  const calls = handlers.flatMap(handler => ownNodesIn(handler, ts.SyntaxKind.CallExpression));
  const started = calls.find(call => isLeftToRun(call) && isPromise(facts, call));
  return started && doubt(started, `${quote(started)} would still be at work after the release`, help);
}

function riskOfCheckingSignal({ at, help }: Problem, { signal, body }: Remedies['check-signal']): Risk | undefined {
  if (isFunction(body.parent)) return doubt(at, 'a check at the start would not stop the work', help);
  // Only the callers of the function that takes the signal know that an abort may reject.
  if (containerOf(body) === containerOf(signal.declaration)) return undefined;
  return doubt(at, 'whoever runs this inner function may not expect it to throw on an abort', help);
}

function riskOfUnblocking(facts: Facts, call: ts.CallExpression): Risk | undefined {
  const advice = 'Run `awaitful migrate unblock` if other work has to go on meanwhile.';
  const blocking = slowCallBehind(facts, call);
  if (!blocking || removesOneFile(facts, blocking))
    return doubt(call, 'the call is too short to hold up other work', advice);
  if (isInTest(facts, call)) return doubt(call, 'a test has no other work to hold up', advice);
  if (isIncidental(facts, call, blocking))
    return doubt(call, 'nothing shows that this file access is large or frequent', advice);
  const otherHalf = otherHalfOfReplacement(facts, blocking);
  if (otherHalf) {
    const reason = `${quote(blocking.call)} and ${quote(otherHalf)} replace a file in one step, which an await would split`;
    return doubt(call, reason, 'Write the new file under another name, and rename it.');
  }
  if (!writesFixedPath(blocking)) return undefined;
  const reason = `${quote(blocking.call)} changes the same path each time, and two async calls could overlap`;
  return doubt(call, reason, 'Make it async by hand, and let each write wait for the one before.');
}

/** Most folders are small. Outside a handler or a timer, only the reading of a whole file may take long. */
function isIncidental(facts: Facts, call: ts.Node, { api }: BlockingCall): boolean {
  if (LISTINGS.has(api.name)) return true;
  if (api.twin.kind !== 'fs' || api.name === WHOLE_FILE_READ) return false;
  const fn = enclosingFunction(call);
  return !fn || !('by' in frequencyOf(facts, fn));
}

function slowCallBehind(facts: Facts, call: ts.CallExpression): BlockingCall | undefined {
  const api = blockingApiOf(facts, call);
  if (api) return api.cheap ? undefined : { call, api };
  const callee = syncCalleeOf(facts, call);
  return callee && blockingRouteOf(facts, callee, false)?.hit;
}
