import type { CheckResult, Finding, Notice } from '../results.js';
import { identitiesOf } from './identities.js';
import { formatJson } from './json.js';
import { withRepositoryPaths } from './repository-paths.js';
import { isUnanalysed } from './text.js';

interface Issue extends Pick<Finding, 'rule' | 'fingerprint' | 'file' | 'line' | 'endLine' | 'message'> {
  readonly severity: 'critical' | 'major' | 'minor';
}

/** GitLab's Code Quality report. It has no place for notices, so a file that could not be analysed is an issue. */
export function formatGitlab(result: CheckResult): string {
  const identities = identitiesOf(issuesOf(result));
  const issues = issuesOf(withRepositoryPaths(result));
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

function issuesOf({ findings, notices }: CheckResult): Issue[] {
  return [...findings.map(issueOfFinding), ...notices.filter(isUnanalysed).map(issueOfNotice)];
}

function issueOfFinding(finding: Finding): Issue {
  return { ...finding, severity: finding.severity === 'error' ? 'major' : 'minor' };
}

function issueOfNotice({ kind, file, line = 1, message }: Notice): Issue {
  return { rule: kind, fingerprint: kind, severity: 'critical', file, line, endLine: line, message };
}
