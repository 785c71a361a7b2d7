import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Facts, fact } from '../facts.js';
import { finalDestinationOf, isJoin, isWaitedFor } from '../flow/promise-flow.js';
import { shapeOfType } from '../shapes/written-types.js';
import {
  isInCleanUp,
  type Signal,
  type SignalSlot,
  signalSlotOf,
  signalsGivenIn,
  signalsInScope,
  signalsOf,
} from './signals.js';
import { calleeNameOf, hostCallOf, invocationOf } from '../syntax/expressions.js';
import { enclosingFunctions, type FunctionNode, isAsync, isInlineFunction, runsInPlace } from '../syntax/functions.js';
import { containerOf, nodesIn, syntaxFact } from '../syntax/tree.js';
import { functionCalledBy, isBuiltInMethod } from '../types/definitions.js';
import { couldBePromise, isPromise, isWrittenAsPromise } from '../types/promise-types.js';
import { reachability, type Route } from '../summaries/reach.js';

/** The call whose result depends on an inline function: the one it is passed to, or its own if it is an IIFE. */
function callAround(fn: ts.Node): ts.Node | undefined {
  return isInlineFunction(fn) ? (hostCallOf(fn)?.call ?? invocationOf(fn)) : undefined;
}

/** Whether a node runs for a promise that is cached, and so belongs to more than one caller. */
function isShared(node: ts.Node): boolean {
  return enclosingFunctions(node).some(fn => {
    const call = callAround(fn);
    return (
      call !== undefined &&
      (finalDestinationOf(call).kind === 'stored' ||
        (finalDestinationOf(call).kind === 'local' && !isWaitedFor(call) && !runsInPlace(fn)))
    );
  });
}

/** Whether cancelling a call would cancel only the work of the function `within`. */
function isOwnWork(call: ts.CallExpression, within: ts.Node): boolean {
  return isWaitedFor(call) && !isInCleanUp(call, within) && !isShared(call);
}

/** A call that could be cancelled: it accepts a signal, or leads to one that does. */
export type Cancellable =
  | { readonly call: ts.CallExpression; readonly slot: SignalSlot }
  | { readonly call: ts.CallExpression; readonly callee: FunctionNode };

function candidateOf(facts: Facts, call: ts.CallExpression): Cancellable | undefined {
  if (isJoin(call) || isBuiltInMethod(facts, call.expression) || !isPromise(facts, call)) return undefined;
  const slot = signalSlotOf(facts, call);
  if (slot !== 'none') return slot === 'given' ? undefined : { call, slot };
  const callee = functionCalledBy(facts, call);
  if (!callee?.body || signalsInScope(facts, callee.body).length > 0 || signalsOf(facts, callee).length > 0)
    return undefined;
  return call.arguments.some(argument => signalsGivenIn(facts, argument).length > 0) ? undefined : { call, callee };
}

/** The waited-for calls of a function, and of the callbacks that it waits for, that may be cancellable. */
const candidatesIn = fact((facts, fn: FunctionNode): Cancellable[] => {
  const isPartOf = (container: ts.Node): boolean => {
    const around = container === fn ? undefined : callAround(container);
    return container === fn || (around !== undefined && isWaitedFor(around) && isPartOf(containerOf(around)));
  };
  const calls = nodesIn(fn, SyntaxKind.CallExpression).filter(
    call => isPartOf(containerOf(call)) && isOwnWork(call, fn),
  );
  return facts.questions.within(calls, call => candidateOf(facts, call) ?? []).flat();
});

/** The way from a function without a signal to a call that accepts one. */
export const cancellableRouteOf = reachability((facts, fn: FunctionNode) => {
  const candidates = candidatesIn(facts, fn);
  return {
    hit: candidates.find(candidate => 'slot' in candidate)?.call,
    links: candidates.flatMap(candidate =>
      'callee' in candidate ? [{ via: candidate.call, to: candidate.callee }] : [],
    ),
  };
});

export function cancellablesIn(facts: Facts, fn: FunctionNode): Cancellable[] {
  return candidatesIn(facts, fn).filter(
    candidate => 'slot' in candidate || cancellableRouteOf(facts, candidate.callee),
  );
}

export interface Unforwarded {
  readonly signal: Signal;
  readonly target: Cancellable;
  readonly route: Route<ts.CallExpression> | undefined;
}

/** Whether a returned call is worth a look. Most are not async, and their functions say so or never name a signal. */
function isAsyncCode(facts: Facts, call: ts.Node): boolean {
  const functions = enclosingFunctions(call);
  const declared = shapeOfType(facts, functions[0]?.type)?.kind;
  if (functions.some(isAsync) || isWrittenAsPromise(facts, call) || declared === 'promise') return true;
  return declared === undefined && (calleeNameOf(call) === 'fetch' || functions.some(namesSignal));
}

const namesSignal = syntaxFact((fn: FunctionNode): boolean => /signal/i.test(fn.getText()));

/** The one signal in scope that a call should get and does not. */
export function unforwardedSignalAt(facts: Facts, call: ts.CallExpression): Unforwarded | undefined {
  if (
    !isWaitedFor(call) ||
    ts.isSourceFile(containerOf(call)) ||
    !couldBePromise(facts, call) ||
    !isAsyncCode(facts, call)
  )
    return undefined;
  const [signal, another] = signalsInScope(facts, call);
  if (!signal || another || signal.text.startsWith('_')) return undefined;
  const target = candidateOf(facts, call);
  if (!target || !isOwnWork(call, containerOf(signal.declaration))) return undefined;
  const route = 'callee' in target ? cancellableRouteOf(facts, target.callee) : undefined;
  return 'slot' in target || route ? { signal, target, route } : undefined;
}
