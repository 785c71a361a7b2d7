import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { blockingApiOf, blockingIn } from '../../analysis/summaries/blocking.js';
import { hostCallOf } from '../../analysis/syntax/expressions.js';
import { callsMadeBy, FUNCTION_KINDS, type FunctionNode } from '../../analysis/syntax/functions.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';
import { apiOf, functionCalledBy, functionOf } from '../../analysis/types/definitions.js';
import { importedOriginOf } from '../../analysis/types/module-members.js';
import { isPlatformOrigin } from '../../analysis/types/origins.js';
import { includesPromise } from '../../analysis/types/promise-types.js';
import { SYNC_FORM_ORIGIN } from '../../knowledge/blocking-apis.js';
import { closureOf, unique } from '../../support/collections.js';
import type { Planner } from '../plan/planner.js';

/** Every blocking call that a function gets to, cheap ones too: through its callees, and through its callbacks. */
export function blockingCallsReachedBy(planner: Planner, start: FunctionNode): ts.CallExpression[] {
  const blocking = functionsReachedBy(planner, start).flatMap(fn => blockingIn(planner.factsAt(fn), fn, true).direct);
  return unique(blocking.map(({ call }) => call));
}

/** The calls of packages that it gets to, whose name says that they block. */
export function syncFormsReachedBy(planner: Planner, start: FunctionNode): ts.CallExpression[] {
  const calls = functionsReachedBy(planner, start).flatMap(fn => callsMadeBy(fn));
  return unique(calls).filter(call => isSyncForm(planner.factsAt(call), call));
}

function isSyncForm(facts: Facts, call: ts.CallExpression): boolean {
  if (!SYNC_FORM_ORIGIN.test(importedOriginOf(call.expression) ?? '')) return false;
  if (blockingApiOf(facts, call) || functionCalledBy(facts, call)) return false;
  return !isPlatformOrigin(apiOf(facts, call)) && !includesPromise(facts, facts.typeOf(call));
}

function functionsReachedBy(planner: Planner, start: FunctionNode): FunctionNode[] {
  return [...closureOf([start], fn => [...calleesOf(planner, fn), ...defaultsOf(planner, fn), ...callbacksIn(fn)])];
}

/** The functions that a function calls, or hands to a call by their name. */
function calleesOf(planner: Planner, caller: FunctionNode): FunctionNode[] {
  const facts = planner.factsAt(caller);
  const callees = callsMadeBy(caller).flatMap(call => [
    functionCalledBy(facts, call),
    ...call.arguments.map(argument => functionOf(facts, argument)),
  ]);
  return callees.flatMap(callee => (callee ? [planner.codebase.ownNode(callee)] : []));
}

/** The functions that its parameters default to, as in `(read = load) => …` or `({ read = load }) => …`. */
function defaultsOf(planner: Planner, fn: FunctionNode): FunctionNode[] {
  const elements = fn.parameters.flatMap(({ name }) => (ts.isObjectBindingPattern(name) ? [...name.elements] : []));
  const values = [...fn.parameters, ...elements].flatMap(({ initializer }) => initializer ?? []);
  return values
    .flatMap(value => functionOf(planner.factsAt(fn), value) ?? [])
    .map(each => planner.codebase.ownNode(each));
}

/** Also those among a call's options, and the executor of a promise. */
function callbacksIn(fn: FunctionNode): FunctionNode[] {
  const inner = FUNCTION_KINDS.flatMap((kind): FunctionNode[] => ownNodesIn(fn, kind));
  return inner.filter(each => [each, each.parent, each.parent.parent].some(node => hostCallOf(node) !== undefined));
}
