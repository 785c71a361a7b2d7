// A parameter such as `convert: (value: T) => R`, whose owner goes on with the result.

import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { argumentsOf, asAssignment, hostCallOf, quote, withWrappers } from '../../analysis/syntax/expressions.js';
import { isFunction, parametersOf } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { parameterFor } from '../../analysis/types/definitions.js';
import { includesPromise } from '../../analysis/types/promise-types.js';
import { returnsPromise } from '../../analysis/types/promise-values.js';
import { callsOfAnyType } from '../../analysis/untyped/members.js';
import { wrap } from '../editor/edit.js';
import type { Change, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { followDeclaration } from './follow.js';

/** Lets the parameter that takes a function accept a promise from it, if that is the project's own to change. */
export function widenResultSlotOf(planner: Planner, facts: Facts, value: ts.Node): Change | undefined {
  const host = hostCallOf(value);
  const fallback = parameterDefaultingTo(value);
  if (fallback && !fallback.type) return followFallback(planner, fallback);
  const slot = fallback ?? (host && parameterFor(facts, host.call, host.index));
  const written = slot && resultTypeOf(slot);
  if (!slot || !written || includesPromise(facts, facts.typeOf(written))) return undefined;
  return planner.change(
    'widen result',
    slot,
    parameter => {
      requireNoPromisedResults(planner, parameter);
      const result = resultTypeOf(parameter) ?? written;
      const edits = [wrap(result, '', ` | Promise<${result.getText()}>`)];
      return { edits, requires: [followDeclaration(planner, parameter)] };
    },
    'accepts a promise',
  );
}

/** The `read` of `(read = value) => …`, or of `read = read || value`. */
function parameterDefaultingTo(value: ts.Node): ts.ParameterDeclaration | undefined {
  const { parent } = withWrappers(value);
  const assignment = ts.isExpressionStatement(parent.parent) ? asAssignment(parent) : undefined;
  const holder = assignment ? variableOf(assignment.left) : parent;
  if (!holder || !ts.isParameterDeclaration(holder)) return undefined;
  return ts.isIdentifier(holder.name) && !holder.modifiers ? holder : undefined;
}

/** A parameter without a written type has none to widen. */
function followFallback(planner: Planner, fallback: ts.ParameterDeclaration): Change {
  return planner.change('fallback', fallback, parameter => {
    requireNoPromisedResults(planner, parameter);
    return { requires: [followDeclaration(planner, parameter)] };
  });
}

/** Only where it is written in the parameter itself, and can stand in a union. */
function resultTypeOf({ name, type, modifiers }: ts.ParameterDeclaration): ts.TypeNode | undefined {
  if (!ts.isIdentifier(name) || modifiers || !type || !ts.isFunctionTypeNode(type)) return undefined;
  const result = type.type;
  if (!result || ts.isTypePredicateNode(result)) return undefined;
  return ts.isFunctionTypeNode(result) || ts.isConditionalTypeNode(result) ? undefined : result;
}

/** Another caller may want a promise as its result, and would get the value. */
function requireNoPromisedResults(planner: Planner, parameter: ts.ParameterDeclaration): void {
  const owner = parameter.parent;
  if (!isFunction(owner)) return;
  const index = parametersOf(owner).indexOf(parameter);
  const promising = callsOfAnyType(planner.codebase, owner)
    .filter(ts.isCallOrNewExpression)
    .flatMap(call => argumentsOf(call)[index] ?? [])
    .find(argument => returnsPromise(planner.factsAt(argument), argument));
  if (!promising) return;
  const reason = `${quote(parameter.name)} also gets a function whose promise is passed on, and would now be awaited`;
  throw new Refusal(promising, reason, 'Give its owner an async sibling that awaits the callback, and use that.');
}
