import * as ts from 'typescript/ast';
import { ASYNC_STORAGE } from '../../knowledge/runtime.js';
import type { Facts } from '../facts.js';
import { asMethodCall, type MethodCall } from '../syntax/expressions.js';
import { callsMadeBy, type FunctionNode } from '../syntax/functions.js';
import { apiOf, functionCalledBy } from '../types/definitions.js';
import { inspectCalls, reachability } from './reach.js';

export function asStorageCall(
  facts: Facts,
  node: ts.Node,
  method: 'run' | 'enterWith' | 'getStore',
): MethodCall | undefined {
  const call = asMethodCall(node, method);
  return call && apiOf(facts, call) === `${ASYNC_STORAGE}.${method}` ? call : undefined;
}

/** The way from a function to a `getStore()` that sees the context it is called in. */
export const storeReadRouteOf = reachability((facts, fn: FunctionNode) =>
  inspectCalls(facts, callsMadeBy(fn), call => asStorageCall(facts, call, 'getStore')),
);

/** The `getStore()` that a call is or reaches. */
export function storeReadBy(facts: Facts, call: ts.Node): MethodCall | undefined {
  const callee = ts.isCallExpression(call) ? functionCalledBy(facts, call) : undefined;
  return asStorageCall(facts, call, 'getStore') ?? (callee && storeReadRouteOf(facts, callee)?.hit);
}
