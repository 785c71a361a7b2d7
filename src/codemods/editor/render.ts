import type * as ts from 'typescript/ast';
import { componentOf } from '../../analysis/syntax/components.js';
import { firstAtOrAfter } from '../../analysis/syntax/tree.js';
import type { Component } from '../../workspace/components/component.js';
import { type Edit, END, OUTERMOST, type Part, type Source } from './edit.js';
import { Output } from './output.js';
import type { PositionMap } from './position-map.js';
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

function outermostFirst(left: Edit, right: Edit): number {
  return left.pos - right.pos || right.end - left.end || left.rank - right.rank;
}

function spansAllOf(edit: Edit, source: Source): boolean {
  return edit.pos === source.pos && edit.end === source.end;
}

class Renderer {
  private readonly file: ts.SourceFile;
  private readonly edits: readonly Edit[];
  private readonly starts: readonly number[];
  private readonly output: Output;
  private readonly uses = new Map<Edit, number>();
  /** The edits whose parts are being written. */
  private readonly open = new Set<Edit>();

  constructor(file: ts.SourceFile, edits: readonly Edit[]) {
    this.file = file;
    this.edits = edits.toSorted(outermostFirst);
    this.starts = this.edits.map(edit => edit.pos);
    this.output = new Output(file);
  }

  render(): Rendered {
    const component = componentOf(this.file);
    if (component) this.writeComponent(component);
    else this.writeSource({ pos: 0, end: this.file.text.length, rank: 0 });
    const clashes = this.edits.filter(edit => this.uses.get(edit) !== 1 && !edit.isOptional);
    return { text: this.output.text(), map: this.output.map, clashes };
  }

  private writeComponent({ stretches }: Component): void {
    let cursor = 0;
    for (const { inFile, inCode, length } of stretches.toSorted((left, right) => left.inFile - right.inFile)) {
      this.output.copyMarkup(cursor, inFile);
      this.writeSource({ pos: inCode, end: inCode + length, rank: OUTERMOST });
      cursor = inFile + length;
    }
    this.output.copyMarkup(cursor);
  }

  private writeSource(source: Source): void {
    if (source.shift) this.output.startShift(source.shift);
    let cursor = source.pos;
    for (let edit = this.nextEditIn(source, cursor); edit; edit = this.nextEditIn(source, cursor)) {
      this.output.copy(cursor, edit.pos);
      const isBare = source.bare === true && spansAllOf(edit, source);
      this.writeEdit(edit, isBare ? undefined : edit.parentheses);
      cursor = edit.end;
    }
    this.output.copy(cursor, source.end);
    if (source.shift) this.output.endShift();
  }

  private nextEditIn(source: Source, cursor: number): Edit | undefined {
    for (let index = firstAtOrAfter(this.starts, cursor); ; index++) {
      const edit = this.edits[index];
      if (!edit || edit.pos >= source.end) return undefined;
      if (this.belongsTo(source, edit)) return edit;
    }
  }

  private belongsTo(source: Source, edit: Edit): boolean {
    if (edit.end > source.end || this.open.has(edit)) return false;
    return !spansAllOf(edit, source) || edit.rank >= source.rank;
  }

  private writeEdit(edit: Edit, parentheses: Edit['parentheses']): void {
    this.uses.set(edit, (this.uses.get(edit) ?? 0) + 1);
    this.open.add(edit);
    if (parentheses === 'guarded' && this.output.isAtLineStart()) this.output.write(';', edit.pos);
    if (parentheses) this.output.write('(', edit.pos);
    for (const part of this.partsOf(edit)) this.writePart(part, edit.pos);
    if (parentheses) this.output.write(')', edit.pos);
    this.open.delete(edit);
  }

  private partsOf({ parts, awaitingParts }: Edit): readonly Part[] {
    return awaitingParts && [...this.open].some(outer => outer.allowsAwait) ? awaitingParts : parts;
  }

  private writePart(part: Part, origin: number): void {
    if (part === END) this.endStatement(origin);
    else if (typeof part === 'string') this.output.write(part, origin);
    else this.writeSource(part);
  }

  private endStatement(origin: number): void {
    if (!this.output.endsInNewBlock()) this.output.write(styleOf(this.file).semicolon, origin);
  }
}
