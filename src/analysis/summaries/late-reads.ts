import * as ts from 'typescript/ast';
import { type Facts, recursiveFact } from '../facts.js';
import { suspensionBefore } from '../flow/paths.js';
import { destinationOf } from '../flow/promise-flow.js';
import { hostCallOf, isWritten, methodCallOn, withWrappers } from '../syntax/expressions.js';
import { awaitsIn, runningContainerOf } from '../syntax/functions.js';
import { usesOf } from '../syntax/scope.js';
import { containerOf } from '../syntax/tree.js';
import { apiOf, functionCalledBy, parameterFor } from '../types/definitions.js';
import { isPromise } from '../types/promise-values.js';

/** A read of an argument that happens after the call has returned its promise. `property` is absent for the whole object. */
export interface LateRead {
  readonly node: ts.Node;
  readonly property: string | undefined;
}

function runsLater(node: ts.Node, fn: ts.Node): boolean {
  if (runningContainerOf(node) !== fn) return true;
  let own = node;
  while (containerOf(own) !== fn) own = containerOf(own);
  return suspensionBefore(own) !== undefined;
}

/** What a function reads of an argument after its first await, itself or through those it passes it to. */
export const lateReadsOf = recursiveFact(
  (facts, parameter: ts.ParameterDeclaration): LateRead[] =>
    usesOf(parameter).flatMap((use): LateRead[] => {
      const { parent } = withWrappers(use);
      if (ts.isAccessExpression(parent) && isWritten(parent)) return [];
      // A loop keeps reading its collection for as long as it runs.
      if (ts.isForOfStatement(parent) && awaitsIn(parent).length > 0) return [{ node: use, property: undefined }];
      if (!runsLater(use, parameter.parent)) return readsInFlight(facts, use);
      const property = ts.isPropertyAccessExpression(parent) && !methodCallOn(use) ? parent.name.text : undefined;
      // Testing a flag after each await is how a caller is meant to cancel.
      return property !== undefined &&
        /cancel|abort|stop|done|closed/i.test(property) &&
        destinationOf(parent).kind === 'tested'
        ? []
        : [{ node: use, property }];
    }),
  [],
);

/** What the call that takes this argument reads of it later. A project function without a visible body may read all. */
export function readsInFlight(facts: Facts, argument: ts.Node): LateRead[] {
  const host = hostCallOf(argument);
  if (!host || !ts.isCallExpression(host.call) || !isPromise(facts, host.call)) return [];
  const parameter = parameterFor(facts, host.call, host.index);
  if (parameter) return lateReadsOf(facts, parameter);
  return functionCalledBy(facts, host.call) || apiOf(facts, host.call) ? [] : [{ node: argument, property: undefined }];
}
