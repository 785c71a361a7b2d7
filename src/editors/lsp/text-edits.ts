import { diffLines } from 'diff';
import { TextEdit } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { Finding } from '../../results.js';
import type { TextChange } from '../../run/resident/repairs.js';

/** One edit for each run of changed lines, so that cursors and marks elsewhere stay where they are. */
export function editsFor({ file, before, after }: TextChange): TextEdit[] {
  const document = TextDocument.create(file, '', 0, before);
  const edits: TextEdit[] = [];
  let offset = 0;
  let open: TextEdit | undefined;
  for (const { value, added, removed } of diffLines(before, after)) {
    const start = document.positionAt(offset);
    if (!added) offset += value.length;
    if (!added && !removed) {
      open = undefined;
      continue;
    }
    if (!open) edits.push((open = TextEdit.insert(start, '')));
    open.range = { start: open.range.start, end: document.positionAt(offset) };
    if (added) open.newText += value;
  }
  return edits;
}

/** Puts a comment above a finding's line. */
export function suppressionEdit(document: TextDocument, { line, rule }: Finding, isInMarkup: boolean): TextEdit {
  const start = { line: line - 1, character: 0 };
  const [indent = ''] = /^[ \t]*/.exec(document.getText({ start, end: { line, character: 0 } })) ?? [];
  const lineBreak = document.getText().includes('\r\n') ? '\r\n' : '\n';
  const directive = `awaitful-disable-next-line ${rule}`;
  return TextEdit.insert(start, indent + (isInMarkup ? `{/* ${directive} */}` : `// ${directive}`) + lineBreak);
}
