import * as ts from 'typescript/ast';
import { type Edit, LAYERS, type Part, replace, replaceRange, sourceOf } from './edit.js';
import { indentOf, startWithCommentsOf } from './style.js';

type List = ts.NodeArray<ts.Node>;

/** A comment at the end of a line, and the comma before it. */
const TRAILING_COMMENT = /^([ \t]*,)?[ \t]*\/\/[^\r\n]*/;

/** Adds to the end of a list of arguments, parameters, properties or members, in the list's own layout. */
export function appendTo(owner: ts.Node, list: List, item: readonly Part[]): Edit {
  const file = owner.getSourceFile();
  const last = list.at(-1);
  if (!last) return fillEmpty(file, list, item);
  if (!startsLine(last)) return appendAfter(last, ' ', item);

  const lineBreak = `\n${indentOf(last)}`;
  const [comment, comma] = TRAILING_COMMENT.exec(file.text.slice(last.end, owner.end)) ?? [];
  if (comment === undefined) return appendAfter(last, lineBreak, item);
  // The comment stays with its own item.
  const separator = comma ? '' : separatorAfter(last);
  const terminator = terminatorOf(last) ?? comma?.trim() ?? '';
  return replaceRange(file, last.end, last.end + comment.length, [separator, comment, lineBreak, ...item, terminator]);
}

function fillEmpty(file: ts.SourceFile, list: List, item: readonly Part[]): Edit {
  const opener = file.text.charAt(list.pos - 1);
  const isEmptyBraces = opener === '{' && file.text[list.pos] === '}';
  return replaceRange(file, list.pos - 1, list.pos, isEmptyBraces ? ['{ ', ...item, ' '] : [opener, ...item]);
}

function appendAfter(last: ts.Node, gap: string, item: readonly Part[]): Edit {
  const parts = [sourceOf(last), separatorAfter(last), gap, ...item, terminatorOf(last) ?? ''];
  return replace(last, parts, LAYERS.statement);
}

function startsLine(node: ts.Node): boolean {
  return node.getSourceFile().text.slice(node.pos, node.getStart()).includes('\n');
}

/** The `;` or `,` that is part of a type's member. */
function terminatorOf(item: ts.Node): string | undefined {
  const character = item.getText().at(-1);
  return character === ';' || character === ',' ? character : undefined;
}

function separatorAfter(item: ts.Node): string {
  if (terminatorOf(item)) return '';
  if (!ts.isTypeElement(item)) return ',';
  return startsLine(item) ? '' : ';';
}

/** Removes one item of a comma-separated list, with its comma. */
export function removeFrom(list: List, item: ts.Node): Edit {
  const file = item.getSourceFile();
  const index = list.indexOf(item);
  const next = list[index + 1];
  if (next) return replaceRange(file, item.getStart(), startWithCommentsOf(next), []);
  const previous = list[index - 1];
  if (previous) return replaceRange(file, previous.end, item.end, []);
  return replaceRange(file, item.pos, list.end, []);
}
