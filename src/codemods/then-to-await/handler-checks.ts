import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isReference, quote } from '../../analysis/syntax/expressions.js';
import { type InlineFunction, isGenerator, usesOwnContext } from '../../analysis/syntax/functions.js';
import { declarationOf, isReassigned, usesOf } from '../../analysis/syntax/scope.js';
import { isVar } from '../../analysis/syntax/statements.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';
import { includesNullish } from '../../analysis/types/promise-types.js';
import { isAny, signaturesOf } from '../../analysis/types/types.js';
import { Refusal } from '../plan/refusal.js';

/** Refuses a handler whose body cannot take its place. */
export function requireInlinable(handler: InlineFunction, argumentCount: number): void {
  const refuse = (obstacle: string): Refusal => new Refusal(handler, `a handler ${obstacle}`);
  if (usesOwnContext(handler)) throw refuse('uses its own `this` or `arguments`');
  if (isGenerator(handler) || (ts.isFunctionExpression(handler) && usesOf(handler).length > 0))
    throw refuse('is a generator, or calls itself');
  const { parameters } = handler;
  if (parameters.length > argumentCount || parameters.some(each => each.initializer ?? each.dotDotDotToken))
    throw refuse('has default, rest or extra parameters');
  const variables = ownNodesIn(handler, SyntaxKind.VariableDeclaration);
  if (variables.some(each => isVar(each) || /^(?:await )?using\b/.test(each.parent.getText())))
    throw refuse('declares a `var` or a `using`');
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
