import { diffArrays } from 'diff';

// The shortest diff takes time by the square of the changed lines. A rewrite's edits are local, which bounds the search.

/** A line that stays: its index before, and after. */
type Match = readonly [before: number, after: number];

/** Up to this many changed lines, the diff is the shortest one. */
const MOST_EXACT_CHANGES = 1000;
const WINDOW = 200;

/** The lines that stay, in order. */
function matchLines(before: readonly string[], after: readonly string[]): Match[] {
  // Most changed lines are nowhere on the other side, and so need no search.
  const left = sharedLines(before, after);
  const right = sharedLines(after, before);
  const matches = shortestMatch(left, right) ?? matchInWindows(left, right);
  return matches.map(([old, fresh]) => [old.index, fresh.index]);
}

interface Line {
  readonly text: string;
  readonly index: number;
  /** Its place among the shared lines. */
  readonly rank: number;
}

type Pair = readonly [Line, Line];

function sharedLines(lines: readonly string[], others: readonly string[]): Line[] {
  const known = new Set(others);
  const shared = lines.flatMap((text, index) => (known.has(text) ? { text, index } : []));
  return shared.map(({ text, index }, rank) => ({ text, index, rank }));
}

function shortestMatch(left: Line[], right: Line[]): Pair[] | undefined {
  const textsOf = (lines: readonly Line[]): string[] => lines.map(({ text }) => text);
  const changes = diffArrays(textsOf(left), textsOf(right), { maxEditLength: MOST_EXACT_CHANGES });
  if (!changes) return undefined;
  const staysOnLeft = changes.flatMap(({ added, removed, value }) => (added ? [] : value.map(() => !removed)));
  const staysOnRight = changes.flatMap(({ added, removed, value }) => (removed ? [] : value.map(() => !added)));
  const partners = right.filter((_, index) => staysOnRight[index]);
  const staying = left.filter((_, index) => staysOnLeft[index]);
  return staying.flatMap((line, index): Pair[] => (partners[index] ? [[line, partners[index]]] : []));
}

/** Only the first half of a window counts, since its end is forced to agree. */
function matchInWindows(left: Line[], right: Line[]): Pair[] {
  const pairs: Pair[] = [];
  let [old, fresh] = [0, 0];
  while (old < left.length && fresh < right.length) {
    const found = shortestMatch(left.slice(old, old + WINDOW), right.slice(fresh, fresh + WINDOW)) ?? [];
    const [oldMiddle, freshMiddle] = [old + WINDOW / 2, fresh + WINDOW / 2];
    const late = found.findIndex(([one, other]) => one.rank >= oldMiddle || other.rank >= freshMiddle);
    pairs.push(...(late < 0 ? found : found.slice(0, late)));
    const next = found[late];
    [old, fresh] = next ? [next[0].rank, next[1].rank] : [old + WINDOW, fresh + WINDOW];
  }
  return pairs;
}

/** Lines that give way to others: where they start on each side, and the first that stays after them. */
export interface Change {
  readonly start: Match;
  readonly end: Match;
}

export function changesBetween(before: readonly string[], after: readonly string[]): Change[] {
  return changesAround([...matchLines(before, after), [before.length, after.length]]);
}

/** Each with its line break. */
export function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

function changesAround(matches: readonly Match[]): Change[] {
  return matches.flatMap((end, index): Change[] => {
    const [old, fresh] = matches[index - 1] ?? [-1, -1];
    const followsAtOnce = end[0] === old + 1 && end[1] === fresh + 1;
    return followsAtOnce ? [] : [{ start: [old + 1, fresh + 1], end }];
  });
}
