import { check, type CheckOptions, fix, migrate, type MigrateOptions } from '../index.js';
import { CHECK_FORMATS, type CheckFormat, REWRITE_FORMATS, type RewriteFormat } from '../report/index.js';
import { plural, summaryOf } from '../report/text.js';
import type { CheckResult, Notice, RewriteResult } from '../results.js';
import { EXIT, printNotices, reportFailure, withProgress } from './terminal.js';

export interface ReportFlags {
  readonly format: CheckFormat;
  readonly maxWarnings?: number;
  readonly quiet?: boolean;
}

const isIncomplete = (notices: readonly Notice[]): boolean => notices.some(({ kind }) => kind === 'not-analysed');

export async function checkCommand(options: CheckOptions & ReportFlags): Promise<void> {
  await printCheck(await withProgress(onProgress => check({ ...options, onProgress })), options);
}

export async function watchCommand(options: CheckOptions & ReportFlags): Promise<void> {
  const { watch } = await import('../run/watch.js');
  for await (const event of watch(options)) {
    if (process.stdout.isTTY && options.format === 'pretty') console.clear();
    if ('error' in event) reportFailure(event.error);
    else await printCheck(event.result, options);
    process.stderr.write(
      `${'result' in event ? `Analysed ${plural(event.analysed, 'file')}. ` : ''}Watching for changes.\n`,
    );
  }
}

export async function mergeCommand(files: readonly string[], flags: ReportFlags): Promise<void> {
  const { mergeReports } = await import('../run/merge.js');
  await printCheck(mergeReports(files), flags);
}

async function printCheck(result: CheckResult, { format, maxWarnings = -1, quiet }: ReportFlags): Promise<void> {
  const { errors, warnings } = result.summary;
  const isOverLimit = maxWarnings >= 0 && warnings > maxWarnings;
  // Set before anything is written, since a closed pipe ends the process there.
  process.exitCode = isIncomplete(result.notices) ? EXIT.failure : errors > 0 || isOverLimit ? EXIT.findings : EXIT.ok;
  const shown = quiet
    ? { ...result, findings: result.findings.filter(({ severity }) => severity === 'error') }
    : result;
  const formatResult = await CHECK_FORMATS[format]();
  printNotices(result.notices);
  process.stdout.write(formatResult(shown));
  if (format === 'compact' && (process.stderr.isTTY || result.baseline?.fixed.length))
    process.stderr.write(`${summaryOf(shown)}\n`);
  if (isOverLimit) process.stderr.write(`Too many warnings: ${warnings}, and the limit is ${maxWarnings}.\n`);
}

export async function rewriteCommand(
  options: Partial<MigrateOptions> & { readonly format: RewriteFormat },
): Promise<void> {
  const { codemod, format } = options;
  const result = await withProgress(onProgress =>
    codemod === undefined ? fix({ ...options, onProgress }) : migrate({ ...options, codemod, onProgress }),
  );
  process.exitCode = isIncomplete(result.notices) ? EXIT.failure : EXIT.ok;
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
