import { type Position, TextEdit } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { Finding } from '../../results.js';
import { changesBetween, linesOf } from '../../run/line-diff.js';
import type { TextChange } from '../../run/resident/repairs.js';

/** One edit for each run of changed lines, so that cursors and marks elsewhere stay where they are. */
export function editsFor({ file, before, after }: TextChange): TextEdit[] {
  const document = TextDocument.create(file, '', 0, before);
  const [oldLines, newLines] = [linesOf(before), linesOf(after)];
  let offset = 0;
  const starts = [0, ...oldLines.map(line => (offset += line.length))];
  const startOfLine = (index: number): Position => document.positionAt(starts[index] ?? before.length);
  return changesBetween(oldLines, newLines).map(({ start, end }) => {
    const range = { start: startOfLine(start[0]), end: startOfLine(end[0]) };
    return TextEdit.replace(range, newLines.slice(start[1], end[1]).join(''));
  });
}

/** Puts a comment above a finding's line. */
export function suppressionEdit(document: TextDocument, { line, rule }: Finding, isInMarkup: boolean): TextEdit {
  const start = { line: line - 1, character: 0 };
  const [indent = ''] = /^[ \t]*/.exec(document.getText({ start, end: { line, character: 0 } })) ?? [];
  const lineBreak = document.getText().includes('\r\n') ? '\r\n' : '\n';
  const directive = `awaitful-disable-next-line ${rule}`;
  return TextEdit.insert(start, indent + (isInMarkup ? `{/* ${directive} */}` : `// ${directive}`) + lineBreak);
}
