import { firstAtOrAfter } from '../../analysis/syntax/tree.js';

/** Leads from a position in edited text back to the text before the edit. New text leads to where its edit starts. */
export class PositionMap {
  private readonly starts: number[] = [];
  private readonly origins: number[] = [];
  private readonly copies: boolean[] = [];
  private length = 0;

  /** Appends the next piece of the edited text. */
  add(length: number, origin: number, isCopy: boolean): void {
    this.starts.push(this.length);
    this.origins.push(origin);
    this.copies.push(isCopy);
    this.length += length;
  }

  originOf(position: number): number {
    const piece = Math.max(0, firstAtOrAfter(this.starts, position + 1) - 1);
    return (this.origins[piece] ?? 0) + (this.copies[piece] ? position - (this.starts[piece] ?? 0) : 0);
  }
}

/** Goes back through the maps of successive edits, given oldest first. */
export function originThrough(maps: readonly PositionMap[], position: number): number {
  return maps.reduceRight((current, map) => map.originOf(current), position);
}
