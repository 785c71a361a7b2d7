import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Facts, fact } from '../facts.js';
import { finalDestinationOf, isJoin, isWaitedFor } from '../flow/promise-flow.js';
import { reachability, type Route } from '../summaries/reach.js';
import { hostCallOf, invocationOf } from '../syntax/expressions.js';
import { enclosingFunctions, type FunctionNode, isInlineFunction, runsInPlace } from '../syntax/functions.js';
import { containerOf, nodesIn } from '../syntax/tree.js';
import { functionCalledBy } from '../types/definitions.js';
import { couldBePromise, isPromise } from '../types/promise-values.js';
import { isInCleanUp } from './clean-up.js';
import { type SignalSlot, signalSlotOf, signalsGivenIn } from './signal-slots.js';
import { type Signal, signalsInScope, signalsOf } from './signals.js';

/** A call that could be cancelled: it accepts a signal, or leads to one that does. */
export type Cancellable =
  | { readonly call: ts.CallExpression; readonly slot: SignalSlot }
  | { readonly call: ts.CallExpression; readonly callee: FunctionNode };

export interface Unforwarded {
  readonly signal: Signal;
  readonly target: Cancellable;
  readonly route: Route<ts.CallExpression> | undefined;
}

/** The one signal in scope that a call should get and does not. */
export function unforwardedSignalAt(facts: Facts, call: ts.CallExpression): Unforwarded | undefined {
  if (ts.isSourceFile(containerOf(call)) || !isWaitedFor(call) || !couldBePromise(facts, call)) return undefined;
  const [signal, another] = signalsInScope(facts, call);
  if (!signal || another || signal.text.startsWith('_')) return undefined;
  const target = candidateOf(facts, call);
  if (!target || !isOwnWork(call, containerOf(signal.declaration))) return undefined;
  if ('slot' in target) return { signal, target, route: undefined };
  const route = cancellableRouteOf(facts, target.callee);
  return route && { signal, target, route };
}

/** The way from a function without a signal to a call that accepts one. */
export const cancellableRouteOf = reachability((facts, fn: FunctionNode) => {
  const candidates = candidatesIn(facts, fn);
  const hit = candidates.find(candidate => 'slot' in candidate)?.call;
  const links = candidates.filter(candidate => 'callee' in candidate);
  return { hit, links: links.map(({ call, callee }) => ({ via: call, to: callee })) };
});

export function cancellablesIn(facts: Facts, fn: FunctionNode): Cancellable[] {
  return candidatesIn(facts, fn).filter(each => 'slot' in each || cancellableRouteOf(facts, each.callee));
}

/** The waited-for calls of a function, and of the callbacks that it waits for, that may be cancellable. */
const candidatesIn = fact((facts, fn: FunctionNode): Cancellable[] => {
  const calls = nodesIn(fn, SyntaxKind.CallExpression).filter(call => isPartOf(fn, call) && isOwnWork(call, fn));
  return facts.questions.within(calls, call => candidateOf(facts, call) ?? []).flat();
});

function candidateOf(facts: Facts, call: ts.CallExpression): Cancellable | undefined {
  if (isJoin(call) || !isPromise(facts, call)) return undefined;
  const slot = signalSlotOf(facts, call);
  if (slot === 'given') return undefined;
  if (slot !== 'none') return { call, slot };
  const callee = functionCalledBy(facts, call);
  if (!callee || hasSignal(facts, callee)) return undefined;
  const isGivenSignal = call.arguments.some(argument => signalsGivenIn(facts, argument).length > 0);
  return isGivenSignal ? undefined : { call, callee };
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
  return isWaitedFor(call) && !isInCleanUp(call, within) && !enclosingFunctions(call).some(runsForCachedPromise);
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
