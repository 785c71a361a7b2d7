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
  readonly stop: string;
  readonly block: (lines: readonly Line[]) => Part[];
}

/** How a loop gathers what an array method would have returned. */
export interface Accumulation {
  /** A name for the result; empty if there is none. */
  readonly name: string;
  readonly start: string;
  /** The start does not tell the type. */
  readonly isTyped?: true;
  readonly keepsElement?: true;
  readonly stops?: true;
  /** A turn that returns nothing changes nothing. */
  readonly takesNothing?: true;
  /** A promise is no useful result, so one that the callback returns is meant to be awaited. */
  readonly awaitsResults?: true;
  readonly take: (taking: Taking) => Line[];
}

const stopWith =
  (answer: (taking: Taking) => string, isNegated = false) =>
  (taking: Taking): Line[] => {
    const { value, isUnary, result, stop, block } = taking;
    const test = !isNegated ? value : isUnary ? ['!', ...value] : ['!(', ...value, ')'];
    return [
      [
        'if (',
        ...test,
        ') ',
        ...block([
          [`${result} = ${answer(taking)}`, END],
          [stop, END],
        ]),
      ],
    ];
  };

const ACCUMULATIONS: Readonly<Record<string, Accumulation>> = {
  forEach: { name: '', start: '', takesNothing: true, awaitsResults: true, take: ({ value }) => [[...value, END]] },
  map: {
    name: 'results',
    start: '[]',
    isTyped: true,
    take: ({ value, result }) => [[`${result}.push(`, ...value, ')', END]],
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
    take: stopWith(() => 'true'),
  },
  every: { name: 'allMatch', start: 'true', stops: true, awaitsResults: true, take: stopWith(() => 'false', true) },
  find: {
    name: 'match',
    start: '',
    isTyped: true,
    keepsElement: true,
    stops: true,
    takesNothing: true,
    awaitsResults: true,
    take: stopWith(({ item }) => item),
  },
  findIndex: {
    name: 'position',
    start: '-1',
    stops: true,
    takesNothing: true,
    awaitsResults: true,
    take: stopWith(({ index }) => index),
  },
};

export function accumulationFor(method: string): Accumulation | undefined {
  return ACCUMULATIONS[method];
}
