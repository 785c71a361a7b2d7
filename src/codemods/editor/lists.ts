import * as ts from 'typescript/ast';
import { type Edit, LAYERS, type Part, replace, replaceRange, sourceOf } from './edit.js';
import { indentOf } from './style.js';

type List = ts.NodeArray<ts.Node>;

function startsLine(node: ts.Node): boolean {
  return node.getSourceFile().text.slice(node.pos, node.getStart()).includes('\n');
}

/** Adds to the end of a list of arguments, parameters, properties or members, in the list's own layout. */
export function appendTo(owner: ts.Node, list: List, item: readonly Part[]): Edit {
  const file = owner.getSourceFile();
  const last = list.at(-1);
  if (!last) {
    const opener = file.text.charAt(list.pos - 1);
    const isEmptyBraces = opener === '{' && file.text[list.pos] === '}';
    return replaceRange(file, list.pos - 1, list.pos, isEmptyBraces ? ['{ ', ...item, ' '] : [opener, ...item]);
  }
  const gap = startsLine(last) ? `\n${indentOf(last)}` : ' ';
  // A comment at the end of the last line stays with its own item.
  const trailer = gap === ' ' ? undefined : /^([ \t]*,)?[ \t]*\/\/[^\r\n]*/.exec(file.text.slice(last.end, owner.end));
  const ownSeparator = /[;,]$/.exec(last.getText())?.[0];
  const separator = ownSeparator ? '' : ts.isTypeElement(last) ? (gap === ' ' ? ';' : '') : ',';
  if (!trailer) return replace(last, [sourceOf(last), separator, gap, ...item, ownSeparator ?? ''], LAYERS.statement);
  return replaceRange(file, last.end, last.end + trailer[0].length, [
    trailer[1] ? '' : separator,
    trailer[0],
    gap,
    ...item,
    ownSeparator ?? trailer[1]?.trim() ?? '',
  ]);
}

/** Removes one item of a comma-separated list, with its comma. */
export function removeFrom(list: List, item: ts.Node): Edit {
  const file = item.getSourceFile();
  const index = list.indexOf(item);
  const next = list[index + 1];
  const previous = list[index - 1];
  if (next)
    return replaceRange(
      file,
      item.getStart(),
      next.pos + (/^\s*/.exec(file.text.slice(next.pos, next.end))?.[0].length ?? 0),
      [],
    );
  return previous ? replaceRange(file, previous.end, item.end, []) : replaceRange(file, item.pos, list.end, []);
}
