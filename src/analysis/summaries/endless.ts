import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../facts.js';
import { always, at, entryOf, exits, findPath, stepsAt } from '../flow/paths.js';
import { pipelineOf, isWaitedFor } from '../flow/promise-flow.js';
import { asMethodCall, asNegation, receiverOf, rootOf, unwrap, writeTargetOf } from '../syntax/expressions.js';
import { awaitsIn, type FunctionNode, hasAwait } from '../syntax/functions.js';
import { variableOf } from '../syntax/scope.js';
import { containerOf, nodesIn, ownNodesIn } from '../syntax/tree.js';
import { apiOf, functionCalledBy } from '../types/definitions.js';
import { reachability } from './reach.js';

/** `while (this.running)`: a loop that only some other task can end, which may be the caller once the call returns. */
function runsUntilStopped(loop: ts.WhileStatement): boolean {
  const test = unwrap(loop.expression);
  const flag = unwrap(asNegation(test)?.operand ?? test);
  const variable = variableOf(flag);
  const isOutside = variable
    ? containerOf(variable) !== containerOf(loop)
    : ts.isPropertyAccessExpression(flag) && !ts.isCallExpression(rootOf(flag));
  const text = flag.getText();
  return (
    isOutside &&
    /run|stop|active|alive|clos|dispos|destroy|abort|cancel|enabled|polling|shut/i.test(text) &&
    awaitsIn(loop).length > 0 &&
    ownNodesIn(loop, SyntaxKind.ReturnStatement).length === 0 &&
    !nodesIn(loop, SyntaxKind.BinaryExpression).some(node => writeTargetOf(node)?.getText() === text)
  );
}

const endlessRouteOf = reachability((facts, fn: FunctionNode) => {
  const loops = [
    ...ownNodesIn(fn, SyntaxKind.WhileStatement),
    ...ownNodesIn(fn, SyntaxKind.ForStatement),
    ...ownNodesIn(fn, SyntaxKind.DoStatement),
  ];
  // A loop that never ends by itself, even if an early `return` can skip it.
  const endless = hasAwait(fn)
    ? loops.find(
        loop =>
          !findPath({ from: stepsAt(loop), to: exits, throws: always }) ||
          (ts.isWhileStatement(loop) && runsUntilStopped(loop)),
      )
    : undefined;
  const calls = ownNodesIn(fn, SyntaxKind.CallExpression).filter(isWaitedFor);
  const callees = facts.questions.within(calls, call => functionCalledBy(facts, call));
  const repeatsItself = calls.find(
    (call, index) =>
      callees[index] === fn && !findPath({ from: entryOf(fn), to: exits, unless: at(call), throws: always }),
  );
  const links = calls.flatMap((via, index) => {
    const to = callees[index];
    return to && !findPath({ from: entryOf(fn), to: exits, unless: at(via) }) ? [{ via, to }] : [];
  });
  return { hit: endless ?? repeatsItself, links };
});

/** The loop that keeps a call's promise from ever settling, as in a poller or a server loop. Awaiting it would hang. */
export function endlessLoopBehind(facts: Facts, promise: ts.Node): ts.Node | undefined {
  const callee = functionCalledBy(facts, pipelineOf(promise).head);
  return callee && endlessRouteOf(facts, callee)?.hit;
}

/** A generator queues `return()` behind a `next()` that is under way, and another function may be waiting in one for ever. */
export function closesSharedIterator(facts: Facts, promise: ts.Node): boolean {
  const call = asMethodCall(pipelineOf(promise).head, 'return');
  const variable = call && variableOf(receiverOf(call));
  return (
    call !== undefined &&
    !(variable && containerOf(variable) === containerOf(call)) &&
    /^lib#Async(?:Generator|Iterator)\./.test(apiOf(facts, call) ?? '')
  );
}
