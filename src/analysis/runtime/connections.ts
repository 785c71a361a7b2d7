import * as ts from 'typescript/ast';
import { CLIENT_EVENTS, SOCKET_NAME, CONNECTION_TYPE } from '../../knowledge/lifetimes.js';
import { LISTENER_METHODS } from '../../knowledge/platform.js';
import { ROUTE_METHODS, SERVER_MAKERS } from '../../knowledge/servers.js';
import type { Facts } from '../facts.js';
import {
  argumentsOf,
  asMethodCall,
  calleeNameOf,
  declaredNameOf,
  type Invocation,
  receiverOf,
  stringValueOf,
} from '../syntax/expressions.js';
import { variableOf } from '../syntax/scope.js';
import { extendsType } from '../types/origins.js';

/** The `data` of `socket.on('data', listener)`. */
export function eventListenedToBy(call: Invocation): string | undefined {
  return stringValueOf(asMethodCall(call, LISTENER_METHODS)?.arguments[0]);
}

/** Whether a call registers a callback that a server runs for each client, or for each of a client's messages. */
export function registersClientHandler(facts: Facts, call: Invocation): boolean {
  if (SERVER_MAKERS.has(calleeNameOf(call) ?? '') || registersRoute(call)) return true;
  if (CLIENT_EVENTS.has(eventListenedToBy(call) ?? '')) return true;
  const registration = asMethodCall(call, LISTENER_METHODS);
  return registration !== undefined && isAcceptedConnection(facts, receiverOf(registration));
}

/** `app.get('/path', handler)`, whether or not `app` has a type. A client's `get` has a result that is used. */
function registersRoute(call: Invocation): boolean {
  if (!asMethodCall(call, ROUTE_METHODS) || !ts.isExpressionStatement(call.parent)) return false;
  return stringValueOf(argumentsOf(call)[0])?.startsWith('/') ?? false;
}

/** A server hands a connection over as a parameter. One that the code opens itself is a client's only one. */
function isAcceptedConnection(facts: Facts, expression: ts.Node): boolean {
  const variable = variableOf(expression);
  if (!variable || !ts.isParameterDeclaration(variable)) return false;
  if (SOCKET_NAME.test(declaredNameOf(variable) ?? '')) return true;
  return extendsType(facts, facts.typeOf(expression), CONNECTION_TYPE);
}
