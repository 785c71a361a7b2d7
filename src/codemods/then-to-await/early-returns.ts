// A handler's `return` ends only the handler. Once that is inlined, the code that it skipped has to go into an `else`.

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { asNegation, withoutParentheses } from '../../analysis/syntax/expressions.js';
import { isInlineFunction } from '../../analysis/syntax/functions.js';
import { bindingsOf, usesOf } from '../../analysis/syntax/scope.js';
import { ownAncestorsOf, syntaxFact } from '../../analysis/syntax/tree.js';
import { type Edit, type Part, replace, replaceRange, sourceBetween, sourceOf } from '../editor/edit.js';
import { blockOf, removeStatement, replaceStatement } from '../editor/statements.js';
import { indentOf, styleAt } from '../editor/style.js';

/** An `if` without `else` that never goes on to the statements after it. */
export type Guard = ts.IfStatement & { readonly parent: ts.Block };

/** Whether nothing more of its function runs after a statement, once each guard above it has its `else`. */
export const isInTailPosition: (statement: ts.Node) => boolean = syntaxFact((statement: ts.Node): boolean => {
  const { parent } = statement;
  if (isInlineFunction(parent)) return true;
  if (ts.isIfStatement(parent)) return isInTailPosition(parent);
  if (!ts.isBlock(parent)) return false;
  return (parent.statements.at(-1) === statement || isGuard(statement)) && isInTailPosition(parent);
});

export function guardsAbove(returns: readonly ts.Node[]): Guard[] {
  return [...new Set(returns.flatMap(ownAncestorsOf))].filter(isGuard);
}

function isGuard(node: ts.Node): node is Guard {
  const { parent } = node;
  if (!ts.isIfStatement(node) || node.elseStatement || !ts.isBlock(parent)) return false;
  if (parent.statements.at(-1) === node || !alwaysLeaves(node.thenStatement)) return false;
  const declaredAfter = [...bindingsOf(parent).values()].filter(declaration => declaration.pos >= node.end);
  return declaredAfter.flatMap(usesOf).every(use => use.pos >= node.end);
}

function alwaysLeaves(statement: ts.Node | undefined): boolean {
  if (!statement) return false;
  if (ts.isBlock(statement)) return alwaysLeaves(statement.statements.at(-1));
  if (ts.isIfStatement(statement))
    return alwaysLeaves(statement.thenStatement) && alwaysLeaves(statement.elseStatement);
  return ts.isReturnStatement(statement) || ts.isThrowStatement(statement);
}

/** The `if` whose `else` has nothing in it but this `return`, and that cannot be taken for the `else` of another. */
function ifWithLoneElse(statement: ts.ReturnStatement): ts.IfStatement | undefined {
  const branch = ts.isBlock(statement.parent) ? statement.parent : statement;
  const { parent } = branch;
  if (!ts.isIfStatement(parent) || parent.elseStatement !== branch || !ts.isBlock(parent.parent)) return undefined;
  const keyword = parent.getSourceFile().text.slice(parent.thenStatement.end, branch.pos);
  return keyword.trim() === 'else' && loneReturnIn(branch) === statement ? parent : undefined;
}

/** The `return` of a branch or body that has nothing else in it, not even a comment. */
export function loneReturnIn(branch: ts.Statement): ts.ReturnStatement | undefined {
  const statement = ts.isBlock(branch) ? branch.statements[0] : branch;
  const isAlone =
    branch
      .getFullText()
      .replace(/^\s*\{|\}$/g, '')
      .trim() === statement?.getText();
  return statement && isAlone && ts.isReturnStatement(statement) ? statement : undefined;
}

export function addElse(guard: Guard): Edit {
  const { thenStatement } = guard;
  // A branch without braces gets them when its `return` is replaced.
  const gap = ts.isIfStatement(thenStatement) ? `\n${indentOf(guard)}` : ' ';
  return withRest(guard, guard.end, [`${gap}else `]);
}

/** `if (done) return; rest` becomes `if (!done) { rest }`. */
export function invert(guard: Guard): Edit {
  return withRest(guard, guard.getStart(), ['if (', ...negationOf(guard.expression), ') ']);
}

/** Replaces all from `start` to the end of the guard's block with an opening, and the later statements in braces. */
function withRest(guard: Guard, start: number, opening: readonly Part[]): Edit {
  const file = guard.getSourceFile();
  const rest = file.text.slice(guard.end, guard.parent.end - 1);
  const pos = guard.end + rest.length - rest.trimStart().length;
  const end = guard.end + rest.trimEnd().length;
  const indent = indentOf(guard);
  const unit = styleAt(guard).indent;
  const moved = sourceBetween(pos, end, { from: indent, to: indent + unit });
  return replaceRange(file, start, end, [...opening, ...blockOf(indent, unit, [[moved]])]);
}

const OPPOSITES: ReadonlyMap<SyntaxKind, string> = new Map([
  [SyntaxKind.EqualsEqualsEqualsToken, '!=='],
  [SyntaxKind.ExclamationEqualsEqualsToken, '==='],
  [SyntaxKind.EqualsEqualsToken, '!='],
  [SyntaxKind.ExclamationEqualsToken, '=='],
]);

function negationOf(condition: ts.Node): Part[] {
  const negated = asNegation(condition)?.operand;
  if (negated) return [sourceOf(withoutParentheses(negated))];
  if (!ts.isBinaryExpression(condition))
    return ts.isUnaryExpression(condition) ? ['!', sourceOf(condition)] : ['!(', sourceOf(condition), ')'];
  const opposite = OPPOSITES.get(condition.operatorToken.kind);
  if (!opposite) return ['!(', sourceOf(condition), ')'];
  return [sourceOf(condition.left), ` ${opposite} `, sourceOf(condition.right)];
}

/** Removes a `return` that has nothing left to do, and an `else` that this would leave empty. */
export function removeReturn(statement: ts.ReturnStatement): Edit {
  const owner = ifWithLoneElse(statement);
  if (owner) return replaceRange(statement.getSourceFile(), owner.thenStatement.end, owner.end, []);
  const { parent } = statement;
  if (!ts.isBlock(parent)) return replaceStatement(statement, []);
  return parent.statements.length > 1 ? removeStatement(statement) : replace(statement, []);
}
