import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { EXIT_NAME } from '../../knowledge/conventions.js';
import { REJECT_OPTION } from '../../knowledge/libraries.js';
import { VIEW_TICKS } from '../../knowledge/reactivity.js';
import { fact, type Facts } from '../facts.js';
import { executorOf, handlersOf, isJoin, type Pipeline, pipelineOf } from '../flow/promise-flow.js';
import { isPause } from '../runtime/timers.js';
import {
  alternativesOf,
  asMethodCall,
  calleeNameOf,
  calleeOf,
  isMethodCall,
  isPrimitiveLiteral,
  propertyOf,
  unwrap,
  valueOfProperty,
} from '../syntax/expressions.js';
import { type FunctionNode, isAsync, isInlineFunction, parametersOf } from '../syntax/functions.js';
import { staticMethodOf, throughConstant, usesOf, variableOf } from '../syntax/scope.js';
import { catchFor } from '../syntax/statements.js';
import { ownNodesIn } from '../syntax/tree.js';
import { callIs, valueIs } from '../types/library-table.js';
import { excludesPromise } from '../types/promise-types.js';
import { isPromise, returnsPromise } from '../types/promise-values.js';
import { bodyBehind, bodyCalledBy } from './bodies.js';
import { givesFailureAsValue } from './failure-values.js';
import { type Holder, holderBehind, isNeverRejectedDeferred } from './held-values.js';

// What one expression shows about its rejection. Functions and variables are named here, and followed elsewhere.

export type Source =
  /** A place that may reject by itself. */
  | { readonly kind: 'origin'; readonly node: ts.Node }
  | { readonly kind: 'function'; readonly via: ts.Node; readonly to: FunctionNode }
  | { readonly kind: 'held'; readonly via: ts.Node; readonly to: Held };

/** The values of a holder, as they are read. There is one object for each holder and way of reading. */
export interface Held extends Holder {
  readonly isAwaited: boolean;
}

const readingsOf = fact((_facts, holder: Holder) => ({
  awaited: { ...holder, isAwaited: true },
  plain: { ...holder, isAwaited: false },
}));

function originAt(node: ts.Node): Source[] {
  return [{ kind: 'origin', node }];
}

/** What could make an expression reject. */
export function sourcesOf(facts: Facts, expression: ts.Node, isAwaited: boolean): Source[] {
  return alternativesOf(expression).flatMap(node =>
    mayBePromise(facts, node, isAwaited) ? promiseSources(facts, node, isAwaited) : [],
  );
}

/** Whatever is awaited is taken for a promise unless its type rules that out. */
function mayBePromise(facts: Facts, node: ts.Node, isAwaited: boolean): boolean {
  if (isPrimitiveLiteral(node) || ts.isAwaitExpression(node)) return false;
  return isPromise(facts, node) || (isAwaited && !excludesPromise(facts, facts.typeOf(node)));
}

function promiseSources(facts: Facts, promise: ts.Node, isAwaited: boolean): Source[] {
  const pipeline = pipelineOf(promise);
  if (pipeline.links.length > 0) return pipelineSources(facts, pipeline);
  const executor = executorOf(promise);
  if (executor) return executorSources(executor);

  const method = staticMethodOf(promise, 'Promise');
  const [argument] = ts.isCallExpression(promise) ? promise.arguments : [];
  if (method === 'allSettled') return [];
  if (method === 'resolve') return argument ? sourcesOf(facts, argument, false) : [];
  if (isJoin(promise)) return argument ? elementSources(facts, unwrap(argument), isAwaited) : [];

  const holder = holderBehind(facts, promise);
  if (!holder) return callSources(facts, promise);
  const { awaited, plain } = readingsOf(facts, holder);
  return [{ kind: 'held', via: promise, to: isAwaited ? awaited : plain }];
}

/** A rejection handler takes care of all that comes before it. */
function pipelineSources(facts: Facts, { head, links }: Pipeline): Source[] {
  const stages = links.map(handlersOf);
  const lastCatch = stages.findLastIndex(({ onError }) => onError);
  const ofHead = lastCatch < 0 ? sourcesOf(facts, head, true) : [];
  const handlers = stages
    .slice(Math.max(lastCatch, 0))
    .flatMap(({ onValue, onError, onSettled }) => [onValue, onError, onSettled])
    .filter(handler => handler !== undefined);
  return [...ofHead, ...facts.questions.within(handlers, handler => handlerSources(facts, handler)).flat()];
}

function executorSources(executor: ts.Node): Source[] {
  if (!isInlineFunction(executor)) return isResolveOfPromise(executor) ? [] : originAt(executor);
  const reject = parametersOf(executor)[1];
  const [rejection] = reject ? usesOf(reject) : [];
  if (rejection) return originAt(rejection);
  // What an async executor throws rejects a promise of its own, and not the one being made.
  const [thrown] = isAsync(executor) ? [] : uncaughtThrowsIn(executor);
  return thrown ? originAt(thrown) : [];
}

/** `new Promise(resolve)` hands its own `resolve` to whoever waits for an outer promise, as a mutex does. */
function isResolveOfPromise(value: ts.Node): boolean {
  const fn = variableOf(value)?.parent;
  if (!fn || !isInlineFunction(fn) || parametersOf(fn)[0] !== variableOf(value)) return false;
  return executorOf(fn.parent) === fn;
}

function callSources(facts: Facts, promise: ts.Node): Source[] {
  // A helper that ends the process comes back neither way.
  if (calleeNameOf(promise) === EXIT_NAME && !isMethodCall(promise)) return [];
  const callee = bodyCalledBy(facts, promise);
  if (callee && isNeverRejectedDeferred(facts, promise, callee)) return [];
  if (callee && !ts.isNewExpression(promise)) return [{ kind: 'function', via: promise, to: callee }];
  if (callIs(facts, promise, 'never-rejects') || isToldNotToReject(promise) || isPause(facts, promise)) return [];
  if (!calleeOf(promise)) return originAt(promise);
  if (isViewTick(promise)) return [];
  return valueIs(facts, promise, 'safe-to-float') || givesFailureAsValue(facts, promise) ? [] : originAt(promise);
}

/** By its name, since the `this` of a component often has no type. */
function isViewTick(call: ts.Node): boolean {
  return ts.isCallExpression(call) && call.arguments.length === 0 && VIEW_TICKS.has(calleeNameOf(call) ?? '');
}

function isToldNotToReject(call: ts.Node): boolean {
  const option = ts.isCallExpression(call) ? propertyOf(call.arguments.at(-1), REJECT_OPTION) : undefined;
  return option !== undefined && valueOfProperty(option).kind === SyntaxKind.FalseKeyword;
}

/** What could make the result of a function, or of a reference to one, reject. */
export function handlerSources(facts: Facts, handler: ts.Node): Source[] {
  const fn = bodyBehind(facts, handler);
  if (fn) return [{ kind: 'function', via: handler, to: fn }];
  return returnsPromise(facts, handler) ? originAt(handler) : [];
}

/** What could make any promise in a list reject. */
export function elementSources(facts: Facts, list: ts.Node, isAwaited: boolean): Source[] {
  if (!ts.isArrayLiteralExpression(list)) {
    const mapper = asMethodCall(throughConstant(list), 'map')?.arguments[0];
    return mapper ? handlerSources(facts, mapper) : originAt(list);
  }
  return list.elements.flatMap(element =>
    ts.isSpreadElement(element)
      ? elementSources(facts, element.expression, isAwaited)
      : sourcesOf(facts, element, isAwaited),
  );
}

/** `wait` is an `await`, a `for await` or an `await using`. */
export function awaitSources(facts: Facts, wait: ts.Node): Source[] {
  return ts.isAwaitExpression(wait) ? sourcesOf(facts, wait.expression, true) : originAt(wait);
}

export function uncaughtThrowsIn(fn: ts.Node): ts.ThrowStatement[] {
  return ownNodesIn(fn, SyntaxKind.ThrowStatement).filter(statement => !catchFor(statement));
}
