import * as ts from 'typescript/ast';
import { isProgram } from '../../analysis/runtime/programs.js';
import { isInComponent } from '../../analysis/syntax/components.js';
import { declaredNameOf } from '../../analysis/syntax/expressions.js';
import { identifiersOf, lookUp } from '../../analysis/syntax/scope.js';
import { type Edit, type ImportNeed, LAYERS, replaceRange, sourceBetween, wrap } from '../editor/edit.js';
import { styleOf } from '../editor/style.js';
import type { Change, Planner } from '../plan/planner.js';

/** A small function that the converted calls of one file share. */
export interface Helper {
  /** The first that the file does not use yet is taken. */
  readonly names: readonly [string, ...string[]];
  /** Its lines, with two spaces a level, semicolons and single quotes. */
  readonly linesFor: (name: string) => readonly string[];
  readonly imports: readonly ImportNeed[];
}

export interface HelperUse {
  readonly name: string;
  readonly requires: readonly Change[];
}

/** Gives the helper that an earlier round or run has left in a file, or else the change that adds it. */
export function useHelper(planner: Planner, place: ts.Node, helper: Helper): HelperUse {
  const file = place.getSourceFile();
  const existing = file.statements.find(statement => isWrittenAs(statement, helper) && isVisibleAt(place, statement));
  const existingName = existing && declaredNameOf(existing);
  if (existingName !== undefined) return { name: existingName, requires: [] };

  const key = `helper ${helper.linesFor('').join()}`;
  const name = planner.decide(key, file, () => freeNameIn(planner, file, helper.names));
  const edit = { ...appendLines(file, helper.linesFor(name)), imports: helper.imports };
  return { name, requires: [planner.change(key, file, () => ({ edits: [edit] }))] };
}

/** Whatever a formatter has done to it since. */
function isWrittenAs(statement: ts.Node, { linesFor }: Helper): boolean {
  if (!ts.isFunctionDeclaration(statement)) return false;
  const code = linesFor(declaredNameOf(statement) ?? '').filter(line => !COMMENT_LINE.test(line));
  return wordsOf(statement.getText()) === wordsOf(code.join(''));
}

const COMMENT_LINE = /^(?:\/\*| \*)/;

function wordsOf(code: string): string {
  return code.replace(/\W/g, '');
}

function isVisibleAt(place: ts.Node, declaration: ts.Node): boolean {
  return lookUp(declaredNameOf(declaration) ?? '', place) === declaration;
}

function freeNameIn(planner: Planner, file: ts.SourceFile, names: Helper['names']): string {
  return planner.names.fresh(file, names.find(name => !identifiersOf(file).has(name)) ?? names[0]);
}

const TRAILING_COMMENT = /^[ \t]*\/\/[^\r\n]*/;

/** A function declaration is hoisted, so it can stand at the end, out of the reader's way. */
function appendLines(file: ts.SourceFile, lines: readonly string[]): Edit {
  const { indent, quote, semicolon } = styleOf(file);
  const inStyle = (line: string): string =>
    line
      .replace(/^(?: {2})+/, levels => indent.repeat(levels.length / 2))
      .replace(/;$/, semicolon)
      .replaceAll("'", quote);
  const text = `\n\n${lines.map(inStyle).join('\n')}`;
  const last = file.statements.at(-1) ?? file;
  const [comment] = TRAILING_COMMENT.exec(file.text.slice(last.end)) ?? [];
  const end = last.end + (comment?.length ?? 0);
  if (isProgram(file) && !isInComponent(file)) return insertOutsideMain(file, end, text);
  if (comment === undefined) return wrap(last, '', text, LAYERS.statement);
  return replaceRange(file, last.end, end, [sourceBetween(last.end, end), text]);
}

/** The last statements of a script may move into `main`, and the functions that stay must still see the helper. */
function insertOutsideMain(file: ts.SourceFile, position: number, text: string): Edit {
  const { length } = file.text;
  if (position < length) return replaceRange(file, position, length, [text, sourceBetween(position, length)]);
  return replaceRange(file, 0, length, [sourceBetween(0, length), text]);
}
