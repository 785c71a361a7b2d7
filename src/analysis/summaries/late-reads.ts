import * as ts from 'typescript/ast';
import { STORING_METHODS } from '../../knowledge/collections.js';
import { CANCELLATION_FLAG_NAME } from '../../knowledge/conventions.js';
import { LISTENER_METHODS, LISTENER_REMOVALS } from '../../knowledge/platform.js';
import { type Facts, recursiveFact } from '../facts.js';
import { suspensionBefore } from '../flow/paths.js';
import { destinationOf } from '../flow/promise-flow.js';
import { hostCallOf, isWritten, methodCallOn, methodNameOf, withWrappers } from '../syntax/expressions.js';
import { awaitsIn, runningContainerOf } from '../syntax/functions.js';
import { usesOf } from '../syntax/scope.js';
import { containerOf } from '../syntax/tree.js';
import { apiOf, functionCalledBy, parameterFor } from '../types/definitions.js';
import { isPromise } from '../types/promise-values.js';

/** A read of an argument that happens after the call has returned its promise. */
export interface LateRead {
  readonly node: ts.Node;
  /** The properties that lead to what is read: none for the whole object. */
  readonly path: readonly string[];
  /** The body that would read it cannot be seen. */
  readonly isPresumed?: true;
}

/** What a function reads of an argument after its first await, itself or through those it passes it to. */
export const lateReadsOf: (facts: Facts, parameter: ts.ParameterDeclaration) => LateRead[] = recursiveFact(
  (facts, parameter: ts.ParameterDeclaration): LateRead[] => {
    const reads = usesOf(parameter).flatMap(use => lateReadsBy(facts, use, parameter.parent));
    // Several calls may lead to the same read, and its copies would multiply along a chain.
    return [...new Set(reads)];
  },
  [],
);

function lateReadsBy(facts: Facts, use: ts.Node, fn: ts.Node): LateRead[] {
  const { parent } = withWrappers(use);
  if (ts.isAccessExpression(parent) && isWritten(parent)) return [];
  // A loop keeps reading its collection for as long as it runs.
  if (ts.isForOfStatement(parent) && awaitsIn(parent).length > 0) return [wholeRead(use)];
  if (!runsLater(use, fn)) return readsInFlight(facts, use);
  return readsBy(facts, use);
}

/** What one use of an object reads of it, at whatever time. */
function readsBy(facts: Facts, use: ts.Node): LateRead[] {
  const host = hostCallOf(use);
  const parameter = host && parameterFor(facts, host.call, host.index);
  if (parameter && ts.isIdentifier(parameter.name)) return allReadsOf(facts, parameter);
  const { end, path } = pathFrom(use);
  const { parent } = withWrappers(end);
  if (onlyAddsTo(end) || isWritten(end) || (ts.isAccessExpression(parent) && isWritten(parent))) return [];
  return ts.isPropertyAccessExpression(end) && isCancellationTest(end) ? [] : [{ node: use, path }];
}

/** The properties that are taken from an object one after another, short of a method: `b` and `c` for `a.b.c.d()`. */
export function pathFrom(object: ts.Node): { readonly end: ts.Node; readonly path: readonly string[] } {
  const path: string[] = [];
  let end = object;
  for (let access = propertyTakenFrom(end); access; access = propertyTakenFrom(end)) {
    path.push(access.name.text);
    end = access;
  }
  return { end, path };
}

function propertyTakenFrom(object: ts.Node): ts.PropertyAccessExpression | undefined {
  const { parent } = withWrappers(object);
  return ts.isPropertyAccessExpression(parent) && !methodCallOn(object) ? parent : undefined;
}

const allReadsOf: (facts: Facts, parameter: ts.ParameterDeclaration) => LateRead[] = recursiveFact(
  (facts, parameter: ts.ParameterDeclaration): LateRead[] => [
    ...new Set(usesOf(parameter).flatMap(use => readsBy(facts, use))),
  ],
  [],
);

/** To add an element or a listener, or to take a listener off, reads nothing. */
function onlyAddsTo(collection: ts.Node): boolean {
  const call = methodCallOn(collection);
  const name = call ? methodNameOf(call) : '';
  return STORING_METHODS.has(name) || LISTENER_METHODS.has(name) || LISTENER_REMOVALS.has(name);
}

function wholeRead(node: ts.Node): LateRead {
  return { node, path: [] };
}

function runsLater(node: ts.Node, fn: ts.Node): boolean {
  if (runningContainerOf(node) !== fn) return true;
  let own = node;
  while (containerOf(own) !== fn) own = containerOf(own);
  return suspensionBefore(own) !== undefined;
}

/** Testing a flag after each await is how a caller is meant to cancel. */
function isCancellationTest(access: ts.PropertyAccessExpression): boolean {
  return CANCELLATION_FLAG_NAME.test(access.name.text) && destinationOf(access).kind === 'tested';
}

/** What the call that takes this argument reads of it later. An unknown function may read all of it. */
export function readsInFlight(facts: Facts, argument: ts.Node): LateRead[] {
  const host = hostCallOf(argument);
  if (!host || !ts.isCallExpression(host.call) || !isPromise(facts, host.call)) return [];
  const parameter = parameterFor(facts, host.call, host.index);
  if (parameter) return lateReadsOf(facts, parameter);
  const isKnown = functionCalledBy(facts, host.call) !== undefined || apiOf(facts, host.call) !== undefined;
  return isKnown ? [] : [{ ...wholeRead(argument), isPresumed: true }];
}
