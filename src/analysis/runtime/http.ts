import * as ts from 'typescript/ast';
import { HTTP_REQUEST, HTTP_RESPONSE } from '../../knowledge/origins.js';
import { ROUTE_METHODS } from '../../knowledge/servers.js';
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

/** Whether a function answers HTTP requests, going by the types of its parameters. */
export const isRequestHandler = fact((facts, fn: ts.Node): boolean => {
  if (!isFunction(fn) || isInPage(facts, fn)) return false;
  const parameters = parametersOf(fn).filter(parameter => couldBeForeignObject(facts, parameter));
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

function isRoute(fn: ts.Node): boolean {
  const host = hostCallOf(fn);
  return host !== undefined && ROUTE_METHODS.has(calleeNameOf(host.call) ?? '');
}

/** Whether a handler is returned, or exported under its type, so that it is not seen being given to a server. */
export function isRegisteredElsewhere(handler: ts.Node): boolean {
  const { parent } = withWrappers(handler);
  return ts.isReturnStatement(parent) || (ts.isVariableDeclaration(parent) && isExported(parent));
}
