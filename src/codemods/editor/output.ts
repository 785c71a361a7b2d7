import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { writtenPositionOf, writtenTextOf } from '../../analysis/syntax/components.js';
import { firstAtOrAfter, nodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import type { Shift } from './edit.js';
import { PositionMap } from './position-map.js';
import { styleOf } from './style.js';

/** A line break, with the indentation of a line that is not blank. */
const LINE_START = /\n([ \t]*)(?![ \t\r\n])/g;
const ENDS_IN_INDENT = /\n[ \t]*$/;
const ENDS_IN_LONE_BRACE = /^\s*\}$|\n[ \t]*\}$/;
const LONGEST_INDENT = 200;

/** The edited text of a file as it grows, with its indentation and the way back to the original. */
export class Output {
  readonly map = new PositionMap();
  private readonly file: ts.SourceFile;
  private readonly pieces: string[] = [];
  private readonly shifts: Shift[] = [];
  private isLastPieceNew = false;

  constructor(file: ts.SourceFile) {
    this.file = file;
  }

  text(): string {
    return this.pieces.join('');
  }

  /** Appends a stretch of the original text. */
  copy(pos: number, end: number): void {
    this.append(this.file.text.slice(pos, end), pos, true);
  }

  /** Appends a stretch of a component's own text that its tree does not hold. */
  copyMarkup(start: number, end?: number): void {
    this.push(writtenTextOf(this.file).slice(start, end), start, true);
  }

  /** Appends new text, for the edit that starts at `origin`. */
  write(text: string, origin: number): void {
    this.append(text.replaceAll('\n', styleOf(this.file).newline), origin, false);
  }

  /** Moves the lines that are appended until `endShift`. Shifts nest. */
  startShift(shift: Shift): void {
    this.shifts.push(shift);
  }

  endShift(): void {
    this.shifts.pop();
  }

  isAtLineStart(): boolean {
    // A shifted line's indentation is a piece of its own, after the one with the line break.
    return ENDS_IN_INDENT.test(this.pieces.slice(-2).join('').slice(-LONGEST_INDENT));
  }

  endsInNewBlock(): boolean {
    return this.isLastPieceNew && ENDS_IN_LONE_BRACE.test(this.pieces.at(-1) ?? '');
  }

  private append(text: string, origin: number, isCopy: boolean): void {
    if (text === '') return;
    const originAt = (offset: number): number => (isCopy ? origin + offset : origin);
    const lineStarts = this.shifts.length > 0 ? text.matchAll(LINE_START) : [];
    let done = 0;
    for (const { 1: indent = '', index: lineBreak } of lineStarts) {
      if (isCopy && isInsideLiteral(this.file, origin + lineBreak)) continue;
      const line = lineBreak + 1;
      this.push(text.slice(done, line), originAt(done), isCopy);
      this.push(this.shifts.reduceRight(shifted, indent), originAt(line), false);
      done = line + indent.length;
    }
    this.push(text.slice(done), originAt(done), isCopy);
    this.isLastPieceNew = !isCopy;
  }

  private push(piece: string, origin: number, isCopy: boolean): void {
    if (piece === '') return;
    this.pieces.push(piece);
    this.map.add(piece.length, writtenPositionOf(this.file, origin), isCopy);
  }
}

function shifted(indent: string, { from, to }: Shift): string {
  return indent.startsWith(from) ? to + indent.slice(from.length) : indent;
}

/** The lines of a template or a continued string are data, and must not be indented. */
function isInsideLiteral(file: ts.SourceFile, position: number): boolean {
  return firstAtOrAfter(literalBoundsOf(file), position) % 2 === 1;
}

/** The first and the last position of each stretch of literal text, in order. */
const literalBoundsOf = syntaxFact((file: ts.SourceFile): readonly number[] => {
  const literals = [
    ...nodesIn(file, SyntaxKind.NoSubstitutionTemplateLiteral),
    ...nodesIn(file, SyntaxKind.StringLiteral),
    ...nodesIn(file, SyntaxKind.TemplateExpression).flatMap(literalPartsOf),
  ];
  return literals.flatMap(literal => [literal.getStart(), literal.end - 1]).sort((left, right) => left - right);
});

function literalPartsOf({ head, templateSpans }: ts.TemplateExpression): ts.Node[] {
  return [head, ...templateSpans.map(span => span.literal)];
}
