import * as ts from 'typescript/ast';
import { NodeFlags, SyntaxKind } from 'typescript/ast';
import { declaredNameOf } from '../../analysis/syntax/expressions.js';
import { type InlineFunction, isGenerator, parametersOf, usesOwnContext } from '../../analysis/syntax/functions.js';
import { boundBy, lookUp, usesOf } from '../../analysis/syntax/scope.js';
import { isLoop, isVar } from '../../analysis/syntax/statements.js';
import { ancestorsOf, containerOf, contains, ownAncestorsOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { type Edit, replaceRange } from '../editor/edit.js';
import { keywordFor } from './variables.js';

/** What a callback has that its body would lose, or that would change its meaning, without the function around it. */
export type Obstacle =
  'own-context' | 'generator' | 'recursion' | 'default-or-rest' | 'extra-parameter' | 'var' | 'using';

/** The place that a callback's body is to be moved to. */
export interface InliningSite {
  /** How many arguments the callback is called with. */
  readonly argumentCount: number;
  /** Whether the body is sure to get a block that ends where the callback did, and a `using` with it. */
  readonly keepsBlock: boolean;
  /** Whether the edits of `blockScopeVars` are made too. */
  readonly scopesVars?: boolean;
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
  if (variables.filter(isVar).some(variable => !site.scopesVars || !canBeBlockScoped(variable))) return 'var';
  return !site.keepsBlock && variables.some(isDisposed) ? 'using' : undefined;
}

function isDisposed(variable: ts.VariableDeclaration): boolean {
  return (variable.parent.flags & NodeFlags.Using) !== 0;
}

/** Whether `let` would mean the same: the variable is set before each use, and is used only within its block. */
function canBeBlockScoped(variable: ts.VariableDeclaration): boolean {
  const statement = variable.parent.parent;
  const block = isLoop(statement) ? statement : statement.parent;
  if (!ts.isBlock(block) && !isLoop(statement)) return false;
  const isInLoop = ownAncestorsOf(variable).some(isLoop);
  const isSetByLoop = ts.isForOfStatement(statement) || ts.isForInStatement(statement);
  if (isInLoop && !isSetByLoop && !variable.initializer) return false;
  // In a loop, closures share one `var`. Elsewhere a hoisted function may run before the declaration.
  const seesOtherValue = (use: ts.Node): boolean =>
    containerOf(use) !== containerOf(variable) && (isInLoop || ancestorsOf(use, block).some(ts.isFunctionDeclaration));
  const isInScope = (use: ts.Node): boolean => use.pos >= variable.end && contains(block, use) && !seesOtherValue(use);
  return boundBy(variable).every(each => isDeclaredOnce(each) && usesOf(each).every(isInScope));
}

function isDeclaredOnce(declaration: ts.Node): boolean {
  const name = declaredNameOf(declaration) ?? '';
  const fn = containerOf(declaration);
  const variables = ownNodesIn(fn, SyntaxKind.VariableDeclaration).flatMap(boundBy);
  return (
    lookUp(name, declaration) === declaration && variables.filter(each => declaredNameOf(each) === name).length === 1
  );
}

/** Keeps a callback's `var`s to the blocks that they stand in, since the function that held them goes away. */
export function blockScopeVars(fn: InlineFunction): Edit[] {
  const lists = new Set(
    ownNodesIn(fn, SyntaxKind.VariableDeclaration)
      .filter(isVar)
      .map(({ parent }) => parent),
  );
  return [...lists].filter(ts.isVariableDeclarationList).map(list => {
    const keyword = list.declarations.every(({ initializer }) => initializer) ? keywordFor(list.declarations) : 'let';
    return replaceRange(fn.getSourceFile(), list.getStart(), list.getStart() + 'var'.length, [keyword]);
  });
}
