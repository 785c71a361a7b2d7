import type { CheckResult, Finding } from '../results.js';
import { labelOf, placeOf, printable } from './text.js';

/** One line a finding, as editors and `grep` like it. */
export function formatCompact({ findings }: CheckResult): string {
  return findings.map(formatLine).join('');
}

function formatLine(finding: Finding): string {
  const { severity, message, rule } = finding;
  return `${placeOf(finding)}: ${labelOf(severity)}: ${printable(message)} [${printable(rule)}]\n`;
}
