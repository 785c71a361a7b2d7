import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import {
  asLogical,
  asPlainAssignment,
  isLogicalAssignment,
  isPrimitiveLiteral,
  rootOf,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import { isInlineFunction } from '../../analysis/syntax/functions.js';
import { isReassigned, variableOf } from '../../analysis/syntax/scope.js';
import { statementsOf } from '../../analysis/syntax/statements.js';
import { childrenOf } from '../../analysis/syntax/tree.js';
import { type Edit, joinParts, LAYERS, type Part, replace, replaceRange, sourceBetween, sourceOf } from './edit.js';
import { indentOf, indentOfLineAt, styleAt } from './style.js';

/** One statement, written for a given indentation but without it on its first line. */
export type Line = readonly Part[];

/** The indentation for statements that take the place of one, which may first need braces. */
export function indentFor(statement: ts.Node): string {
  return statementsOf(statement.parent) ? indentOf(statement) : indentOf(statement.parent) + styleAt(statement).indent;
}

export function linesAt(indent: string, lines: readonly Line[]): Part[] {
  return joinParts(lines, `\n${indent}`);
}

/** `{ … }` around lines, with the closing brace at `indent`. */
export function blockOf(indent: string, unit: string, lines: readonly Line[]): Part[] {
  return lines.length === 0 ? ['{}'] : [`{\n${indent}${unit}`, ...linesAt(indent + unit, lines), `\n${indent}}`];
}

/** Replaces a statement with lines written for `indentFor(statement)`. */
export function replaceStatement(statement: ts.Node, lines: readonly Line[], layer: number = LAYERS.replacement): Edit {
  const isInList = statementsOf(statement.parent) !== undefined;
  return replace(
    statement,
    isInList
      ? linesAt(indentOf(statement), lines)
      : blockOf(indentOf(statement.parent), styleAt(statement).indent, lines),
    layer,
  );
}

/** `order` sorts what several edits put before one statement. */
export function insertBefore(statement: ts.Node, lines: readonly Line[], order = 0): Edit {
  let target = statement;
  while (ts.isLabeledStatement(target.parent)) target = target.parent;
  const moved = sourceOf(target, { shift: { from: indentOf(target), to: indentFor(target) } });
  return replaceStatement(
    target,
    [...lines, [moved]],
    LAYERS.statement + order / (target.getSourceFile().text.length + 1),
  );
}

/** Puts a statement at the start of a function's or loop's body, whatever form that has. */
export function prependTo(body: ts.Node, line: Line): Edit {
  const { indent: unit, semicolon } = styleAt(body);
  const indent = indentOf(body.parent);
  if (!ts.isBlock(body)) {
    const rest = ts.isStatement(body) ? [sourceOf(body)] : ['return ', sourceOf(body), semicolon];
    return replace(body, blockOf(indent, unit, [line, rest]), LAYERS.statement);
  }
  const file = body.getSourceFile();
  const open = body.getStart();
  const [first] = body.statements;
  const afterBrace = /^[ \t]*(?:\/\/[^\r\n]*)?(?=\r?\n)/.exec(file.text.slice(open + 1, body.end))?.[0];
  if (afterBrace === undefined)
    return replaceRange(file, open, open + 1, ['{ ', ...line, semicolon || !first ? '' : ';', first ? '' : ' ']);
  const inner = first ? indentOf(first) : indentOfLineAt(file.text, body.end - 1) + unit;
  return replaceRange(file, open, open + 1 + afterBrace.length, [`{${afterBrace}\n${inner}`, ...line]);
}

/** What is between a block's braces, comments included, as one line moved to `indent`; nothing if it is empty. */
export function contentsOf(block: ts.Block, indent: string): Line[] {
  const { text } = block.getSourceFile();
  const inside = text.slice(block.getStart() + 1, block.end - 1);
  const pos = block.end - 1 - inside.trimStart().length;
  const from = indentOfLineAt(text, block.statements[0]?.getStart() ?? pos);
  return inside.trim() === '' ? [] : [[sourceBetween(pos, pos + inside.trim().length, { from, to: indent })]];
}

/** Removes a statement with its line, but not with a comment on that line. */
export function removeStatement(statement: ts.Node): Edit {
  const file = statement.getSourceFile();
  const start = statement.getStart();
  const lead = /\r?\n[ \t]*$/.exec(file.text.slice(statement.pos, start))?.[0];
  const isAlone = lead !== undefined && /^[ \t]*(?:\r?\n|$)/.test(file.text.slice(statement.end, statement.end + 200));
  return replaceRange(file, isAlone ? start - lead.length : start, statement.end, []);
}

/** Whether evaluating an expression earlier or later can make no difference. */
export function isInert(expression: ts.Node): boolean {
  const node = unwrap(expression);
  if (
    isPrimitiveLiteral(node) ||
    isInlineFunction(node) ||
    node.kind === SyntaxKind.ThisKeyword ||
    (!ts.isExpression(node) && childrenOf(node).length === 0) ||
    ts.isTypeNode(node)
  )
    return true;
  if (ts.isIdentifier(node)) {
    const variable = variableOf(node);
    return !variable || !isReassigned(variable);
  }
  const isLiteral =
    ts.isArrayLiteralExpression(node) ||
    ts.isObjectLiteralExpression(node) ||
    ts.isPropertyAssignment(node) ||
    ts.isShorthandPropertyAssignment(node);
  return isLiteral && childrenOf(node).every(isInert);
}

/**
 * The statement that always evaluates a node, and before it nothing that could matter: the node's work can then be done
 * in statements put in front. `isHarmless` widens what may come before.
 */
export function statementStartingWith(
  node: ts.Node,
  isHarmless: (earlier: ts.Node) => boolean = isInert,
): ts.Statement | undefined {
  for (let child = node, above = node.parent; ; child = above, above = above.parent) {
    if (
      ts.isFunctionLikeDeclaration(above) ||
      ts.isClassElement(above) ||
      ts.isParameterDeclaration(above) ||
      ts.isBindingElement(above) ||
      ts.isCaseClause(above)
    )
      return undefined;
    if (ts.isStatement(above))
      return ts.isWhileStatement(above) || ts.isDoStatement(above) || ts.isForStatement(above) ? undefined : above;
    const isSkippable = ts.isConditionalExpression(above)
      ? above.condition !== child
      : ts.isBinaryExpression(above)
        ? above.right === child && (asLogical(above) !== undefined || isLogicalAssignment(above))
        : ts.isOptionalChain(above) && above.expression !== child;
    const siblings = childrenOf(above);
    const earlier = ts.isVariableDeclaration(above) ? [] : siblings.slice(0, siblings.indexOf(child));
    const isOnlyNamed = (sibling: ts.Node): boolean =>
      (ts.isCallExpression(above) && above.expression === sibling && isInert(rootOf(sibling))) ||
      (asPlainAssignment(above)?.left === sibling &&
        (ts.isIdentifier(sibling) || (ts.isPropertyAccessExpression(sibling) && isInert(sibling.expression))));
    if (isSkippable || !earlier.every(sibling => isOnlyNamed(sibling) || isHarmless(sibling))) return undefined;
  }
}

/** An expression as a statement: in parentheses if it would otherwise be read as a block or a declaration. */
export function asStatement(expression: ts.Node, parts: readonly Part[]): Part[] {
  return typeof parts[0] !== 'string' && /^(?:\{|function\b|class\b)/.test(expression.getText())
    ? ['(', ...parts, ')']
    : [...parts];
}
