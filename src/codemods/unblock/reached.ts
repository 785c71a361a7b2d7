import * as ts from 'typescript/ast';
import { hostCallOf, invocationOf, isWritten, withWrappers } from '../../analysis/syntax/expressions.js';
import { callsMadeBy, FUNCTION_KINDS, type FunctionNode } from '../../analysis/syntax/functions.js';
import { constantValueOf, isVariableUse } from '../../analysis/syntax/scope.js';
import { nodesIn, ownNodesIn } from '../../analysis/syntax/tree.js';
import { functionCalledBy, functionOf } from '../../analysis/types/definitions.js';
import { closureOf, unique } from '../../support/collections.js';
import type { Planner } from '../plan/planner.js';
import { goesNowhere } from '../propagate/value-slots.js';
import { blockingApiAt, blockingApiNamedBy } from './blocking-apis.js';
import { isSyncForm, isUntypedSyncCall } from './sync-forms.js';

/** Every blocking call that a function gets to, cheap ones too: through its callees, and through its callbacks. */
export function blockingCallsReachedBy(planner: Planner, start: FunctionNode): ts.CallExpression[] {
  return callsReachedBy(planner, start).filter(call => blockingApiAt(planner.factsAt(call), call));
}

/** The calls that it gets to which are named as one of Node's blocking functions, but on a value of unknown origin. */
export function untypedSyncCallsReachedBy(planner: Planner, start: FunctionNode): ts.CallExpression[] {
  return callsReachedBy(planner, start).filter(call => isUntypedSyncCall(planner.factsAt(call), call));
}

/** The blocking functions that it hands on without calling them, as in `(read = fs.readFileSync) => …`. */
export function blockingValuesReachedBy(planner: Planner, start: FunctionNode): ts.Node[] {
  const names = functionsReachedBy(planner, start).flatMap(fn => nodesIn(fn, ts.SyntaxKind.Identifier));
  const values = unique(names).flatMap(name => valueEndingIn(name) ?? []);
  return values.filter(value => blockingApiNamedBy(value) && isHandedOn(value));
}

function valueEndingIn(name: ts.Identifier): ts.Node | undefined {
  const { parent } = name;
  if (ts.isPropertyAccessExpression(parent) && parent.name === name) return parent;
  return isVariableUse(name) ? name : undefined;
}

/** The calls of a constant that only renames it are found as they are. */
function isHandedOn(value: ts.Node): boolean {
  const { parent } = withWrappers(value);
  if (invocationOf(value) || isWritten(value) || ts.isPropertyAccessExpression(parent)) return false;
  return constantValueOf(parent) === undefined && !goesNowhere(value);
}

function callsReachedBy(planner: Planner, start: FunctionNode): ts.CallExpression[] {
  return unique(functionsReachedBy(planner, start).flatMap(fn => callsMadeBy(fn)));
}

/** The calls of packages that it gets to, whose name says that they block. */
export function syncFormsReachedBy(planner: Planner, start: FunctionNode): ts.CallExpression[] {
  return callsReachedBy(planner, start).filter(call => isSyncForm(planner.factsAt(call), call));
}

function functionsReachedBy(planner: Planner, start: FunctionNode): FunctionNode[] {
  const next = (fn: FunctionNode): FunctionNode[] => [
    ...calleesOf(planner, fn),
    ...defaultsOf(planner, fn),
    ...callbacksIn(fn),
  ];
  return planner.decide('reached', start, () => [...closureOf([start], next)]);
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
