import * as ts from 'typescript/ast';
import { LISTENER_METHODS } from '../../knowledge/platform.js';
import { CHILD_STARTER } from '../../knowledge/signals.js';
import type { Facts } from '../facts.js';
import { destinationOf, executorOf, handlersOf, isWaitedFor } from '../flow/promise-flow.js';
import {
  asMethodCall,
  hostCallOf,
  type MethodCall,
  methodCallOn,
  propertyOf,
  stringValueOf,
  unwrap,
} from '../syntax/expressions.js';
import { isInlineFunction, parametersOf } from '../syntax/functions.js';
import { usesOf, variableOf } from '../syntax/scope.js';
import { containerOf, contains } from '../syntax/tree.js';
import { apiOf } from '../types/definitions.js';
import { isArrayType } from '../types/origins.js';
import { type SignalSlot, signalsGivenIn } from './signal-slots.js';

// Work that is started in the executor of `new Promise`. It can take a signal if its failure settles that promise:
// otherwise an abort would be an error that nobody handles.

/** Whether a call's failure settles the promise in whose executor it stands, and that promise is waited for. */
export function settlesWaitedPromise(call: ts.CallExpression): boolean {
  const executor = containerOf(call);
  const promise = hostCallOf(executor)?.call;
  if (!promise || !isInlineFunction(executor) || executorOf(promise) !== executor) return false;
  if (!isWaitedFor(promise)) return false;
  const settlers = parametersOf(executor).flatMap(usesOf);
  return errorHandlersOf(call).some(handler => settlers.some(settler => contains(handler, settler)));
}

function errorHandlersOf(call: ts.CallExpression): ts.Node[] {
  const { kind, by } = destinationOf(call);
  const holders = kind === 'local' ? [call, ...usesOf(by)] : [call];
  const handlers = holders.flatMap(methodCallsOn).flatMap(link => errorHandlerIn(link) ?? []);
  return [...handlers, ...(callbackOf(call) ? call.arguments.slice(-1) : [])].flatMap(withDeclaration);
}

function methodCallsOn(node: ts.Node): MethodCall[] {
  const link = methodCallOn(node);
  return link ? [link, ...methodCallsOn(link)] : [];
}

function errorHandlerIn(link: MethodCall): ts.Node | undefined {
  if (!asMethodCall(link, LISTENER_METHODS)) return handlersOf(link).onError;
  const [event, listener] = link.arguments;
  return stringValueOf(event) === 'error' ? listener : undefined;
}

function withDeclaration(handler: ts.Node): ts.Node[] {
  const declaration = variableOf(handler);
  return declaration ? [handler, declaration] : [handler];
}

function callbackOf(call: ts.CallExpression): ts.Node | undefined {
  const last = call.arguments.at(-1);
  return last && isInlineFunction(unwrap(last)) ? last : undefined;
}

export function startsChild(facts: Facts, call: ts.CallExpression): boolean {
  return CHILD_STARTER.test(apiOf(facts, call) ?? '');
}

/** The options of a call that starts a child: after its command and arguments, and before its callback. */
export function childSlotOf(facts: Facts, call: ts.CallExpression): SignalSlot | undefined {
  const given = call.arguments.filter(argument => argument !== callbackOf(call));
  if (given.some(argument => ts.isSpreadElement(argument) || signalsGivenIn(facts, argument).length > 0)) {
    return undefined;
  }
  const [, second] = given;
  const hasList = given.length > 2 || (second !== undefined && isArrayType(facts, facts.typeOf(second)));
  const index = hasList ? 2 : 1;
  const options = given[index];
  // Options that cannot be seen may be a list of arguments, and a detached child is meant to outlive its caller.
  if (options && (!ts.isObjectLiteralExpression(options) || propertyOf(options, 'detached'))) return undefined;
  return { index, property: 'signal', timeout: undefined };
}
