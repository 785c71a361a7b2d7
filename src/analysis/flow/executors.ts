import * as ts from 'typescript/ast';
import { closureOf } from '../../support/collections.js';
import { hostCallOf } from '../syntax/expressions.js';
import {
  enclosingFunctions,
  holderOf,
  type InlineFunction,
  isFunction,
  isInlineFunction,
  parametersOf,
} from '../syntax/functions.js';
import { usesOf } from '../syntax/scope.js';
import { ancestorsOf, contains, syntaxFact } from '../syntax/tree.js';
import { executorOf } from './promise-flow.js';

/**
 * A `new Promise(…)` whose executor shows. A *settler* is a mention of its `resolve` or `reject`, or of a function
 * that the executor declares and that leads to one of them.
 */
export interface HandMadePromise {
  readonly node: ts.Node;
  readonly executor: InlineFunction;
  readonly resolvers: readonly ts.Node[];
  readonly settlers: readonly ts.Node[];
}

export const handMadePromiseAt = syntaxFact((node: ts.Node): HandMadePromise | undefined => {
  const executor = executorOf(node);
  if (!executor || !isInlineFunction(executor)) return undefined;
  const [resolvers = [], rejecters = []] = parametersOf(executor).map(parameter => [
    ...closureOf<ts.Node>(usesOf(parameter), use => helpersAround(use, executor).flatMap(usesOf)),
  ]);
  return { node, executor, resolvers, settlers: [...resolvers, ...rejecters] };
});

/** The declarations of the named functions that a node is in, within an executor. */
function helpersAround(node: ts.Node, executor: ts.Node): ts.Node[] {
  return ancestorsOf(node, executor)
    .filter(isFunction)
    .flatMap(fn => (ts.isFunctionDeclaration(fn) ? fn : (holderOf(fn) ?? [])))
    .filter(holder => ts.isFunctionDeclaration(holder) || ts.isVariableDeclaration(holder));
}

export function settles({ settlers }: HandMadePromise, code: ts.Node): boolean {
  return settlers.some(settler => contains(code, settler));
}

export function resolves({ resolvers }: HandMadePromise, code: ts.Node): boolean {
  return resolvers.some(resolver => contains(code, resolver));
}

/** The other ways in which a promise can be settled. A named function counts where it is used. */
export function settlersOutside({ settlers, executor }: HandMadePromise, code: ts.Node): ts.Node[] {
  return settlers.filter(settler => !contains(code, settler) && helpersAround(settler, executor).length === 0);
}

/** Whether a handler calls the `resolve` of a `new Promise` around it. */
export function settlesPromise(handler: ts.Node): boolean {
  return enclosingFunctions(handler).some(fn => {
    const [resolve] = executorOf(hostCallOf(fn)?.call ?? fn) === fn ? parametersOf(fn) : [];
    return resolve !== undefined && usesOf(resolve).some(use => contains(handler, use));
  });
}
