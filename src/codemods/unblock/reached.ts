import type * as ts from 'typescript/ast';
import { blockingIn } from '../../analysis/summaries/blocking.js';
import { hostCallOf } from '../../analysis/syntax/expressions.js';
import { callsMadeBy, FUNCTION_KINDS, type FunctionNode } from '../../analysis/syntax/functions.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';
import { functionCalledBy, functionOf } from '../../analysis/types/definitions.js';
import { closureOf, unique } from '../../support/collections.js';
import type { Planner } from '../plan/planner.js';

/** Every blocking call that a function gets to, cheap ones too: through its callees, and through its callbacks. */
export function blockingCallsReachedBy(planner: Planner, start: FunctionNode): ts.CallExpression[] {
  const reached = closureOf([start], fn => [...calleesOf(planner, fn), ...callbacksIn(fn)]);
  const blocking = [...reached].flatMap(fn => blockingIn(planner.factsAt(fn), fn, true).direct);
  return unique(blocking.map(({ call }) => call));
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

/** Also those among a call's options, and the executor of a promise. */
function callbacksIn(fn: FunctionNode): FunctionNode[] {
  const inner = FUNCTION_KINDS.flatMap((kind): FunctionNode[] => ownNodesIn(fn, kind));
  return inner.filter(each => [each, each.parent, each.parent.parent].some(node => hostCallOf(node) !== undefined));
}
