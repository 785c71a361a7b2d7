import * as ts from 'typescript/ast';
import { fact, type Facts, recursiveFact } from '../facts.js';
import type { Step } from '../flow/graph.js';
import { always, at, entryOf, exits, findPath } from '../flow/paths.js';
import { handlersOf, pipelineOf } from '../flow/promise-flow.js';
import { unwrap } from '../syntax/expressions.js';
import { awaitsIn, type FunctionNode, isAsync, returnedBy } from '../syntax/functions.js';
import { staticMethodOf, variableOf } from '../syntax/scope.js';
import { catchFor } from '../syntax/statements.js';
import { holdsPromises } from '../types/promise-types.js';
import { bodyBehind } from './bodies.js';
import { type Local, reachability } from './reach.js';
import {
  awaitSources,
  elementSources,
  handlerSources,
  type Held,
  type Source,
  sourcesOf,
  uncaughtThrowsIn,
} from './rejection-sources.js';

/** Whether a promise, or any promise in a list, can reject. */
export function canReject(facts: Facts, promise: ts.Node): boolean {
  const isList = holdsPromises(facts, facts.typeOf(promise));
  return anyRejects(facts, isList ? elementSources(facts, unwrap(promise), false) : sourcesOf(facts, promise, false));
}

export function awaitCanReject(facts: Facts, wait: ts.Node): boolean {
  return anyRejects(facts, awaitSources(facts, wait));
}

/** Whether calling a function, or a reference to one, can give a rejected promise. */
export function callbackCanReject(facts: Facts, callback: ts.Node): boolean {
  return anyRejects(facts, handlerSources(facts, callback));
}

/** The same without what a function that is not async throws at once, which its caller can catch. */
export function resultCanReject(facts: Facts, callback: ts.Node): boolean {
  const fn = bodyBehind(facts, callback);
  if (!fn || isAsync(fn)) return callbackCanReject(facts, callback);
  return rejectingResultOf(facts, fn) !== undefined;
}

export function rejectingResultOf(facts: Facts, fn: FunctionNode): ts.Node | undefined {
  return returnedBy(fn).find(result => canReject(facts, result));
}

/** The steps that raise an error by this analysis: a `throw`, or an await that can reject. */
export function raises(facts: Facts): (step: Step) => boolean {
  return ({ kind, node }) => {
    if (kind !== 'suspend') return kind === 'throw';
    return !ts.isYieldExpression(node) && awaitCanReject(facts, node);
  };
}

/** Whether a pipeline has a rejection handler, and nothing that can reject comes after it. */
export function isHandled(facts: Facts, promise: ts.Node): boolean {
  const stages = pipelineOf(promise).links.map(handlersOf);
  const lastCatch = stages.findLastIndex(({ onError }) => onError && !alwaysRethrows(facts, onError));
  if (lastCatch < 0) return false;
  return !stages.slice(lastCatch + 1).some(({ onValue }) => onValue && callbackCanReject(facts, onValue));
}

/** A handler that has no way out but a `throw` or a rejected promise handles nothing. */
function alwaysRethrows(facts: Facts, handler: ts.Node): boolean {
  const fn = bodyBehind(facts, handler);
  if (!fn) return false;
  const rejections = returnedBy(fn).filter(result => staticMethodOf(unwrap(result), 'Promise') === 'reject');
  if (rejections.length === 0 && uncaughtThrowsIn(fn).length === 0) return false;
  return !findPath({ from: entryOf(fn), to: exits, unless: at(...rejections), throws: always });
}

/** The way to the `throw`, or the promise from an unseen body, that can make a function reject. */
export const rejectionRouteOf = reachability((facts, fn: FunctionNode): Local<FunctionNode, ts.Node> => {
  const [thrown] = uncaughtThrowsIn(fn);
  if (thrown) return { hit: thrown, links: [] };
  const uncaughtAwaits = awaitsIn(fn).filter(wait => !catchFor(wait));
  const awaited = facts.questions.within(uncaughtAwaits, wait => awaitSources(facts, wait));
  // A `catch` does not see a promise that is returned without an await.
  const returned = facts.questions.within(returnedBy(fn), result => sourcesOf(facts, result, false));
  const sources = throughHolders(facts, [...awaited, ...returned].flat());
  return {
    hit: sources.find(source => source.kind === 'origin')?.node,
    links: sources.filter(source => source.kind === 'function'),
  };
});

function anyRejects(facts: Facts, sources: readonly Source[]): boolean {
  if (anyRejectsDirectly(facts, sources)) return true;
  return sources.some(source => source.kind === 'held' && heldRouteOf(facts, source.to));
}

function anyRejectsDirectly(facts: Facts, sources: readonly Source[]): boolean {
  if (sources.some(source => source.kind === 'origin')) return true;
  return sources.some(source => source.kind === 'function' && rejectionRouteOf(facts, source.to));
}

/** Variables can feed each other as functions call each other, and are followed in the same way. */
const heldRouteOf = reachability((facts, held: Held): Local<Held, Held> => {
  const sources = sourcesHeldIn(facts, held);
  return {
    hit: anyRejectsDirectly(facts, sources) ? held : undefined,
    links: sources.filter(source => source.kind === 'held'),
  };
});

/** Puts the sources of a holder's values in its place, where it first comes. */
function throughHolders(facts: Facts, sources: readonly Source[]): Source[] {
  const found: Source[] = [];
  const opened = new Set<Held>();
  const stack = sources.toReversed();
  for (let source = stack.pop(); source; source = stack.pop()) {
    if (source.kind !== 'held') found.push(source);
    else if (!opened.has(source.to)) {
      opened.add(source.to);
      for (const inner of sourcesHeldIn(facts, source.to).toReversed()) stack.push(inner);
    }
  }
  return found;
}

const sourcesHeldIn = fact((facts, held: Held): readonly Source[] => {
  if (isCaughtInPlace(facts, held)) return [];
  return facts.questions.within(held.values, value => sourcesOf(facts, value, held.isAwaited)).flat();
});

/** `if (!options.throwOnError) promise = promise.catch(…)`: it rejects only for a caller that asks for that. */
const isCaughtInPlace: (facts: Facts, held: Held) => boolean = recursiveFact(
  (facts, { declaration, values }: Held): boolean =>
    values.some(value => variableOf(pipelineOf(value).head) === declaration && isHandled(facts, value)),
  false,
);
