import * as ts from 'typescript/ast';
import type { Signature } from 'typescript/sync';
import { slotSignaturesOf } from '../../analysis/callbacks/slots.js';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf, isAwaitedOrReturned } from '../../analysis/flow/promise-flow.js';
import { referencesIn } from '../../analysis/references/references.js';
import { hostCallOf, invocationOf, quote } from '../../analysis/syntax/expressions.js';
import {
  functionName,
  type FunctionNode,
  holderOf,
  isInlineFunction,
  qualifiedName,
} from '../../analysis/syntax/functions.js';
import { staticMethodOf, usesOf } from '../../analysis/syntax/scope.js';
import { includesPromise, isPromiseMember } from '../../analysis/types/promise-types.js';
import { isNullishType, membersOf } from '../../analysis/types/types.js';
import { SYNC_FUNCTION_NAME } from '../../knowledge/conventions.js';
import { declarationsOfSignatures, slotUsesOf } from '../callbacks/slot-uses.js';
import type { Change, Planner } from '../plan/planner.js';
import { requireCallersAccountedFor } from './callers/callers.js';
import { hazard, type Risk } from './risk.js';

/** The checks that every codemod must require before a function starts to return a promise. They edit nothing. */
export function vetAsync(planner: Planner, subject: FunctionNode): Change {
  return planner.change('vet', subject, (fn, facts) => {
    // First, so that `--unsafe` is never offered where it would not help.
    requireCallersAccountedFor(planner.codebase, fn);
    const risk = promisesToBeSync(fn) ?? fillsTwoWaySlot(planner, facts, fn);
    if (risk) planner.refuseAsUnsafe(risk.at, risk.reason, risk.advice);
    return {};
  });
}

function promisesToBeSync(fn: FunctionNode): Risk | undefined {
  const name = functionName(fn) ?? '';
  if (!SYNC_FUNCTION_NAME.test(name)) return undefined;
  const advice = 'Give it a synchronous way to do this work, or move its callers to an async twin and delete it.';
  return hazard(fn, `the name of \`${name}\` promises a synchronous result`, advice);
}

/** The owner of a `T | Promise<T>` slot may use a plain result at once, and a promised one when it has gone stale. */
function fillsTwoWaySlot(planner: Planner, facts: Facts, fn: FunctionNode): Risk | undefined {
  const call = valuesOf(planner, fn)
    .flatMap(value => twoWaySlotsOf(value === fn ? facts : planner.factsAt(value), value))
    .flatMap(slot => slotUsesOf(planner.codebase, slot).calls)
    .find(tellsPromiseFromValue);
  if (!call) return undefined;
  const reason = `${quote(call)} may call \`${qualifiedName(fn)}\`, and does not treat a promise as it does a value`;
  return hazard(call, reason, 'Await the result there in either case, or give the async work a `.catch` instead.');
}

/** The function itself where it is written into a slot, and every use of it that is no call. */
function valuesOf({ codebase }: Planner, fn: FunctionNode): ts.Node[] {
  const holder = isInlineFunction(fn) ? holderOf(fn) : fn;
  const uses = holder ? referencesIn(codebase).usesOf(holder) : [];
  const passed = uses.filter(use => !invocationOf(use) && !ts.isBindingElement(use));
  return ts.isFunctionDeclaration(fn) ? passed : [fn, ...passed];
}

function twoWaySlotsOf(facts: Facts, value: ts.Node): ts.SignatureDeclaration[] {
  const signatures = slotSignaturesOf(facts, value).filter(signature => givesValueOrPromise(facts, signature));
  return declarationsOfSignatures(facts, signatures);
}

function givesValueOrPromise(facts: Facts, signature: Signature): boolean {
  const result = facts.returnTypeOf(signature);
  if (!includesPromise(facts, result)) return false;
  return membersOf(facts, result).some(member => !isPromiseMember(facts, member) && !isNullishType(member));
}

function tellsPromiseFromValue(call: ts.Node): boolean {
  const { kind, by } = destinationOf(call);
  const results = kind === 'local' ? usesOf(by) : [call];
  return !results.every(isTakenEitherWay);
}

function isTakenEitherWay(result: ts.Node): boolean {
  const { kind } = destinationOf(result);
  if (kind === 'dropped' || kind === 'voided' || isAwaitedOrReturned(result)) return true;
  const host = hostCallOf(result);
  return host !== undefined && staticMethodOf(host.call, 'Promise') !== undefined;
}
