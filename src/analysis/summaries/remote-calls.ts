import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import { LOCAL_CALL_NAME, REMOTE_CALL_NAMES } from '../../knowledge/reactivity.js';
import type { Facts } from '../facts.js';
import { destinationOf, isAwaitedOrReturned } from '../flow/promise-flow.js';
import { asMethodCall, calleeNameOf } from '../syntax/expressions.js';
import type { FunctionNode } from '../syntax/functions.js';
import { nodesIn } from '../syntax/tree.js';
import { apiOf, functionCalledBy, isBuiltInMethod } from '../types/definitions.js';
import { isPlatformOrigin } from '../types/origins.js';
import { inspectCalls, reachability } from './reach.js';

/** Whether an expression may wait for another machine, whose answers take any time. A package's function may. */
export function mayAskRemotely(facts: Facts, expression: ts.Node): boolean {
  return waitedCallsIn(expression).some(call => {
    const callee = functionCalledBy(facts, call);
    if (callee) return remoteRouteOf(facts, callee) !== undefined;
    if (call.expression.kind === SyntaxKind.ImportKeyword) return false;
    if (LOCAL_CALL_NAME.test(calleeNameOf(call) ?? '')) return false;
    return isRemoteCall(facts, call) || !isPlatformOrigin(apiOf(facts, call));
  });
}

const remoteRouteOf = reachability((facts, fn: FunctionNode) =>
  inspectCalls(facts, waitedCallsIn(fn), call => (isRemoteCall(facts, call) ? call : undefined)),
);

function waitedCallsIn(code: ts.Node): ts.CallExpression[] {
  return nodesIn(code, SyntaxKind.CallExpression).filter(
    call => !asMethodCall(call, PROMISE_METHODS) && (call === code || isWaitedOrPiped(call)),
  );
}

function isWaitedOrPiped(call: ts.Node): boolean {
  return isAwaitedOrReturned(call) || destinationOf(call).kind === 'piped';
}

/** Whether a call has the name by which clients send a request. */
export function isRemoteCall(facts: Facts, call: ts.Node): boolean {
  if (!ts.isCallExpression(call) || !REMOTE_CALL_NAMES.has(calleeNameOf(call) ?? '')) return false;
  return !isBuiltInMethod(facts, call.expression);
}
