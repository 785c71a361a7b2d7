import { END, type Part } from '../editor/edit.js';
import type { Line } from '../editor/statements.js';

/** One result of the callback, with the loop's own names. */
export interface Taking {
  readonly value: readonly Part[];
  /** Whether `!` can go in front of the value without parentheses. */
  readonly isUnary: boolean;
  readonly result: string;
  readonly item: string;
  readonly index: string;
  /** The `break` that leaves the loop. */
  readonly stop: string;
  readonly block: (lines: readonly Line[]) => Part[];
}

/** How a loop gathers what an array method would have returned. */
export interface Accumulation {
  /** A name for the result; empty if there is none. */
  readonly name: string;
  /** The result before the first turn; empty if the method has no fixed one. */
  readonly start: string;
  /** The start does not tell the type. */
  readonly isTyped?: true;
  /** The result holds elements of the collection, not what the callback returns. */
  readonly keepsElement?: true;
  /** Each turn makes a new array, in place of adding to the old one. */
  readonly replacesResult?: true;
  /** It may end before the last element. */
  readonly stops?: true;
  /** A turn that returns nothing changes nothing. */
  readonly takesNothing?: true;
  /** A promise is no useful result, so one that the callback returns is meant to be awaited. */
  readonly awaitsResults?: true;
  readonly take: (taking: Taking) => Line[];
}

/** Ends the loop with an answer if a test holds. */
function stopIf(test: readonly Part[], answer: string, { result, stop, block }: Taking): Line[] {
  const setResult: Line = [`${result} = ${answer}`, END];
  return [['if (', ...test, ') ', ...block([setResult, [stop, END]])]];
}

function negationOf({ value, isUnary }: Taking): Part[] {
  return isUnary ? ['!', ...value] : ['!(', ...value, ')'];
}

const ACCUMULATIONS: Readonly<Record<string, Accumulation>> = {
  forEach: { name: '', start: '', takesNothing: true, awaitsResults: true, take: ({ value }) => [[...value, END]] },
  map: {
    name: 'results',
    start: '[]',
    isTyped: true,
    take: ({ value, result }) => [[`${result}.push(`, ...value, ')', END]],
  },
  flatMap: {
    name: 'results',
    start: '[]',
    isTyped: true,
    replacesResult: true,
    take: ({ value, result }) => [[`${result} = ${result}.concat(`, ...value, ')', END]],
  },
  reduce: { name: 'total', start: '', isTyped: true, take: ({ value, result }) => [[`${result} = `, ...value, END]] },
  filter: {
    name: 'matches',
    start: '[]',
    isTyped: true,
    keepsElement: true,
    takesNothing: true,
    awaitsResults: true,
    take: ({ value, result, item }) => [['if (', ...value, `) ${result}.push(${item})`, END]],
  },
  some: {
    name: 'anyMatch',
    start: 'false',
    stops: true,
    takesNothing: true,
    awaitsResults: true,
    take: taking => stopIf(taking.value, 'true', taking),
  },
  every: {
    name: 'allMatch',
    start: 'true',
    stops: true,
    awaitsResults: true,
    take: taking => stopIf(negationOf(taking), 'false', taking),
  },
  find: {
    name: 'match',
    start: '',
    isTyped: true,
    keepsElement: true,
    stops: true,
    takesNothing: true,
    awaitsResults: true,
    take: taking => stopIf(taking.value, taking.item, taking),
  },
  findIndex: {
    name: 'position',
    start: '-1',
    stops: true,
    takesNothing: true,
    awaitsResults: true,
    take: taking => stopIf(taking.value, taking.index, taking),
  },
};

export function accumulationFor(method: string): Accumulation | undefined {
  return ACCUMULATIONS[method];
}
