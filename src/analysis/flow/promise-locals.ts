import * as ts from 'typescript/ast';
import { fact, type Facts } from '../facts.js';
import { testAt } from '../shared-state/tests.js';
import { isBinary, isWritten, methodCallOn, stringValueOf } from '../syntax/expressions.js';
import { usesOf } from '../syntax/scope.js';
import { containerOf, contains } from '../syntax/tree.js';
import { includesPromise } from '../types/promise-types.js';
import { isBuilderMutation } from './dropped-promises.js';
import type { Step } from './graph.js';
import { at, exits, findPaths, stepsAt } from './paths.js';
import { destinationOf } from './promise-flow.js';

/**
 * The uses of a local promise that hand it to someone: an await, a handler, a return, a call.
 * Nothing if a closure captures it, since it could then go anywhere at any time.
 */
export const consumingUsesOf = fact((facts, variable: ts.Node): readonly ts.Node[] | undefined => {
  const uses = usesOf(variable);
  if (uses.some(use => containerOf(use) !== containerOf(variable))) return undefined;
  return uses.filter(use => {
    if (isWritten(use)) return false;
    const { kind } = destinationOf(withBuilderCalls(facts, use));
    return kind !== 'tested' && kind !== 'dropped';
  });
});

/** `query.where(…).limit(…)` is still `query`. */
function withBuilderCalls(facts: Facts, builder: ts.Node): ts.Node {
  const call = methodCallOn(builder);
  const givesBuilder = call && isBuilderMutation(facts, call) && includesPromise(facts, facts.typeOf(call));
  return givesBuilder ? withBuilderCalls(facts, call) : builder;
}

/** The `return` statements, or the function for its end, that are reached from a value with none of its uses passed. */
export function dropsOf(facts: Facts, variable: ts.Node, value: ts.Node): ts.Node[] {
  const paths = findPaths({ from: stepsAt(value), to: leaves, unless: endsDutyFor(facts, variable) });
  return paths.map(({ end }) => end.node);
}

/** The steps that hand a local's promise on, or find that it holds none. */
const endsDutyFor = fact((facts, variable: ts.Node): ((step: Step) => boolean) => {
  const isConsumed = at(...(consumingUsesOf(facts, variable) ?? []));
  const findsItEmpty = (step: Step): boolean =>
    testAt(step)?.isSet === false && usesOf(variable).some(use => contains(step.node, use));
  return step => isConsumed(step) || findsItEmpty(step) || failsLastCase(facts, step);
});

/** No path leaves `if (kind === 'a') … else if (kind === 'b') …` at its end, where those are all the kinds. */
function failsLastCase(facts: Facts, { kind, node }: Step): boolean {
  if (kind !== 'false' || !ts.isBinaryExpression(node)) return false;
  const literal = isBinary(node, ts.SyntaxKind.EqualsEqualsEqualsToken) ? stringValueOf(node.right) : undefined;
  if (literal === undefined) return false;
  const type = facts.typeOf(node.left);
  return type.isStringLiteralType() && type.value === literal;
}

function leaves(step: Step): boolean {
  return exits(step) || (ts.isReturnStatement(step.node) && step.next.every(exits));
}
