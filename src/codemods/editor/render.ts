import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { firstAtOrAfter, nodesIn } from '../../analysis/syntax/tree.js';
import { type Edit, END, type Source } from './edit.js';
import { PositionMap } from './position-map.js';
import { styleOf } from './style.js';

export interface Rendered {
  readonly text: string;
  readonly map: PositionMap;
  /** Edits that another edit swallowed, cut through or copied. The text is of no use if there are any. */
  readonly clashes: readonly Edit[];
}

/** Applies all of a file's edits in one pass. */
export function render(file: ts.SourceFile, edits: readonly Edit[]): Rendered {
  return new Renderer(file, edits).render();
}

class Renderer {
  private readonly file: ts.SourceFile;
  private readonly edits: readonly Edit[];
  private readonly starts: readonly number[];
  private readonly uses = new Map<Edit, number>();
  private readonly active = new Set<Edit>();
  private readonly shifts: NonNullable<Source['shift']>[] = [];
  private readonly pieces: string[] = [];
  private readonly map = new PositionMap();
  private isLastPieceNew = false;
  private templateBounds: number[] | undefined;

  constructor(file: ts.SourceFile, edits: readonly Edit[]) {
    this.file = file;
    this.edits = edits.toSorted(
      (left, right) => left.pos - right.pos || right.end - left.end || left.rank - right.rank,
    );
    this.starts = this.edits.map(edit => edit.pos);
  }

  render(): Rendered {
    this.source({ pos: 0, end: this.file.text.length, rank: 0 });
    return {
      text: this.pieces.join(''),
      map: this.map,
      clashes: this.edits.filter(edit => this.uses.get(edit) !== 1 && !edit.isOptional),
    };
  }

  private source(source: Source): void {
    if (source.shift) this.shifts.unshift(source.shift);
    let cursor = source.pos;
    for (let index = firstAtOrAfter(this.starts, cursor); ;) {
      const edit = this.edits[index];
      if (!edit || edit.pos >= source.end) break;
      const isWhole = edit.pos === source.pos && edit.end === source.end;
      if (edit.end > source.end || this.active.has(edit) || (isWhole && edit.rank < source.rank)) {
        index++;
        continue;
      }
      this.copy(cursor, edit.pos);
      this.edit(edit, isWhole && source.bare === true);
      cursor = edit.end;
      index = firstAtOrAfter(this.starts, cursor);
    }
    this.copy(cursor, source.end);
    if (source.shift) this.shifts.shift();
  }

  private edit(edit: Edit, isBare: boolean): void {
    const { semicolon, newline } = styleOf(this.file);
    const write = (text: string): void => this.emit(text.replaceAll('\n', newline), edit.pos, false);
    this.uses.set(edit, (this.uses.get(edit) ?? 0) + 1);
    this.active.add(edit);
    const parentheses = isBare ? undefined : edit.parentheses;
    if (parentheses)
      write(parentheses === 'guarded' && /\n[ \t]*$/.test(this.pieces.slice(-2).join('').slice(-200)) ? ';(' : '(');
    for (const part of edit.parts) {
      if (typeof part === 'string') write(part);
      else if (part !== END) this.source(part);
      else if (!(this.isLastPieceNew && /^\s*\}$|\n[ \t]*\}$/.test(this.pieces.at(-1) ?? ''))) write(semicolon);
    }
    if (parentheses) write(')');
    this.active.delete(edit);
  }

  private copy(pos: number, end: number): void {
    this.emit(this.file.text.slice(pos, end), pos, true);
  }

  private emit(text: string, origin: number, isCopy: boolean): void {
    let done = 0;
    const push = (piece: string, from: number, isPieceCopy: boolean): void => {
      if (piece === '') return;
      this.pieces.push(piece);
      this.map.add(piece.length, isCopy ? origin + from : origin, isPieceCopy);
      this.isLastPieceNew = !isCopy;
    };
    for (const { 1: indent = '', index } of this.shifts.length > 0 ? text.matchAll(/\n([ \t]*)(?![ \t\r\n])/g) : []) {
      if (isCopy && this.isInsideLiteral(origin + index)) continue;
      push(text.slice(done, index + 1), done, isCopy);
      push(
        this.shifts.reduce(
          (current, { from, to }) => (current.startsWith(from) ? to + current.slice(from.length) : current),
          indent,
        ),
        index + 1,
        false,
      );
      done = index + 1 + indent.length;
    }
    push(text.slice(done), done, isCopy);
  }

  /** The lines of a template or a continued string are data, and must not be indented. */
  private isInsideLiteral(position: number): boolean {
    this.templateBounds ??= [
      ...nodesIn(this.file, SyntaxKind.NoSubstitutionTemplateLiteral),
      ...nodesIn(this.file, SyntaxKind.StringLiteral),
      ...nodesIn(this.file, SyntaxKind.TemplateExpression).flatMap(({ head, templateSpans }) => [
        head,
        ...templateSpans.map(span => span.literal),
      ]),
    ]
      .map(literal => [literal.getStart(), literal.end - 1] as const)
      .sort(([left], [right]) => left - right)
      .flat();
    return firstAtOrAfter(this.templateBounds, position) % 2 === 1;
  }
}
