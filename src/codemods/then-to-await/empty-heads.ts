// `Promise.resolve().then(…)` turns errors into rejections, as `async` does. It also lets the caller go on first.

import * as ts from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { publisherOf } from '../../analysis/references/public-api.js';
import { referencesIn } from '../../analysis/references/references.js';
import { invocationOf } from '../../analysis/syntax/expressions.js';
import { holderOf, isFunction, isInlineFunction } from '../../analysis/syntax/functions.js';
import { staticMethodOf } from '../../analysis/syntax/scope.js';
import { containerOf } from '../../analysis/syntax/tree.js';
import { factsAt } from '../../analysis/untyped/sources.js';
import { isResultAlwaysResolved } from './gaining-async.js';
import { isWaitedForAtOnce } from './pipelines.js';

export function isEmptyPromise(head: ts.Node): boolean {
  return ts.isCallExpression(head) && head.arguments.length === 0 && staticMethodOf(head, 'Promise') === 'resolve';
}

/** Whether all callers, and theirs in turn, wait at once. Then no code can tell if a promise's work starts sooner. */
export function isAwaitedAllTheWayUp(codebase: Codebase, promise: ts.Node): boolean {
  const containers = new Set([containerOf(promise)]);
  for (const container of containers) {
    if (ts.isSourceFile(container) || isResultAlwaysResolved(factsAt(codebase, container), container)) continue;
    const calls = allCallsOf(codebase, container);
    if (!calls?.every(isWaitedForAtOnce)) return false;
    for (const call of calls) containers.add(containerOf(call));
  }
  return true;
}

/** Nothing if the function may have callers that cannot be seen. */
function allCallsOf(codebase: Codebase, fn: ts.Node): ts.Node[] | undefined {
  const declaration = isInlineFunction(fn) ? holderOf(fn) : fn;
  if (!declaration || !isFunction(fn) || publisherOf(codebase, declaration)) return undefined;
  const uses = referencesIn(codebase).usesOf(declaration);
  const calls = uses.flatMap(use => invocationOf(use) ?? []);
  return calls.length > 0 && calls.length === uses.length ? calls : undefined;
}
