import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { SIGNAL_PROPERTIES } from '../../knowledge/signals.js';
import { type Facts, fact } from '../facts.js';
import { finalDestinationOf, isJoin, isWaitedFor } from '../flow/promise-flow.js';
import { lazyFillAround } from '../runtime/lazy-fills.js';
import { type Local, reachability, type Route } from '../summaries/reach.js';
import { declaredNameOf, hostCallOf, invocationOf, propertyOf, valueOfProperty } from '../syntax/expressions.js';
import {
  enclosingFunctions,
  type FunctionNode,
  isInlineFunction,
  parametersOf,
  runsInPlace,
} from '../syntax/functions.js';
import { usesOf } from '../syntax/scope.js';
import { containerOf, contains, nodesIn } from '../syntax/tree.js';
import { functionCalledBy } from '../types/definitions.js';
import { couldBePromise, isPromise } from '../types/promise-values.js';
import { isInCleanUp } from './clean-up.js';
import { childSlotOf, settlesWaitedPromise, startsChild } from './executors.js';
import { type SignalSlot, signalSlotOf, signalsGivenIn } from './signal-slots.js';
import { isIgnoredOnPurpose, isSignal, type Signal, signalsInScope, signalsOf } from './signals.js';

/** A call that could be cancelled: it accepts a signal, or leads to one that does. */
export type Cancellable =
  | { readonly call: ts.CallExpression; readonly slot: SignalSlot }
  | { readonly call: ts.CallExpression; readonly callee: FunctionNode };

export interface Unforwarded {
  readonly signal: Signal;
  readonly target: Cancellable;
  readonly route: Route<ts.CallExpression> | undefined;
  /** All that it could cancel is a load that fills a cache once, for every caller. */
  readonly isSharedLoad: boolean;
}

/** The one signal in scope that a call should get and does not. */
export function unforwardedSignalAt(facts: Facts, call: ts.CallExpression): Unforwarded | undefined {
  if (ts.isSourceFile(containerOf(call))) return undefined;
  const isInExecutor = settlesWaitedPromise(call);
  if (!isInExecutor && (!isWaitedFor(call) || !couldBePromise(facts, call))) return undefined;
  const [signal, another] = signalsInScope(facts, call);
  if (!signal || another || isIgnoredOnPurpose(signal)) return undefined;
  // An executor often listens for the abort, and ends the work itself.
  if (isInExecutor && isUsedAround(call, signal)) return undefined;
  if (isUsedByCallback(call, signal) || call.arguments.some(argument => hands(argument, signal))) return undefined;
  const target = candidateOf(facts, call);
  if (!target || !isOwnWork(call, containerOf(signal.declaration))) return undefined;
  if ('slot' in target) return { signal, target, route: undefined, isSharedLoad: false };
  const route = cancellableRouteOf(facts, target.callee);
  if (!route) return undefined;
  const ownRoute = isInSharedLoad(facts, call) ? undefined : unsharedRouteOf(facts, target.callee);
  return { signal, target, route: ownRoute ?? route, isSharedLoad: !ownRoute };
}

/** `signal` or `{ signal }`. Whatever the callee takes, that is all that the call can do for it. */
function hands(argument: ts.Node, signal: Signal): boolean {
  const options = SIGNAL_PROPERTIES.flatMap(name => propertyOf(argument, name) ?? []);
  return [argument, ...options.map(valueOfProperty)].some(value => isSignal(value, signal));
}

function isUsedAround(call: ts.CallExpression, { declaration }: Signal): boolean {
  return usesOf(declaration).some(use => contains(containerOf(call), use));
}

/** The way from a function without a signal to a call that accepts one. */
export const cancellableRouteOf = reachability((facts, fn: FunctionNode) => waysOn(candidatesIn(facts, fn)));

const unsharedRouteOf = reachability((facts, fn: FunctionNode) =>
  waysOn(cancellablesIn(facts, fn).filter(({ call }) => !isInSharedLoad(facts, call))),
);

function waysOn(candidates: readonly Cancellable[]): Local<FunctionNode, ts.CallExpression> {
  const hit = candidates.find(candidate => 'slot' in candidate)?.call;
  const links = candidates.filter(candidate => 'callee' in candidate);
  return { hit, links: links.map(({ call, callee }) => ({ via: call, to: callee })) };
}

/** A cache with a key loads what this caller asked for, and that is the caller's to cancel. */
function isInSharedLoad(facts: Facts, call: ts.CallExpression): boolean {
  const target = lazyFillAround(facts, call)?.target;
  return target !== undefined && (ts.isIdentifier(target) || ts.isPropertyAccessExpression(target));
}

export function cancellablesIn(facts: Facts, fn: FunctionNode): Cancellable[] {
  return candidatesIn(facts, fn).filter(each => 'slot' in each || cancellableRouteOf(facts, each.callee));
}

/** The waited-for calls of a function, and of the callbacks that it waits for, that may be cancellable. */
const candidatesIn = fact((facts, fn: FunctionNode): Cancellable[] => {
  const calls = nodesIn(fn, SyntaxKind.CallExpression).filter(call => isPartOf(fn, call) && isOwnWork(call, fn));
  return facts.questions.within(calls, call => candidateOf(facts, call) ?? []).flat();
});

function candidateOf(facts: Facts, call: ts.CallExpression): Cancellable | undefined {
  if (isJoin(call)) return undefined;
  if (!isPromise(facts, call)) return childCandidateOf(facts, call);
  const slot = signalSlotOf(facts, call);
  if (slot === 'given') return undefined;
  const callee = functionCalledBy(facts, call);
  if (slot !== 'none') return callee && isMarkedUnused(parametersOf(callee)[slot.index]) ? undefined : { call, slot };
  if (!callee || hasSignal(facts, callee)) return undefined;
  const isGivenSignal = call.arguments.some(argument => signalsGivenIn(facts, argument).length > 0);
  return isGivenSignal ? undefined : { call, callee };
}

/** A `_signal` is there only to fit a contract. */
function isMarkedUnused(parameter: ts.Node | undefined): boolean {
  if (!parameter || !declaredNameOf(parameter)?.startsWith('_')) return false;
  return usesOf(parameter).length === 0;
}

function childCandidateOf(facts: Facts, call: ts.CallExpression): Cancellable | undefined {
  if (!settlesWaitedPromise(call) || !startsChild(facts, call)) return undefined;
  const slot = childSlotOf(facts, call);
  return slot && { call, slot };
}

function hasSignal(facts: Facts, fn: FunctionNode): boolean {
  return signalsOf(facts, fn).length > 0 || signalsInScope(facts, fn).length > 0;
}

/** Whether a node stands in a function, or in a callback that the function waits for. */
function isPartOf(fn: FunctionNode, node: ts.Node): boolean {
  const container = containerOf(node);
  if (container === fn) return true;
  const call = callAround(container);
  return call !== undefined && isWaitedFor(call) && isPartOf(fn, call);
}

/** Whether cancelling a call would cancel only the work of the function `within`. */
function isOwnWork(call: ts.CallExpression, within: ts.Node): boolean {
  if (!isWaitedFor(call) && !settlesWaitedPromise(call)) return false;
  return !isInCleanUp(call, within) && !enclosingFunctions(call).some(runsForCachedPromise);
}

/** A promise that is cached belongs to more than one caller. */
function runsForCachedPromise(fn: ts.Node): boolean {
  const call = callAround(fn);
  if (!call) return false;
  const { kind } = finalDestinationOf(call);
  if (kind === 'local') return !isWaitedFor(call) && !runsInPlace(fn);
  return kind === 'stored';
}

/** The call whose result depends on an inline function: the one it is passed to, or its own if it is an IIFE. */
function callAround(fn: ts.Node): ts.Node | undefined {
  if (!isInlineFunction(fn)) return undefined;
  return hostCallOf(fn)?.call ?? invocationOf(fn);
}

/** `pMap(files, file => remove(file, { signal }))` ends when its callback is cancelled. */
function isUsedByCallback(call: ts.CallExpression, { declaration }: Signal): boolean {
  const callbacks = call.arguments.filter(isInlineFunction);
  return callbacks.some(callback => usesOf(declaration).some(use => contains(callback, use)));
}
