import type * as ts from 'typescript/ast';
import { type Facts, fact } from '../facts.js';
import { calleeNameOf, hostCallOf } from '../syntax/expressions.js';
import { isFunction, parametersOf } from '../syntax/functions.js';
import { extendsType } from '../types/origins.js';

const RESPONSE =
  /^(?:node:http#ServerResponse|node:http2#Http2ServerResponse|express(?:-serve-static-core)?#Response|fastify#FastifyReply)$/;
const REQUEST = /^(?:express(?:-serve-static-core)?#Request|fastify#FastifyRequest)$/;
const ROUTE_METHODS = /^(?:get|post|put|patch|delete|all|use|route|addHook|createServer|createSecureServer)$/;

export function isResponse(facts: Facts, expression: ts.Node): boolean {
  return extendsType(facts, facts.typeOf(expression), RESPONSE);
}

/** Whether a function answers HTTP requests, going by the types of its parameters. */
export const isRequestHandler = fact((facts, fn: ts.Node): boolean => {
  if (!isFunction(fn)) return false;
  const isRoute = ROUTE_METHODS.test(calleeNameOf(hostCallOf(fn)?.call ?? fn) ?? '');
  return parametersOf(fn).some(
    parameter =>
      (isRoute || /\b_?(?:res|reply)\b|response|reply/i.test(parameter.getText())) &&
      (isResponse(facts, parameter) || (isRoute && extendsType(facts, facts.typeOf(parameter), REQUEST))),
  );
});
