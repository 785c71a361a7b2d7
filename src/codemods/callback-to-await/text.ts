import * as ts from 'typescript/ast';
import type { Branch } from '../../analysis/callbacks/error-split.js';
import { contains } from '../../analysis/syntax/tree.js';
import { type Part, type Source, sourceBetween, sourceOf } from '../editor/edit.js';
import type { Line } from '../editor/statements.js';
import { indentOf, indentOfLineAt } from '../editor/style.js';

// Moves code out of a handler with its comments and blank lines.

const COMMENT = /\/\/[^\r\n]*|\/\*[^]*?\*\//g;
const COMMENT_AT_LINE_END = /[ \t]*(?:\/\/[^\r\n]*|\/\*[^\r\n]*?\*\/(?=[ \t]*\r?\n))/y;
const BLANK_LINE = /\n[ \t]*\r?\n/;

/** A node for a line at `indent`, with each fold in it reduced to the operand that is left. */
export function moved(node: ts.Node, indent: string, folds?: Branch['folds']): Part[] {
  const shift = { from: indentOf(node), to: indent };
  const inside = [...(folds ?? [])].filter(([whole]) => contains(node, whole));
  if (inside.length === 0) return [sourceOf(node, { shift })];
  const parts: Part[] = [];
  let cursor = node.getStart();
  for (const [whole, kept] of inside) {
    parts.push(sourceBetween(cursor, whole.getStart(), shift), sourceOf(kept, { shift }));
    cursor = whole.end;
  }
  return [...parts, sourceBetween(cursor, node.end, shift)];
}

/** A call for a line at `indent`, without its last argument. */
export function withoutCallback(call: ts.CallExpression, indent: string): Part[] {
  const { text } = call.getSourceFile();
  const kept = call.arguments.at(-2);
  const head = sourceBetween(call.getStart(), kept?.end ?? call.arguments.pos, { from: indentOf(call), to: indent });
  const isSpreadOut = kept && text.slice(call.arguments.at(-1)?.end, call.end).includes('\n');
  return [head, isSpreadOut ? `\n${indent})` : ')'];
}

/** The lines that take the place of a statement, with the comments above it and at its end. */
export function withOwnComments(statement: ts.Node, lines: readonly Line[], indent: string): Line[] {
  if (!ts.isStatement(statement)) return [...lines];
  const { text } = statement.getSourceFile();
  const start = statement.getStart();
  const lineBreak = text.slice(statement.pos, start).indexOf('\n');
  const above = lineBreak < 0 ? [] : commentsBetween(text, statement.pos + lineBreak, start, indent);

  COMMENT_AT_LINE_END.lastIndex = statement.end;
  const trailing = COMMENT_AT_LINE_END.exec(text)?.[0];
  const last = lines.at(-1);
  if (trailing === undefined || !last) return [...above, ...lines];
  return [...above, ...lines.slice(0, -1), [...last, sourceBetween(statement.end, statement.end + trailing.length)]];
}

/** The comments in a node that some lines would lose. */
export function commentsLostBy(lines: readonly Line[], node: ts.Node, indent: string): Line[] {
  const { text } = node.getSourceFile();
  const kept = lines
    .flat()
    .filter(part => typeof part === 'object')
    .sort((left: Source, right: Source) => left.pos - right.pos);
  const lost: Line[] = [];
  let cursor = node.getStart();
  for (const { pos, end } of [...kept, { pos: node.end, end: node.end }]) {
    lost.push(...commentsBetween(text, cursor, Math.min(pos, node.end), indent));
    cursor = Math.max(cursor, end);
  }
  return lost;
}

function commentsBetween(text: string, pos: number, end: number, indent: string): Line[] {
  return [...text.slice(pos, end).matchAll(COMMENT)].map(({ 0: comment, index }) => {
    const start = pos + index;
    return [sourceBetween(start, start + comment.length, { from: indentOfLineAt(text, start), to: indent })];
  });
}

/** Adds the lines of a piece to those before it, after a blank line if it had one. */
export function append(lines: Line[], piece: ts.Node | undefined, added: readonly Line[]): void {
  const last = lines.at(-1);
  const gap = piece?.getSourceFile().text.slice(piece.pos, piece.getStart()) ?? '';
  if (last && added.length > 0 && BLANK_LINE.test(gap)) lines[lines.length - 1] = [...last, '\n'];
  lines.push(...added);
}

export function fitsOnOneLine(line: Line, file: ts.SourceFile): boolean {
  const textOf = (part: Part): string =>
    typeof part === 'object' ? file.text.slice(part.pos, part.end) : String(part);
  return !line.some(part => textOf(part).includes('\n'));
}
