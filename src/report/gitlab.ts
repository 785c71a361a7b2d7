import type { CheckResult } from '../results.js';
import { identitiesOf } from './identities.js';
import { formatJson } from './json.js';

/** GitLab's Code Quality report. It has no place for notices, so a file that could not be analysed is an issue. */
export function formatGitlab({ findings, notices }: CheckResult): string {
  const issues = [
    ...findings.map(finding => ({ ...finding, severity: finding.severity === 'error' ? 'major' : 'minor' })),
    ...notices
      .filter(({ kind }) => kind === 'not-analysed')
      .map(({ kind, file, line = 1, message }) => ({
        rule: kind,
        fingerprint: kind,
        severity: 'critical',
        file,
        line,
        endLine: line,
        message,
      })),
  ];
  const identities = identitiesOf(issues);
  return formatJson(
    issues.map(({ rule, message, severity, file, line, endLine }, index) => ({
      type: 'issue',
      check_name: rule,
      description: message,
      categories: ['Bug Risk'],
      fingerprint: identities[index],
      severity,
      location: { path: file, lines: { begin: line, end: endLine } },
    })),
  );
}
