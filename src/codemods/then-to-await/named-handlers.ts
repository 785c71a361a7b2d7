// Handlers that are not written in place, and so are called.

import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import {
  asMethodCall,
  isNullish,
  isReference,
  type MethodCall,
  quote,
  receiverOf,
} from '../../analysis/syntax/expressions.js';
import { isReassigned, variableOf } from '../../analysis/syntax/scope.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import { functionOf } from '../../analysis/types/definitions.js';
import { includesNullish } from '../../analysis/types/promise-types.js';
import { isAny, signaturesOf } from '../../analysis/types/types.js';
import { joinParts, type Part, sourceOf } from '../editor/edit.js';
import { isInert } from '../editor/evaluation-order.js';
import { Refusal } from '../plan/refusal.js';

/** Refuses a handler given by name, unless the name still means the same function when its turn comes. */
export function requireCallableLater(facts: Facts, handler: ts.Node): void {
  const binding = asMethodCall(handler, 'bind');
  const fn = binding ? receiverOf(binding) : handler;
  if (!isReference(fn) || !isSurelyFunction(facts, fn) || binding?.arguments.every(isInert) === false)
    throw new Refusal(handler, `the handler ${quote(handler)} is computed, or may be missing`);
  const variable = variableOf(fn);
  if (variable && isReassigned(variable))
    throw new Refusal(handler, `the handler ${quote(handler)} may be another function by the time it is called`);
}

function isSurelyFunction(facts: Facts, value: ts.Node): boolean {
  const type = facts.typeOf(value);
  return !isAny(type) && !includesNullish(facts, type) && signaturesOf(facts, type).length > 0;
}

export function takesArgument(facts: Facts, handler: ts.Node): boolean {
  const binding = asMethodCall(handler, 'bind');
  const boundCount = binding?.arguments.slice(1).length ?? 0;
  const signatures = signaturesOf(facts, facts.typeOf(binding ? receiverOf(binding) : handler));
  return signatures.some(signature => signature.hasRestParameter || signature.parameters.length > boundCount);
}

/** `argument` is empty if the handler takes none. */
export function callOf(facts: Facts, handler: ts.Node, argument: string): Part[] {
  const binding = asMethodCall(handler, 'bind');
  if (!binding) return [sourceOf(handler), `(${argument})`];
  const isDirect = needsNoReceiver(facts, binding);
  const bound = binding.arguments.slice(isDirect ? 1 : 0).map(each => [sourceOf(each)]);
  const all = joinParts(argument ? [...bound, [argument]] : bound, ', ');
  return [sourceOf(binding.expression.expression), isDirect ? '(' : '.call(', ...all, ')'];
}

/** Whether a plain call gives a bound function the same `this`, or it does not look at that. */
function needsNoReceiver(facts: Facts, binding: MethodCall): boolean {
  const target = receiverOf(binding);
  const [receiver] = binding.arguments;
  if (!receiver) return true;
  if (ts.isPropertyAccessExpression(target) && target.expression.getText() === receiver.getText()) return true;
  if (ts.isIdentifier(target) && isNullish(receiver)) return true;
  const fn = functionOf(facts, target);
  return fn !== undefined && nodesIn(fn, ts.SyntaxKind.ThisKeyword).length === 0;
}
