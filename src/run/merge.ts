import type { CheckResult, Finding } from '../results.js';
import { uniqueByValue } from '../support/collections.js';
import { AwaitfulError } from '../support/errors.js';
import { compareEntries } from './baseline-file.js';
import { applyOrphans } from './baseline.js';
import { assemble } from './file-result.js';
import { readReport, type Report } from './report-file.js';

/** Joins the JSON reports of shards, or of separate runs from one folder, into the report of one whole run. */
export function mergeReports(files: readonly string[]): CheckResult {
  const reports = files.map(readReport);
  requireWholeSet(reports);
  const renamed = reports.flatMap(({ shard }) => shard?.renamed ?? []);
  const findings: Finding[] = uniqueByValue([...reports.flatMap(report => report.findings), ...renamed]);
  const notices = uniqueByValue(reports.flatMap(report => report.notices));
  const fileCount = reports.reduce((sum, { summary }) => sum + summary.files, 0);
  return withBaselines(assemble(findings, notices, fileCount), reports, renamed.length);
}

/** Each shard had all the entries of deleted files to itself, so they are shared out again. */
function withBaselines(merged: CheckResult, reports: readonly Report[], renamedCount: number): CheckResult {
  const baselines = reports.flatMap(({ baseline }) => baseline ?? []);
  if (baselines.length === 0) return merged;
  const orphans = reports[0]?.shard?.orphans;
  const settled = applyOrphans(merged.findings, orphans ?? []);
  // Runs that are no shards list no orphans, and the first of them speaks for the deleted files.
  const fixed = baselines.flatMap((baseline, index) =>
    baseline.fixed.filter(({ isGone }) => !isGone || (!orphans && index === 0)),
  );
  const known = baselines.reduce((sum, baseline) => sum + baseline.known, 0) - renamedCount + settled.renamed.length;
  return {
    ...assemble(settled.fresh, merged.notices, merged.summary.files),
    baseline: { known, fixed: [...fixed, ...settled.fixed].sort(compareEntries) },
  };
}

/** A missing shard would pass for code without findings. */
function requireWholeSet(reports: readonly Report[]): void {
  const shards = reports.flatMap(({ shard }) => shard ?? []);
  const total = shards[0]?.count ?? 0;
  if (shards.some(shard => shard.count !== total))
    throw new AwaitfulError('The reports come from runs with different numbers of shards.');
  for (let index = 1; index <= total; index++) {
    const copies = shards.filter(shard => shard.index === index).length;
    if (copies === 0) throw new AwaitfulError(`Shard ${index}/${total} is missing.`);
    if (copies > 1) throw new AwaitfulError(`Shard ${index}/${total} is given more than once.`);
  }
}
