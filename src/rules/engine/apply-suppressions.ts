import type * as ts from 'typescript/ast';
import type { Severity } from '../../results.js';
import { didYouMean } from '../../support/spelling.js';
import { RULE_IDS, RULES, UNUSED_SUPPRESSION } from '../index.js';
import type { Problem } from './run-rules.js';
import { lineAt, suppresses, type Suppression, suppressionsIn } from './suppressions.js';

/** A file's problems without those that a comment suppresses, and with one for each comment that suppresses none. */
export function applySuppressions(
  file: ts.SourceFile,
  problems: Problem[],
  enabled: ReadonlyMap<string, Severity>,
): Problem[] {
  const suppressions = suppressionsIn(file);
  if (suppressions.length === 0) return problems;

  const unused = new Set(suppressions);
  const kept: Problem[] = [];
  for (const problem of problems) {
    const line = lineAt(file, problem.range.pos);
    const matching = suppressions.filter(each => suppresses(each, problem.rule, line));
    for (const suppression of matching) unused.delete(suppression);
    if (matching.length === 0) kept.push(problem);
  }
  const complaints = [...unused].flatMap(suppression => complaintAbout(file, suppression, enabled) ?? []);
  return [...kept, ...complaints].sort((left, right) => left.range.pos - right.range.pos);
}

function complaintAbout(
  file: ts.SourceFile,
  { rule, comment }: Suppression,
  enabled: ReadonlyMap<string, Severity>,
): Problem | undefined {
  const severity = enabled.get(UNUSED_SUPPRESSION);
  if (!severity || !comment) return undefined;
  const complaint = { at: file, rule: UNUSED_SUPPRESSION, severity, range: comment };
  if (rule !== undefined && !RULE_IDS.includes(rule)) {
    const problem = `There is no rule "${rule}".${didYouMean(rule, RULE_IDS)}`;
    return { ...complaint, problem, help: 'Correct or remove the comment.' };
  }
  // A rule that did not run may well have a finding there.
  if (!didRun(rule, enabled)) return undefined;
  const suppressed = rule ? `no \`${rule}\` finding` : 'nothing';
  return { ...complaint, problem: `This comment suppresses ${suppressed}.`, help: 'Remove it.' };
}

/** Whether a rule ran or, for none in particular, whether all of the default preset did. */
function didRun(rule: string | undefined, enabled: ReadonlyMap<string, Severity>): boolean {
  if (rule !== undefined) return enabled.has(rule);
  return RULES.every(({ id, level }) => level === 'strict' || enabled.has(id));
}
