import * as ts from 'typescript/ast';
import { NodeFlags, SyntaxKind } from 'typescript/ast';
import { type InlineFunction, isGenerator, parametersOf, usesOwnContext } from '../../analysis/syntax/functions.js';
import { usesOf } from '../../analysis/syntax/scope.js';
import { isVar } from '../../analysis/syntax/statements.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';

/** What a callback has that its body would lose, or that would change its meaning, without the function around it. */
export type Obstacle =
  'own-context' | 'generator' | 'recursion' | 'default-or-rest' | 'extra-parameter' | 'var' | 'using';

/** The place that a callback's body is to be moved to. */
export interface InliningSite {
  /** How many arguments the callback is called with. */
  readonly argumentCount: number;
  /** Whether the body is sure to get a block that ends where the callback did, and a `using` with it. */
  readonly keepsBlock: boolean;
}

/** Why a callback's body cannot take the place of its call; nothing if it can. */
export function obstacleToInlining(fn: InlineFunction, site: InliningSite): Obstacle | undefined {
  if (usesOwnContext(fn)) return 'own-context';
  if (isGenerator(fn)) return 'generator';
  if (ts.isFunctionExpression(fn) && usesOf(fn).length > 0) return 'recursion';
  const parameters = parametersOf(fn);
  if (parameters.some(parameter => parameter.initializer ?? parameter.dotDotDotToken)) return 'default-or-rest';
  if (parameters.length > site.argumentCount) return 'extra-parameter';
  const variables = ownNodesIn(fn, SyntaxKind.VariableDeclaration);
  if (variables.some(isVar)) return 'var';
  return !site.keepsBlock && variables.some(isDisposed) ? 'using' : undefined;
}

function isDisposed(variable: ts.VariableDeclaration): boolean {
  return (variable.parent.flags & NodeFlags.Using) !== 0;
}
