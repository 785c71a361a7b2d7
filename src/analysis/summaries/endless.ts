import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { RUNNING_FLAG_NAME } from '../../knowledge/conventions.js';
import { ASYNC_ITERATOR_METHOD } from '../../knowledge/runtime.js';
import type { Facts } from '../facts.js';
import { canExitAfter, isOnEveryWayOut } from '../flow/exits.js';
import { always, at, entryOf, exits, findPath } from '../flow/paths.js';
import { pipelineOf, isWaitedFor } from '../flow/promise-flow.js';
import { asMethodCall, asNegation, receiverOf, rootOf, unwrap, writeTargetOf } from '../syntax/expressions.js';
import { awaitsIn, type FunctionNode, hasAwait } from '../syntax/functions.js';
import { variableOf } from '../syntax/scope.js';
import { type ConditionalLoop } from '../syntax/statements.js';
import { containerOf, nodesIn, ownNodesIn } from '../syntax/tree.js';
import { apiOf, functionCalledBy } from '../types/definitions.js';
import { type Local, reachability } from './reach.js';

/** The loop that keeps a call's promise from ever settling, as in a poller or a server. Awaiting it would hang. */
export function endlessLoopBehind(facts: Facts, promise: ts.Node): ts.Node | undefined {
  const callee = functionCalledBy(facts, pipelineOf(promise).head);
  return callee && endlessRouteOf(facts, callee)?.hit;
}

const endlessRouteOf = reachability((facts, fn: FunctionNode): Local<FunctionNode, ts.Node> => {
  const calls = ownNodesIn(fn, SyntaxKind.CallExpression).filter(isWaitedFor);
  const links = facts.questions
    .within(calls, via => ({ via, to: functionCalledBy(facts, via) }))
    .flatMap(({ via, to }) => (to && isOnEveryWayOut(via) ? [{ via, to }] : []));
  const loop = hasAwait(fn) ? loopsIn(fn).find(isEndless) : undefined;
  const recursion = links.find(({ via, to }) => to === fn && isMadeEvenAfterErrors(via))?.via;
  return { hit: loop ?? recursion, links };
});

function loopsIn(fn: FunctionNode): ConditionalLoop[] {
  return [
    ...ownNodesIn(fn, SyntaxKind.WhileStatement),
    ...ownNodesIn(fn, SyntaxKind.ForStatement),
    ...ownNodesIn(fn, SyntaxKind.DoStatement),
  ];
}

function isMadeEvenAfterErrors(call: ts.Node): boolean {
  return !findPath({ from: entryOf(containerOf(call)), to: exits, unless: at(call), throws: always });
}

/** A loop that never ends by itself, even if an early `return` can skip it. */
function isEndless(loop: ConditionalLoop): boolean {
  return !canExitAfter(loop) || (ts.isWhileStatement(loop) && runsUntilStopped(loop));
}

/** `while (this.running)`: only some other task can end it, which may be the caller once the call returns. */
function runsUntilStopped(loop: ts.WhileStatement): boolean {
  const test = unwrap(loop.expression);
  const flag = unwrap(asNegation(test)?.operand ?? test);
  const text = flag.getText();
  if (!isOutsideState(flag) || !RUNNING_FLAG_NAME.test(text)) return false;
  if (awaitsIn(loop).length === 0) return false;
  if (ownNodesIn(loop, SyntaxKind.ReturnStatement).length > 0) return false;
  return !nodesIn(loop, SyntaxKind.BinaryExpression).some(node => writeTargetOf(node)?.getText() === text);
}

function isOutsideState(node: ts.Node): boolean {
  if (ts.isPropertyAccessExpression(node)) return !ts.isCallExpression(rootOf(node));
  const variable = variableOf(node);
  return variable !== undefined && containerOf(variable) !== containerOf(node);
}

/** A generator queues `return()` behind a `next()` that is under way, and another function may wait in one for ever. */
export function closesSharedIterator(facts: Facts, promise: ts.Node): boolean {
  const call = asMethodCall(pipelineOf(promise).head, 'return');
  if (!call) return false;
  const variable = variableOf(receiverOf(call));
  const isOwn = variable !== undefined && containerOf(variable) === containerOf(call);
  return !isOwn && ASYNC_ITERATOR_METHOD.test(apiOf(facts, call) ?? '');
}
