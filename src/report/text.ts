import type { Finding, Notice } from '../results.js';

/** Shows control characters and direction overrides as text, so that no source or file name can drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, char => (char === '\t' ? ' ' : '\ufffd'));
}

export function plural(count: number, noun: string, many = `${noun}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? noun : many}`;
}

/** Some CI runners obey a line that starts with `::`. */
export function placeOf({ file, line, column }: { file: string; line?: number; column?: number }): string {
  return [printable(file).replace(/^(?=\s*::)/, './'), line, column].filter(part => part !== undefined).join(':');
}

export function labelOf(severity: Finding['severity']): 'error' | 'warning' {
  return severity === 'error' ? 'error' : 'warning';
}

function commandFor(repair: NonNullable<Finding['repair']>): string {
  return repair === 'fix' ? 'awaitful fix' : `awaitful migrate ${repair}`;
}

/** The command that repairs a finding without `--unsafe`. A report from an older version calls no repair unsafe. */
export function safeCommandFor({ repair, safe = true }: Finding): string | undefined {
  return repair && safe ? commandFor(repair) : undefined;
}

/** The message without its advice. */
export function problemOf({ message, help }: Finding): string {
  return help && message.endsWith(help) ? message.slice(0, -help.length).trimEnd() : message;
}

export function noticeLine(notice: Notice): string {
  return `${placeOf(notice)}: ${printable(notice.message)}`;
}

export function isUnanalysed({ kind }: Notice): boolean {
  return kind === 'not-analysed';
}

/** A line of source, with its tabs at a fixed width. */
export function printableCode(text: string): string {
  return printable(text.replaceAll('\t', '    '));
}

/** A line that another program printed. The bar keeps a CI runner from obeying it. */
export function outputLine(text: string): string {
  return `  │ ${printableCode(text)}`;
}

export function countBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): [string, number][] {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(keyOf(item), (counts.get(keyOf(item)) ?? 0) + 1);
  return [...counts].sort(([leftKey, left], [rightKey, right]) => right - left || (leftKey < rightKey ? -1 : 1));
}

/** The part of an excerpt's line that a finding covers, as offsets into that line. */
export function markedSpanOf({ excerpt, line, column, endLine, endColumn }: Finding): {
  row: number;
  start: number;
  end: number;
} {
  const row = line - excerpt.line;
  const { length } = excerpt.lines[row] ?? '';
  const start = Math.max(0, Math.min(length, column - excerpt.column));
  const reach = endLine === line ? Math.min(length, endColumn - excerpt.column) : length;
  return { row, start, end: Math.max(start + 1, reach) };
}
