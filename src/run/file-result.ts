import type { CheckResult, Finding, Notice } from '../results.js';
import { compareText } from '../support/paths.js';

/** All that a check learns of one file. */
export interface FileResult {
  readonly findings: readonly Finding[];
  /** Why it could not be analysed. */
  readonly notice?: Notice | undefined;
  readonly unresolved: readonly string[];
  /** It is compiler output, or `--project` leaves it out. */
  readonly isSkipped?: true;
}

export function compareFindings(left: Finding, right: Finding): number {
  return (
    compareText(left.file, right.file) ||
    left.line - right.line ||
    left.column - right.column ||
    compareText(left.rule, right.rule)
  );
}

/** Puts findings and notices in order and counts them. All unresolved imports become one notice. */
export function assemble(findings: readonly Finding[], notices: readonly Notice[], files: number): CheckResult {
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  return {
    version: 1,
    findings: findings.toSorted(compareFindings),
    notices: inOrder(notices),
    summary: { files, errors, warnings: findings.length - errors },
  };
}

function inOrder(notices: readonly Notice[]): Notice[] {
  const sorted = notices.toSorted((left, right) => compareText(left.file, right.file));
  const unresolved = sorted.filter(({ kind }) => kind === 'unresolved-imports');
  const [first] = unresolved;
  if (!first) return sorted;
  const others = sorted.filter(({ kind }) => kind !== 'unresolved-imports');
  const modules = unresolved.flatMap(notice => notice.modules ?? []);
  return [...others, unresolvedNotice(first.file, modules)];
}

const MOST_MODULES_NAMED = 5;

export function unresolvedNotice(file: string, specifiers: readonly string[]): Notice {
  const modules = [...new Set(specifiers)].sort(compareText);
  const named = modules
    .slice(0, MOST_MODULES_NAMED)
    .map(name => `"${name}"`)
    .join(', ');
  const more = modules.length > MOST_MODULES_NAMED ? ` and ${modules.length - MOST_MODULES_NAMED} more` : '';
  const hint = modules.every(name => name.startsWith('.'))
    ? 'Is a file missing, or not generated yet?'
    : 'Are the dependencies installed?';
  return {
    kind: 'unresolved-imports',
    file,
    modules,
    message: `Cannot resolve ${named}${more}, so findings may be missing. ${hint}`,
  };
}
