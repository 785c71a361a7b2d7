import * as ts from 'typescript/ast';
import { LOOK_UP_METHODS } from '../../knowledge/collections.js';
import { MAP_OR_ARRAY_METHOD } from '../../knowledge/origins.js';
import { fact, type Facts } from '../facts.js';
import { alternativesOf, asMethodCall, isPrimitiveLiteral } from '../syntax/expressions.js';
import { type FunctionNode, isAsync, returnedBy } from '../syntax/functions.js';
import { variableOf } from '../syntax/scope.js';
import { containerOf } from '../syntax/tree.js';
import { apiOf, functionCalledBy } from '../types/definitions.js';

/** Whether a call merely hands out a promise that its callee keeps, and so starts nothing. */
export function isStoredPromise(facts: Facts, call: ts.Node): boolean {
  const callee = functionCalledBy(facts, call);
  if (!callee) return isLookUp(facts, call);
  return !ts.isNewExpression(call) && returnsOnlyStored(facts, callee);
}

const returnsOnlyStored = fact((facts, fn: FunctionNode): boolean => {
  if (isAsync(fn)) return false;
  const results = returnedBy(fn)
    .flatMap(alternativesOf)
    .filter(result => !isPrimitiveLiteral(result));
  return results.length > 0 && results.every(result => isKeptOutside(facts, result, fn));
});

function isKeptOutside(facts: Facts, result: ts.Node, fn: FunctionNode): boolean {
  const variable = variableOf(result);
  if (variable) return containerOf(variable) !== fn;
  return ts.isAccessExpression(result) || isLookUp(facts, result);
}

function isLookUp(facts: Facts, node: ts.Node): boolean {
  return asMethodCall(node, LOOK_UP_METHODS) !== undefined && MAP_OR_ARRAY_METHOD.test(apiOf(facts, node) ?? '');
}
