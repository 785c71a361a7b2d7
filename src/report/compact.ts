import type { CheckResult } from '../results.js';
import { placeOf, printable } from './text.js';

/** One line a finding, as editors and `grep` like it. */
export function formatCompact({ findings }: CheckResult): string {
  return findings.map(finding => `${placeOf(finding)}: ${finding.severity === 'error' ? 'error' : 'warning'}: ${printable(finding.message)} [${printable(finding.rule)}]\n`).join('');
}
