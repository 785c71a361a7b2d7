import * as ts from 'typescript/ast';
import { HTTP_REQUEST, HTTP_RESPONSE } from '../../knowledge/origins.js';
import { RESPONSE_WORD, ROUTE_METHODS, SERVER_MAKERS } from '../../knowledge/servers.js';
import { fact, type Facts } from '../facts.js';
import { couldBeForeignObject, typeOfParameter } from '../shapes/parameters.js';
import { calleeNameOf, hostCallOf, withWrappers } from '../syntax/expressions.js';
import { isFunction, parametersOf } from '../syntax/functions.js';
import { isExported } from '../syntax/scope.js';
import { isJavaScript } from '../syntax/tree.js';
import { extendsType } from '../types/origins.js';
import { isInPage } from './realm.js';

export function isResponse(facts: Facts, expression: ts.Node): boolean {
  return extendsType(facts, facts.typeOf(expression), HTTP_RESPONSE);
}

/** Whether a function answers HTTP requests. Its place or a parameter's wording suggests it, and the types decide. */
export const isRequestHandler = fact((facts, fn: ts.Node): boolean => {
  if (!isFunction(fn) || isInPage(facts, fn)) return false;
  const candidates = isHandedToServer(fn) ? parametersOf(fn) : parametersOf(fn).filter(speaksOfResponse);
  const parameters = candidates.filter(parameter => couldBeForeignObject(facts, parameter));
  if (parameters.some(parameter => takesResponse(facts, parameter))) return true;
  return (
    isRoute(fn) && parameters.some(parameter => extendsType(facts, typeOfParameter(facts, parameter), HTTP_REQUEST))
  );
});

/** A server passes the request first, so only a helper, whose types are written, starts with the response. */
function takesResponse(facts: Facts, parameter: ts.ParameterDeclaration): boolean {
  const isFirst = (parameter.parent as ts.SignatureDeclaration).parameters[0] === parameter;
  if (isFirst && parameter.type === undefined && !isJavaScript(parameter)) return false;
  return extendsType(facts, typeOfParameter(facts, parameter), HTTP_RESPONSE);
}

function speaksOfResponse({ name, type }: ts.ParameterDeclaration): boolean {
  return RESPONSE_WORD.test(name.getText()) || (type !== undefined && RESPONSE_WORD.test(type.getText()));
}

function isHandedToServer(fn: ts.Node): boolean {
  return isRoute(fn) || SERVER_MAKERS.has(calleeNameOf(hostCallOf(fn)?.call ?? fn) ?? '');
}

function isRoute(fn: ts.Node): boolean {
  const host = hostCallOf(fn);
  return host !== undefined && ROUTE_METHODS.has(calleeNameOf(host.call) ?? '');
}

/** Whether a handler is returned, or exported under its type, so that it is not seen being given to a server. */
export function isRegisteredElsewhere(handler: ts.Node): boolean {
  const { parent } = withWrappers(handler);
  return ts.isReturnStatement(parent) || (ts.isVariableDeclaration(parent) && isExported(parent));
}
