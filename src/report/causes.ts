import type { Finding } from '../results.js';
import { addTo } from '../support/collections.js';
import { markedSpanOf, plural } from './text.js';

/** The findings that one change would mend. Reports for people show the first in full, and list the others. */
export interface Group {
  readonly first: Finding;
  readonly others: readonly Finding[];
}

/** In the order of their first findings. An error is never listed under a warning. */
export function groupByCause(findings: readonly Finding[]): Group[] {
  const groups = new Map<string | Finding, Finding[]>();
  for (const finding of findings) {
    const { rule, severity, cause } = finding;
    const key = cause ? JSON.stringify([rule, severity, cause.file, cause.line, cause.column]) : finding;
    addTo(groups, key, finding);
  }
  return [...groups.values()].flatMap(([first, ...others]) => (first ? [{ first, others }] : []));
}

export function headingFor(others: readonly Finding[]): string {
  return `Same cause in ${plural(others.length, 'other place')}:`;
}

const LONGEST_SAMPLE = 60;

/** The start of a finding's own code. */
export function sampleOf(finding: Finding): string {
  const { row, start, end } = markedSpanOf(finding);
  const code = finding.excerpt.lines[row]?.slice(start, end) ?? '';
  return code.length > LONGEST_SAMPLE ? `${code.slice(0, LONGEST_SAMPLE - 1)}…` : code;
}
