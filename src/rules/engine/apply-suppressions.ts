import type * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { writtenPositionOf } from '../../analysis/syntax/components.js';
import { firstAtOrAfter } from '../../analysis/syntax/tree.js';
import { didYouMean } from '../../support/spelling.js';
import { RULE_IDS, RULES, UNUSED_SUPPRESSION } from '../index.js';
import { type Setting, severityOf } from './levels.js';
import { coversLookalike } from './lookalikes.js';
import type { Problem } from './run-rules.js';
import { lineAt, type Suppression, suppressionsIn } from './suppressions.js';

/**
 * A file's problems without those that a comment suppresses, and with one for each comment that suppresses none.
 * They come and go in source order.
 */
export function applySuppressions(
  facts: Facts,
  file: ts.SourceFile,
  problems: Problem[],
  enabled: ReadonlyMap<string, Setting>,
): Problem[] {
  const suppressions = suppressionsIn(file);
  if (suppressions.length === 0) return problems;

  const lines = problems.map(problem => lineAt(file, problem.range.pos));
  const suppressed = new Set<Problem>();
  const unused: Suppression[] = [];
  for (const suppression of suppressions) {
    const { firstLine, lastLine, rule } = suppression;
    const inRange = problems.slice(firstAtOrAfter(lines, firstLine), firstAtOrAfter(lines, lastLine + 1));
    const matching = inRange.filter(
      problem => rule === undefined || problem.rule === rule || problem.formerly === rule,
    );
    for (const problem of matching) suppressed.add(problem);
    if (matching.length === 0) unused.push(suppression);
  }
  const kept = problems.filter(problem => !suppressed.has(problem));
  const complaints = unused.flatMap(suppression => {
    const complaint = complaintAbout(file, suppression, enabled);
    return complaint && !coversLookalike(facts, file, suppression) ? [complaint] : [];
  });
  const startOf = ({ range }: Problem): number => writtenPositionOf(file, range.pos);
  return [...kept, ...complaints].sort((left, right) => startOf(left) - startOf(right));
}

function complaintAbout(
  file: ts.SourceFile,
  { rule, comment }: Suppression,
  enabled: ReadonlyMap<string, Setting>,
): Problem | undefined {
  const setting = enabled.get(UNUSED_SUPPRESSION);
  if (!setting || !comment) return undefined;
  const severity = severityOf('warn', setting);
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
function didRun(rule: string | undefined, enabled: ReadonlyMap<string, Setting>): boolean {
  if (rule !== undefined) return enabled.has(rule);
  return RULES.every(({ id, level }) => level === 'strict' || enabled.has(id));
}
