import { firstAtOrAfter } from '../../analysis/syntax/tree.js';

/** A stretch of the edited text. */
interface Piece {
  readonly start: number;
  readonly origin: number;
  readonly isCopy: boolean;
}

/** Leads from a position in edited text back to the text before the edit. New text leads to where its edit starts. */
export class PositionMap {
  private readonly pieces: Piece[] = [];
  private readonly starts: number[] = [];
  private length = 0;

  /** Appends the next piece of the edited text. */
  add(length: number, origin: number, isCopy: boolean): void {
    this.pieces.push({ start: this.length, origin, isCopy });
    this.starts.push(this.length);
    this.length += length;
  }

  originOf(position: number): number {
    const following = firstAtOrAfter(this.starts, position + 1);
    const piece = this.pieces[Math.max(0, following - 1)];
    if (!piece) return 0;
    return piece.isCopy ? piece.origin + position - piece.start : piece.origin;
  }
}

/** Goes back through the maps of successive edits, given oldest first. */
export function originThrough(maps: readonly PositionMap[], position: number): number {
  return maps.reduceRight((current, map) => map.originOf(current), position);
}
