import { check, type CheckOptions, fix, migrate, type MigrateOptions } from '../index.js';
import { CHECK_FORMATS, type CheckFormat, REWRITE_FORMATS, type RewriteFormat } from '../report/index.js';
import { summaryOf } from '../report/summary.js';
import { isUnanalysed, plural } from '../report/text.js';
import type { CheckResult, RewriteResult } from '../results.js';
import { EXIT, printNotices, reportFailure, withProgress } from './terminal.js';

export interface ReportFlags {
  readonly format: CheckFormat;
  readonly maxWarnings?: number;
  readonly quiet?: boolean;
}

export async function checkCommand(options: CheckOptions & ReportFlags): Promise<void> {
  await printCheck(await withProgress(onProgress => check({ ...options, onProgress })), options);
}

export async function watchCommand(options: CheckOptions & ReportFlags): Promise<void> {
  const { watch } = await import('../run/watch.js');
  for await (const event of watch(options)) {
    if (process.stdout.isTTY && options.format === 'pretty') console.clear();
    if ('error' in event) reportFailure(event.error);
    else await printCheck(event.result, options);
    const done = 'result' in event ? `Analysed ${plural(event.analysed, 'file')}. ` : '';
    process.stderr.write(`${done}Watching for changes.\n`);
  }
}

export async function mergeCommand(files: readonly string[], flags: ReportFlags): Promise<void> {
  const { mergeReports } = await import('../run/merge.js');
  await printCheck(mergeReports(files), flags);
}

async function printCheck(result: CheckResult, { format, maxWarnings = -1, quiet }: ReportFlags): Promise<void> {
  const { warnings } = result.summary;
  const isOverLimit = maxWarnings >= 0 && warnings > maxWarnings;
  // Set before anything is written, since a closed pipe ends the process there.
  process.exitCode = exitCodeOf(result, isOverLimit);
  const shown = quiet ? withErrorsOnly(result) : result;
  const formatResult = await CHECK_FORMATS[format]();
  printNotices(result.notices);
  process.stdout.write(formatResult(shown));
  const wantsSummary = process.stderr.isTTY || result.baseline?.fixed.length;
  if (format === 'compact' && wantsSummary) process.stderr.write(`${summaryOf(shown)}\n`);
  if (isOverLimit) process.stderr.write(`Too many warnings: ${warnings}, and the limit is ${maxWarnings}.\n`);
}

function exitCodeOf({ notices, summary }: CheckResult, isOverLimit: boolean): number {
  if (notices.some(isUnanalysed)) return EXIT.failure;
  return summary.errors > 0 || isOverLimit ? EXIT.findings : EXIT.ok;
}

function withErrorsOnly(result: CheckResult): CheckResult {
  return { ...result, findings: result.findings.filter(({ severity }) => severity === 'error') };
}

export async function rewriteCommand(
  options: Partial<MigrateOptions> & { readonly format: RewriteFormat },
): Promise<void> {
  const { codemod, format } = options;
  const result = await withProgress(onProgress =>
    codemod === undefined ? fix({ ...options, onProgress }) : migrate({ ...options, codemod, onProgress }),
  );
  process.exitCode = result.notices.some(isUnanalysed) ? EXIT.failure : EXIT.ok;
  const formatResult = await REWRITE_FORMATS[format]();
  printNotices(result.notices);
  if (format !== 'pretty' || !result.dryRun) {
    process.stdout.write(formatResult(result));
    return;
  }
  // The patch alone goes to stdout, so that it can be piped to `git apply`.
  process.stdout.write(await patchOf(result));
  process.stderr.write(formatResult(result));
}

async function patchOf(result: RewriteResult): Promise<string | Buffer> {
  if (!process.stdout.isTTY) return Buffer.concat(result.diffs.map(({ patch }) => Buffer.from(patch, 'base64')));
  const { formatPrettyDiffs } = await import('../report/pretty-rewrite.js');
  return formatPrettyDiffs(result);
}
