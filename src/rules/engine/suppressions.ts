import type * as ts from 'typescript/ast';
import { writtenTextOf } from '../../analysis/syntax/components.js';
import { addTo } from '../../support/collections.js';
import { RULES } from '../index.js';
import type { Rule } from '../rule.js';
import { type Directive, directivesIn } from './directives.js';

/** A comment that switches rules off for some lines. */
export interface Suppression {
  /** Nothing for all rules. */
  readonly rule: string | undefined;
  readonly firstLine: number;
  lastLine: number;
  /** Where the comment is, if it is one of ours: only those are reported when unused. */
  readonly comment: ts.TextRange | undefined;
}

export function suppressionsIn(file: ts.SourceFile): Suppression[] {
  const found: Suppression[] = [];
  // By tool, since a comment ends only the ranges that the same tool's comments have started.
  const openRanges = new Map<string, Suppression[]>();
  for (const directive of directivesIn(file)) {
    const { tool, form, comment } = directive;
    if (form === 'enable') {
      openRanges.set(tool, closeRanges(openRanges.get(tool) ?? [], directive, lineAt(file, comment.pos)));
      continue;
    }
    for (const suppression of suppressionsBy(file, directive)) {
      found.push(suppression);
      if (form === 'disable') addTo(openRanges, tool, suppression);
    }
  }
  return found;
}

export function suppresses({ rule, firstLine, lastLine }: Suppression, id: string, line: number): boolean {
  return (rule === undefined || rule === id) && firstLine <= line && line <= lastLine;
}

export function lineAt(file: ts.SourceFile, position: number): number {
  return file.getLineAndCharacterOfPosition(position).line;
}

function suppressionsBy(file: ts.SourceFile, directive: Directive): Suppression[] {
  const { tool, comment } = directive;
  const [firstLine, lastLine] = linesCoveredBy(file, directive);
  const ownComment = tool === 'awaitful' ? comment : undefined;
  return rulesNamedBy(directive).map(rule => ({ rule, firstLine, lastLine, comment: ownComment }));
}

function linesCoveredBy(file: ts.SourceFile, { form, comment, closing }: Directive): [first: number, last: number] {
  if (form === 'disable-next-line') return [lineAfter(file, comment.end), lineAfter(file, closing)];
  const line = lineAt(file, comment.pos);
  return [line, form === 'disable' ? Infinity : line];
}

/** Ends the ranges that an `enable` comment names, and returns the others. */
function closeRanges(open: readonly Suppression[], enable: Directive, line: number): Suppression[] {
  const rules = rulesNamedBy(enable);
  const isNamed = ({ rule }: Suppression): boolean => enable.names.length === 0 || rules.includes(rule);
  for (const suppression of open.filter(isNamed)) suppression.lastLine = line;
  return open.filter(suppression => !isNamed(suppression));
}

/** Our ids for the rules in a comment. `undefined` stands for all, which only a comment of ours can ask for. */
function rulesNamedBy({ tool, names }: Directive): readonly (string | undefined)[] {
  if (tool !== 'awaitful') return names.flatMap(equivalentsOf);
  return names.length > 0 ? names : [undefined];
}

function equivalentsOf(foreign: string): string[] {
  const isSameRule = (name: string): boolean => withoutPlugin(name) === withoutPlugin(foreign);
  return RULES.filter(rule => foreignNamesOf(rule).some(isSameRule)).map(rule => rule.id);
}

function foreignNamesOf({ counterparts }: Rule): string[] {
  const { typescriptEslint = [], eslint = [], biome = [] } = counterparts;
  return [...typescriptEslint, ...eslint, ...biome];
}

function withoutPlugin(name: string): string {
  return name.slice(name.lastIndexOf('/') + 1);
}

const COMMENT_LINE = /^\s*(?:\/\/|<!--(?:(?!-->).)*-->\s*$)/;

/** Skips further comment lines, since comments for several tools are often stacked above one line. */
function lineAfter(file: ts.SourceFile, position: number): number {
  const starts = file.getLineStarts();
  const isComment = (line: number): boolean =>
    COMMENT_LINE.test(writtenTextOf(file).slice(starts[line], starts[line + 1]));
  let line = lineAt(file, position) + 1;
  while (line + 1 < starts.length && isComment(line)) line++;
  return line;
}
