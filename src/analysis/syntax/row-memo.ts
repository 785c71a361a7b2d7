/** What a memo gives for a value that it does not have. */
export const ABSENT: unique symbol = Symbol('absent');

// An entry is three elements in a row. Nothing starts at 0, which ends a chain.
const SLOT = 0;
const NEXT = 1;
const VALUE = 2;
const END = 0;

/**
 * Values for the nodes of one file, each under the slot of its fact. The few entries of a node form a chain, which is
 * far cheaper to search and to collect than a hash table with a million nodes for keys.
 */
export class RowMemo {
  private readonly firstEntries: Int32Array;
  private readonly entries: unknown[] = [ABSENT];

  constructor(rowCount: number) {
    this.firstEntries = new Int32Array(rowCount);
  }

  get(row: number, slot: number): unknown {
    const entry = this.find(row, slot);
    return entry === END ? ABSENT : this.entries[entry + VALUE];
  }

  set(row: number, slot: number, value: unknown): void {
    const { entries, firstEntries } = this;
    const entry = this.find(row, slot);
    if (entry !== END) {
      entries[entry + VALUE] = value;
      return;
    }
    const next = firstEntries[row];
    firstEntries[row] = entries.length;
    entries.push(slot, next, value);
  }

  private find(row: number, slot: number): number {
    const { entries } = this;
    let entry = this.firstEntries[row] ?? END;
    while (entry !== END && entries[entry + SLOT] !== slot) entry = entries[entry + NEXT] as number;
    return entry;
  }
}
