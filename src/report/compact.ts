import type { CheckResult } from '../results.js';
import { labelOf, placeOf, printable } from './text.js';

/** One line a finding, as editors and `grep` like it. */
export function formatCompact({ findings }: CheckResult): string {
  return findings
    .map(
      finding =>
        `${placeOf(finding)}: ${labelOf(finding.severity)}: ${printable(finding.message)} [${printable(finding.rule)}]\n`,
    )
    .join('');
}
