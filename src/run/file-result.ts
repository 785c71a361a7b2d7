import type { CheckResult, Finding, Notice } from '../results.js';
import { compareText } from '../support/paths.js';
import { unresolvedNotice } from './blind-spots.js';

/** All that a check learns of one file. */
export interface FileResult {
  readonly findings: readonly Finding[];
  /** Why it could not be analysed. */
  readonly notice?: Notice | undefined;
  readonly unresolved: readonly string[];
  /** What its project lacks until a framework generates it. */
  readonly ungenerated?: readonly Notice[];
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
