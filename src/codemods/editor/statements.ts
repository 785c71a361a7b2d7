import * as ts from 'typescript/ast';
import { statementsOf } from '../../analysis/syntax/statements.js';
import { type Edit, joinParts, LAYERS, type Part, replace, replaceRange, sourceBetween, sourceOf } from './edit.js';
import { indentOf, indentOfLineAt, styleAt } from './style.js';

/** One statement, written for a given indentation but without it on its first line. */
export type Line = readonly Part[];

/** The indentation for statements that take the place of one, which may first need braces. */
export function indentFor(statement: ts.Node): string {
  if (statementsOf(statement.parent)) return indentOf(statement);
  return indentOf(statement.parent) + styleAt(statement).indent;
}

export function linesAt(indent: string, lines: readonly Line[]): Part[] {
  return joinParts(lines, `\n${indent}`);
}

/** `{ … }` around lines, with the closing brace at `indent`. */
export function blockOf(indent: string, unit: string, lines: readonly Line[]): Part[] {
  if (lines.length === 0) return ['{}'];
  return [`{\n${indent}${unit}`, ...linesAt(indent + unit, lines), `\n${indent}}`];
}

/** Replaces a statement with lines written for `indentFor(statement)`. */
export function replaceStatement(statement: ts.Node, lines: readonly Line[], layer: number = LAYERS.replacement): Edit {
  if (statementsOf(statement.parent)) return replace(statement, linesAt(indentOf(statement), lines), layer);
  return replace(statement, blockOf(indentOf(statement.parent), styleAt(statement).indent, lines), layer);
}

/** `order`, a position in the file, sorts what several edits put before one statement. */
export function insertBefore(statement: ts.Node, lines: readonly Line[], order = 0): Edit {
  const target = withLabels(statement);
  const moved = sourceOf(target, { shift: { from: indentOf(target), to: indentFor(target) } });
  // Less than one, so that the edit stays in its layer.
  const withinLayer = order / (target.getSourceFile().text.length + 1);
  return replaceStatement(target, [...lines, [moved]], LAYERS.statement + withinLayer);
}

function withLabels(statement: ts.Node): ts.Node {
  return ts.isLabeledStatement(statement.parent) ? withLabels(statement.parent) : statement;
}

/** Puts a statement at the start of a function's or loop's body, whatever form that has. */
export function prependTo(body: ts.Node, line: Line): Edit {
  if (ts.isBlock(body)) return prependToBlock(body, line);
  const { indent: unit, semicolon } = styleAt(body);
  const rest = ts.isStatement(body) ? [sourceOf(body)] : ['return ', sourceOf(body), semicolon];
  return replace(body, blockOf(indentOf(body.parent), unit, [line, rest]), LAYERS.statement);
}

/** The rest of a line that has no more code, though it may have a comment. */
const REST_WITHOUT_CODE = /^[ \t]*(?:\/\/[^\r\n]*)?(?=\r?\n)/;

function prependToBlock(block: ts.Block, line: Line): Edit {
  const file = block.getSourceFile();
  const brace = block.getStart();
  const afterBrace = REST_WITHOUT_CODE.exec(file.text.slice(brace + 1, block.end))?.[0];
  if (afterBrace === undefined) return replaceRange(file, brace, brace + 1, ['{ ', ...line, gapOnOneLine(block)]);
  const [first] = block.statements;
  const indent = first ? indentOf(first) : indentOfLineAt(file.text, block.end - 1) + styleAt(block).indent;
  return replaceRange(file, brace, brace + 1 + afterBrace.length, [`{${afterBrace}\n${indent}`, ...line]);
}

/** What has to come between a new first statement and the rest of a block on the same line. */
function gapOnOneLine(block: ts.Block): string {
  if (block.statements.length === 0) return ' ';
  const isEndedAlready = styleAt(block).semicolon !== '';
  return isEndedAlready ? '' : ';';
}

/** What is between a block's braces, comments included, as one line moved to `indent`; nothing if it is empty. */
export function contentsOf(block: ts.Block, indent: string): Line[] {
  const { text } = block.getSourceFile();
  const inside = text.slice(block.getStart() + 1, block.end - 1);
  const { length } = inside.trim();
  if (length === 0) return [];
  const pos = block.end - 1 - inside.trimStart().length;
  const from = indentOfLineAt(text, block.statements[0]?.getStart() ?? pos);
  return [[sourceBetween(pos, pos + length, { from, to: indent })]];
}

/** Removes a statement with its line, but not with a comment on that line. */
export function removeStatement(statement: ts.Node): Edit {
  const file = statement.getSourceFile();
  const start = statement.getStart();
  const lineBreak = /\r?\n[ \t]*$/.exec(file.text.slice(statement.pos, start))?.[0] ?? '';
  const endsLine = /^[ \t]*(?:\r?\n|$)/.test(file.text.slice(statement.end, statement.end + 200));
  return replaceRange(file, endsLine ? start - lineBreak.length : start, statement.end, []);
}

const READS_AS_DECLARATION = /^(?:\{|function\b|class\b)/;

/** An expression as a statement: in parentheses if it would otherwise be read as a block or a declaration. */
export function asStatement(expression: ts.Node, parts: readonly Part[]): Part[] {
  const startsWithNewText = typeof parts[0] === 'string';
  if (startsWithNewText || !READS_AS_DECLARATION.test(expression.getText())) return [...parts];
  return ['(', ...parts, ')'];
}
