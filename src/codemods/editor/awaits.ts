import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isBinary } from '../../analysis/syntax/expressions.js';
import { statementOf, statementsOf } from '../../analysis/syntax/statements.js';
import { Refusal } from '../plan/refusal.js';
import { type Edit, LAYERS, type Part, replace, replaceRange, sourceOf } from './edit.js';

/** `await` and an expression, in parentheses if it binds more loosely than that. */
export function awaited(expression: ts.Node, source: Part = sourceOf(expression)): Part[] {
  return ts.isUnaryExpression(expression) ? ['await ', source] : ['await (', source, ')'];
}

/** Puts `await` before an expression where it stands. */
export function awaitInPlace(expression: ts.Node): Edit[] {
  const { parent } = expression;
  if (ts.isShorthandPropertyAssignment(parent)) {
    const name = expression.getText();
    return [replace(parent, [`${name}: await ${name}`])];
  }
  const isVoided = ts.isVoidExpression(parent) && ts.isExpressionStatement(parent.parent);
  if (isVoided) return [replace(parent, awaited(expression))];
  return replaceWithUnary(expression, awaited(expression), LAYERS.wrapper);
}

/** Replaces a call with an expression that starts with `await`, adding what its surroundings then need. */
export function replaceWithUnary(node: ts.Node, parts: readonly Part[], layer: number = LAYERS.replacement): Edit[] {
  const edit = replace(node, parts, layer);
  if (!bindsTighterThanAwait(node)) return [edit];
  return [{ ...edit, parentheses: needsGuard(node) ? 'guarded' : 'plain' }, ...keepShortCircuit(node)];
}

/** Whether the expression around a node would take only the operand of an `await` there. */
function bindsTighterThanAwait(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isAccessExpression(parent) || ts.isCallOrNewExpression(parent)) return parent.expression === node;
  if (ts.isNonNullExpression(parent) || ts.isExpressionWithTypeArguments(parent)) return parent.expression === node;
  if (ts.isTaggedTemplateExpression(parent)) return parent.tag === node;
  if (!ts.isBinaryExpression(parent)) return false;
  return isBinary(parent, SyntaxKind.AsteriskAsteriskToken) && parent.left === node;
}

/** Without semicolons, a line that starts with `(` would continue the one before. */
export function needsGuard(node: ts.Node): boolean {
  const statement = statementOf(node);
  if (statement?.getStart() !== node.getStart()) return false;
  if (!statementsOf(statement.parent)) return false;
  const before = statement.getSourceFile().text[statement.pos - 1];
  return before !== undefined && !';{:'.includes(before);
}

/** Parentheses end an optional chain, so `a?.b().c` becomes `(await a?.b())?.c`. */
function keepShortCircuit(node: ts.Node): Edit[] {
  const { parent } = node;
  if (!ts.isOptionalChain(node) || !ts.isOptionalChain(parent)) return [];
  if (!ts.isAccessExpression(parent) && !ts.isCallExpression(parent)) {
    throw new Refusal(node, 'the call stands in an optional chain with a non-null assertion');
  }
  if (parent.questionDotToken) return [];
  const file = node.getSourceFile();
  const next = ts.skipTrivia(file.text, node.end);
  const token = file.text.charAt(next);
  return [replaceRange(file, next, next + 1, [token === '.' ? '?.' : `?.${token}`])];
}
