import type { CheckResult, Notice, RewriteResult, Skipped } from '../results.js';
import { isUnanalysed, plural } from './text.js';

// The last line of a report.

const BLIND_SPOTS: readonly Notice['kind'][] = ['unresolved-imports', 'unread-files', 'not-generated'];

export function summaryOf(result: CheckResult): string {
  const unanalysed = result.notices.filter(isUnanalysed).length;
  const known = result.baseline?.known ?? 0;
  const fixed = result.baseline?.fixed.length ?? 0;
  const sentences = [headlineOf(result, unanalysed)];
  if (unanalysed > 0) sentences.push(`${plural(unanalysed, 'file')} could not be analysed.`);
  if (known > 0) sentences.push(`The baseline hides ${plural(known, 'known finding')}.`);
  if (fixed > 0) {
    const entries = plural(fixed, 'baseline entry is', 'baseline entries are');
    sentences.push(`${entries} fixed: drop ${pronounFor(fixed)} with --update-baseline.`);
  }
  return sentences.join(' ');
}

/** Never "no problems" about code that could not be analysed. */
function headlineOf({ summary, notices, baseline }: CheckResult, unanalysed: number): string {
  const { files, errors, warnings } = summary;
  if (files === 0) return 'No files to check.';
  const analysed = plural(files - unanalysed, 'file');
  const counts = [errors > 0 && plural(errors, 'error'), warnings > 0 && plural(warnings, 'warning')].filter(Boolean);
  if (counts.length > 0) return `${counts.join(' and ')} in ${analysed} checked.`;
  const isDoubtful = unanalysed > 0 || notices.some(({ kind }) => BLIND_SPOTS.includes(kind));
  if (isDoubtful) return `Incomplete: ${analysed} checked, with 0 findings so far.`;
  return baseline?.known ? `No new findings in ${analysed}.` : `No problems in ${analysed}.`;
}

export function rewriteSummaryOf(result: RewriteResult): string {
  const { notices, skipped, chains } = result;
  const unanalysed = notices.filter(isUnanalysed).length;
  const failure = `${plural(unanalysed, 'file')} could not be analysed`;
  if (unanalysed > 0 && chains.length + skipped.length === 0) {
    return `Nothing was written: ${failure}. Repair or ignore ${pronounFor(unanalysed)}, or name other paths.`;
  }
  const sentences = [outcomeOf(result)];
  if (skipped.length > 0) sentences.push(skippedSummaryOf(skipped));
  if (unanalysed > 0) sentences.push(`${failure}, and what depends on ${pronounFor(unanalysed)} was left alone.`);
  return sentences.join(' ');
}

function skippedSummaryOf(skipped: readonly Skipped[]): string {
  const unsafe = skipped.filter(each => each.unsafe).length;
  if (unsafe === 0) return `Skipped ${skipped.length}.`;
  const share = unsafe === skipped.length ? '' : `, ${unsafe} of them`;
  return `Skipped ${skipped.length}${share} as unsafe: --unsafe tries ${pronounFor(unsafe)} too.`;
}

function outcomeOf({ dryRun, changedFiles, chains, skipped }: RewriteResult): string {
  if (chains.length === 0) return skipped.length > 0 ? 'Nothing changed.' : 'Nothing to change.';
  const verb = dryRun ? 'Would make' : 'Made';
  return `${verb} ${plural(chains.length, 'change')} in ${plural(changedFiles.length, 'file')}.`;
}

function pronounFor(count: number): string {
  return count === 1 ? 'it' : 'them';
}
