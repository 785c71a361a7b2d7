import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isReference, quote } from '../../analysis/syntax/expressions.js';
import type { InlineFunction } from '../../analysis/syntax/functions.js';
import { declarationOf, isReassigned } from '../../analysis/syntax/scope.js';
import { includesNullish } from '../../analysis/types/promise-types.js';
import { isAny, signaturesOf } from '../../analysis/types/types.js';
import { Refusal } from '../plan/refusal.js';
import { type Obstacle, obstacleToInlining } from '../propagate/inlining.js';

const OBSTACLE_TEXTS: Readonly<Record<Obstacle, string>> = {
  'own-context': 'uses its own `this` or `arguments`',
  generator: 'is a generator, or calls itself',
  recursion: 'is a generator, or calls itself',
  'default-or-rest': 'has default, rest or extra parameters',
  'extra-parameter': 'has default, rest or extra parameters',
  var: 'declares a `var` or a `using`',
  using: 'declares a `var` or a `using`',
};

/** Refuses a handler whose body cannot take its place. */
export function requireInlinable(handler: InlineFunction, argumentCount: number): void {
  const obstacle = obstacleToInlining(handler, { argumentCount, keepsBlock: false });
  if (obstacle) throw new Refusal(handler, `a handler ${OBSTACLE_TEXTS[obstacle]}`);
}

/** Refuses a handler given by name, unless the name still means the same function when its turn comes. */
export function requireCallableLater(facts: Facts, handler: ts.Node): void {
  if (!isReference(handler) || !isSurelyFunction(facts, handler))
    throw new Refusal(handler, `the handler ${quote(handler)} is computed, or may be missing`);
  const variable = ts.isIdentifier(handler) ? declarationOf(handler) : undefined;
  if (variable && isReassigned(variable))
    throw new Refusal(handler, `the handler ${quote(handler)} may be another function by the time it is called`);
}

function isSurelyFunction(facts: Facts, value: ts.Node): boolean {
  const type = facts.typeOf(value);
  return !isAny(type) && !includesNullish(facts, type) && signaturesOf(facts, type).length > 0;
}
