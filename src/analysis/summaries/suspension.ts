import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../facts.js';
import { hasCodeAfter } from '../flow/followers.js';
import { executorOf, pipelineOf } from '../flow/promise-flow.js';
import { alternativesOf, isMethodCall, isReference, receiverOf, unwrap } from '../syntax/expressions.js';
import {
  awaitsIn,
  callsMadeBy,
  type FunctionNode,
  hasAwait,
  hasModifier,
  isAsync,
  isInlineFunction,
  isPrivateMember,
  returnedBy,
} from '../syntax/functions.js';
import { ownNodesIn } from '../syntax/tree.js';
import { valueIs } from '../types/library-table.js';
import { couldBePromise, isPromise } from '../types/promise-values.js';
import { isAny } from '../types/types.js';
import { bodyBehind, bodyCalledBy } from './bodies.js';
import { holderBehind } from './held-values.js';
import { type Local, reachability } from './reach.js';

/** Whether a promise stands for work that is still going on when the call returns. One from an unseen body does. */
export function standsForWork(facts: Facts, promise: ts.Node): boolean {
  const callee = finalBodyOf(facts, promise);
  return !callee || workRouteOf(facts, callee) !== undefined;
}

/** Whether a callback can return before it has finished. One with an unseen body can. */
export function callbackCanSuspend(facts: Facts, callback: ts.Node): boolean {
  const fn = bodyBehind(facts, callback);
  return !fn || awaitsIn(fn).some(hasCodeAfter) || workRouteOf(facts, fn) !== undefined;
}

/** The way from a function to something that it waits for and that is no mere gate. */
const workRouteOf = reachability((facts, fn: FunctionNode): Local<FunctionNode, ts.Node> => {
  const waits = awaitsIn(fn);
  const loop = waits.find(ts.isForOfStatement);
  // `await using` is the only other way to suspend.
  if (loop || (waits.length === 0 && hasAwait(fn))) return { hit: loop ?? fn, links: [] };
  const awaited = waits.filter(wait => !passesGate(facts, wait)).map(wait => unwrap(wait.expression));
  const promises = [...awaited, ...returnedPromisesOf(facts, fn), ...forgottenPromisesOf(facts, fn)];
  const callees = facts.questions.within(promises, via => ({ via, to: finalBodyOf(facts, via) }));
  return {
    hit: callees.find(({ to }) => !to)?.via,
    links: callees.flatMap(({ via, to }) => (to ? [{ via, to }] : [])),
  };
});

/** An async function that only starts its work lacks an await itself, and its callers need theirs all the same. */
function forgottenPromisesOf(facts: Facts, fn: FunctionNode): ts.Node[] {
  if (!isAsync(fn)) return [];
  const statements = ownNodesIn(fn, SyntaxKind.ExpressionStatement).map(({ expression }) => expression);
  const calls = statements.filter(node => ts.isCallExpression(node) && pipelineOf(node).links.length === 0);
  const isWork = (call: ts.Node): boolean => isPromise(facts, call) && !valueIs(facts, call, 'safe-to-float');
  return facts.questions.within(calls, call => (isWork(call) ? [call] : [])).flat();
}

/** A result of unknown type may be a promise too. */
function returnedPromisesOf(facts: Facts, fn: FunctionNode): ts.Node[] {
  return returnedBy(fn)
    .flatMap(alternativesOf)
    .filter(result => couldBePromise(facts, result) && !ts.isObjectLiteralExpression(result))
    .filter(result => isPromise(facts, result) || isAny(facts.typeOf(result)));
}

/** The body that a call runs, unless it is a hook that is there to be overridden. */
function finalBodyOf(facts: Facts, call: ts.Node): FunctionNode | undefined {
  const callee = ts.isCallExpression(call) ? bodyCalledBy(facts, call) : undefined;
  if (!callee || !isOverridable(callee) || hasAwait(callee)) return callee;
  const isFixed = isMethodCall(call) && receiverOf(call).kind === SyntaxKind.SuperKeyword;
  return isFixed || callsMadeBy(callee).length > 0 ? callee : undefined;
}

function isOverridable(fn: FunctionNode): boolean {
  if (!ts.isMethodDeclaration(fn) || !ts.isClassLikeDeclaration(fn.parent)) return false;
  return !isPrivateMember(fn) && !hasModifier(fn, SyntaxKind.StaticKeyword);
}

/** `await this.attached; send(…)` holds a message until a gate has opened. With nothing after it, waiting is the job. */
function passesGate(facts: Facts, wait: ts.AwaitExpression | ts.ForOfStatement): boolean {
  const gate = unwrap(wait.expression);
  if (!isReference(gate) || !hasCodeAfter(wait)) return false;
  return holderBehind(facts, gate)?.values.every(isGate) ?? false;
}

/** A promise whose executor starts nothing, and only keeps `resolve` for someone else. */
function isGate(value: ts.Node): boolean {
  const executor = executorOf(unwrap(value));
  return executor !== undefined && isInlineFunction(executor) && callsMadeBy(executor).length === 0;
}

/** Whether a `forEach` or `map` is given an async function that neither awaits nor returns anything. */
export function endsAtOnce(call: ts.Node): boolean {
  const callback = ts.isCallExpression(call) ? call.arguments[0] : undefined;
  if (!callback || !isInlineFunction(callback) || !isAsync(callback)) return false;
  return !hasAwait(callback) && returnedBy(callback).length === 0;
}
