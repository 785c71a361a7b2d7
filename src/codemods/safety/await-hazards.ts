import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isAsyncAssertion } from '../../analysis/callbacks/throw-assertions.js';
import type { Facts } from '../../analysis/facts.js';
import { hasCodeAfter, hasCodeOrResultAfter } from '../../analysis/flow/followers.js';
import { onlyListens, reportsToListeners } from '../../analysis/flow/listeners.js';
import { pipelineOf } from '../../analysis/flow/promise-flow.js';
import { bodyBehind, bodyCalledBy } from '../../analysis/summaries/bodies.js';
import { callbackCanReject, canReject } from '../../analysis/summaries/rejection.js';
import { isSettledByOthers } from '../../analysis/summaries/settlement.js';
import {
  asMethodCall,
  calleeNameOf,
  calleeOf,
  isNullish,
  methodNameOf,
  quote,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import { awaitsIn, type FunctionNode, isFunction, returnedBy } from '../../analysis/syntax/functions.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';
import { isLazy } from '../../analysis/types/promise-values.js';
import { signaturesOf } from '../../analysis/types/types.js';
import { STREAM_WAITS } from '../../knowledge/emitters.js';
import { followsStream } from './jobs.js';
import { hazard, type Risk } from './risk.js';

export const CATCH_OR_AWAIT = 'Give it a `.catch` if it is meant to run in the background, or else await it by hand.';
const CATCH_OR_KEEP = 'Give it a `.catch`, or keep its promise and await that after the code that lets it settle.';

/** How it would do harm to await a promise that is dropped today. */
export function hazardOfAwaiting(facts: Facts, promise: ts.Node): Risk | undefined {
  // Nothing runs until the await.
  if (isLazy(facts, promise)) return undefined;
  return mayNeverEnd(facts, promise) ?? runsMeanwhile(promise) ?? isSelfContained(facts, promise);
}

export function mayNeverEnd(facts: Facts, promise: ts.Node): Risk | undefined {
  const { head } = pipelineOf(promise);
  const name = quote(head);
  if (isSettledByOthers(facts, promise)) {
    return hazard(promise, `other code settles ${name}, as in a queue, so an await may never end`, CATCH_OR_KEEP);
  }
  if (onlyListens(facts, promise) && hasCodeAfter(promise)) {
    return hazard(promise, `${name} waits for an event, which the code after it may have to cause`, CATCH_OR_KEEP);
  }
  const callee = bodyCalledBy(facts, head);
  if (!callee && reportsToListeners(head)) {
    return hazard(promise, `${name} reports to listeners, and may end only when they let it`, CATCH_OR_AWAIT);
  }
  if (!callee && STREAM_WAITS.has(calleeNameOf(head) ?? '') && hasCodeOrResultAfter(promise)) {
    return hazard(promise, `${name} ends only when its stream has been read, which may come later`, CATCH_OR_KEEP);
  }
  if (callee && followsStream(callee)) {
    return hazard(promise, `${name} goes on for as long as the stream that it reads`, CATCH_OR_AWAIT);
  }
  if (!givesWorkToUnseenCallee(facts, head)) return undefined;
  return hazard(promise, `${name} is given a function, and it cannot be seen when that is run`, CATCH_OR_AWAIT);
}

function givesWorkToUnseenCallee(facts: Facts, call: ts.Node): boolean {
  if (!ts.isCallExpression(call) || isAsyncAssertion(call) || bodyCalledBy(facts, call)) return false;
  const isCallable = (value: ts.Node): boolean =>
    isFunction(value) || signaturesOf(facts, facts.typeOf(value)).length > 0;
  return call.arguments.map(unwrap).some(isCallable);
}

function runsMeanwhile(promise: ts.Node): Risk | undefined {
  const last = pipelineOf(promise).links.at(-1);
  if (!last || !hasCodeAfter(promise)) return undefined;
  const reason = `the code after this \`.${methodNameOf(last)}(…)\` was meant to run meanwhile`;
  return hazard(promise, reason, 'End it with a `.catch` that does not throw.');
}

function isSelfContained(facts: Facts, promise: ts.Node): Risk | undefined {
  const callee = bodyCalledBy(facts, promise);
  if (!callee || !catchesItsErrors(callee) || givesValue(callee) || canReject(facts, promise)) return undefined;
  const name = quote(calleeOf(promise) ?? promise);
  const reason = `${name} handles its own errors and gives no value, as work for the background does`;
  return hazard(promise, reason, 'Mark it with `void`, or await it by hand if the order matters.');
}

/** How it would do harm to wait for the callback of a `forEach` or `map`, which nothing waits for today. */
export function hazardOfAwaitingEach(facts: Facts, call: ts.Node): Risk | undefined {
  const callback = ts.isCallExpression(call) ? call.arguments[0] : undefined;
  const fn = callback && bodyBehind(facts, callback);
  if (!callback || !fn) return undefined;
  const promises = [...awaitsIn(fn).map(wait => wait.expression), ...returnedBy(fn)];
  const queued = promises.find(promise => isSettledByOthers(facts, promise));
  if (queued) {
    const reason = `other code settles ${quote(queued)}, as in a queue, so waiting for each may never end`;
    return hazard(call, reason, 'Collect the promises, and await them with `Promise.all` after that code.');
  }
  if (!catchesItsErrors(fn) || callbackCanReject(facts, callback) || hasCodeAfter(call)) return undefined;
  const reason = 'the callback handles its own errors and nothing follows it, as with work for the background';
  return hazard(call, reason, 'If the caller has to wait, await `Promise.all` of a `map`.');
}

function catchesItsErrors(fn: FunctionNode): boolean {
  if (awaitsIn(fn).some(wait => catchFor(wait))) return true;
  return ownNodesIn(fn, SyntaxKind.CallExpression).some(call => asMethodCall(call, 'catch'));
}

function givesValue(fn: FunctionNode): boolean {
  return returnedBy(fn).some(result => !isNullish(result) && !asMethodCall(result, 'catch'));
}
