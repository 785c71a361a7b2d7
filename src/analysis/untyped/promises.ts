import * as ts from 'typescript/ast';
import { PROMISE_LIBRARIES, PROMISE_LIBRARY_GLOBALS } from '../../knowledge/frameworks.js';
import { type Facts, recursiveFact } from '../facts.js';
import { canFallOffTheEnd } from '../flow/paths.js';
import { pipelineOf } from '../flow/promise-flow.js';
import { dependsOn } from '../runtime/realm.js';
import { alternativesOf, calleeOf, isNullish, lastNameOf, methodNameOf, rootOf } from '../syntax/expressions.js';
import { type FunctionNode, isAsync, isGenerator, returnedBy } from '../syntax/functions.js';
import { ownNodesIn } from '../syntax/tree.js';
import { isAlwaysPromise, isNativePromise } from '../types/promise-types.js';
import { factsAt, functionRunBy, isUntyped } from './sources.js';

/** Whether an expression is always one of the language's own promises, by its type or else by what is done with it. */
export function isPlainPromise(facts: Facts, expression: ts.Node): boolean {
  const { codebase } = facts;
  if (!isUntyped(codebase, expression)) {
    const type = facts.typeOf(expression);
    return isAlwaysPromise(facts, type) && isNativePromise(facts, type);
  }
  const { head, links } = pipelineOf(expression);
  if (head !== expression && isPlainPromise(facts, head)) return true;
  if (links.some(link => methodNameOf(link) === 'then')) return !promiseLibraryBehind(facts, head);
  const callee = ts.isCallExpression(head) ? functionRunBy(codebase, head) : undefined;
  return callee !== undefined && returnsOnlyPlainPromises(factsAt(codebase, callee), codebase.ownNode(callee));
}

/** Goes by a function's body, for when its type does not tell. */
export const returnsOnlyPlainPromises: (facts: Facts, fn: FunctionNode) => boolean = recursiveFact(
  (facts, fn: FunctionNode): boolean => {
    if (isGenerator(fn)) return false;
    if (isAsync(fn)) return true;
    if (mayReturnNothing(fn)) return false;
    const results = returnedBy(fn).flatMap(alternativesOf);
    return results.length > 0 && results.every(result => !isNullish(result) && isPlainPromise(facts, result));
  },
  false,
);

export function mayReturnNothing(fn: FunctionNode): boolean {
  if (!fn.body || !ts.isBlock(fn.body)) return false;
  return canFallOffTheEnd(fn) || ownNodesIn(fn, ts.SyntaxKind.ReturnStatement).some(({ expression }) => !expression);
}

/** The library whose own kind of promise an untyped value may be: one that its code names, or its package needs. */
export function promiseLibraryBehind(facts: Facts, value: ts.Node): string | undefined {
  const root = rootOf(value, true);
  const name = lastNameOf(calleeOf(root) ?? root) ?? '';
  if (PROMISE_LIBRARY_GLOBALS.has(name)) return name;
  return [...PROMISE_LIBRARIES].find(library => dependsOn(facts, value, library));
}
