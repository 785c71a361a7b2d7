import fs from 'node:fs';
import * as v from 'valibot';
import { type CheckResult, CODEMODS, type Finding } from '../results.js';
import { uniqueByValue } from '../support/collections.js';
import { decode, detectEncoding } from '../workspace/files/encoding.js';
import { AwaitfulError, codeOf, messageOf } from '../support/errors.js';
import { parseJsonc, validate } from '../support/json.js';
import { applyOrphans, compareEntries } from './baseline.js';
import { assemble } from './file-result.js';

const count = v.pipe(v.number(), v.integer(), v.minValue(0));
const location = { file: v.string(), line: count, column: count };

const findingSchema = v.object({
  rule: v.string(),
  severity: v.picklist(['error', 'warn']),
  ...location,
  endLine: count,
  endColumn: count,
  message: v.string(),
  help: v.optional(v.string(), ''),
  related: v.array(v.object({ ...location, message: v.string() })),
  repair: v.nullable(v.picklist(['fix', ...CODEMODS])),
  fingerprint: v.optional(v.string(), ''),
  excerpt: v.optional(v.object({ line: count, lines: v.array(v.string()), column: count }), {
    line: 1,
    lines: [],
    column: 1,
  }),
});
const entrySchema = v.object({
  file: v.string(),
  rule: v.string(),
  fingerprint: v.string(),
  isGone: v.exactOptional(v.literal(true)),
});

const reportSchema = v.object({
  version: v.literal(1),
  findings: v.array(findingSchema),
  notices: v.array(
    v.object({
      kind: v.optional(v.picklist(['not-analysed', 'unresolved-imports', 'baseline', 'recovered']), 'not-analysed'),
      file: v.string(),
      modules: v.exactOptional(v.array(v.string())),
      message: v.string(),
      line: v.exactOptional(count),
    }),
  ),
  summary: v.object({ files: count }),
  baseline: v.optional(v.object({ known: count, fixed: v.array(entrySchema) })),
  shard: v.optional(
    v.object({
      index: count,
      count,
      renamed: v.optional(v.array(findingSchema), []),
      orphans: v.optional(v.array(entrySchema)),
    }),
  ),
});

type Report = v.InferOutput<typeof reportSchema>;

/** Joins the JSON reports of shards, or of separate runs from one folder, into the report of one whole run. */
export function mergeReports(files: readonly string[]): CheckResult {
  const reports = files.map(readReport);
  requireWholeSet(reports);
  const renamed = reports.flatMap(({ shard }) => shard?.renamed ?? []);
  const findings: Finding[] = uniqueByValue([...reports.flatMap(report => report.findings), ...renamed]);
  const merged = assemble(
    findings,
    uniqueByValue(reports.flatMap(report => report.notices)),
    reports.reduce((sum, { summary }) => sum + summary.files, 0),
  );
  const baselines = reports.flatMap(({ baseline }) => baseline ?? []);
  if (baselines.length === 0) return merged;

  // Each shard had all the entries of deleted files to itself, so they are shared out again.
  const orphans = reports[0]?.shard?.orphans;
  const settled = applyOrphans(merged.findings, orphans ?? []);
  const fixed = baselines.flatMap((baseline, index) =>
    baseline.fixed.filter(({ isGone }) => !isGone || (!orphans && index === 0)),
  );
  const known = baselines.reduce((sum, baseline) => sum + baseline.known, 0) - renamed.length + settled.renamed.length;
  return {
    ...assemble(settled.fresh, merged.notices, merged.summary.files),
    baseline: { known, fixed: [...fixed, ...settled.fixed].sort(compareEntries) },
  };
}

function readReport(file: string): Report {
  let bytes: Buffer;
  try {
    bytes = fs.readFileSync(file);
  } catch (error) {
    throw new AwaitfulError(
      codeOf(error) === 'ENOENT' ? `No such report: ${file}` : `Cannot read ${file}: ${messageOf(error)}`,
    );
  }
  return validate(reportSchema, parseJsonc(decode(bytes, detectEncoding(bytes)), file) ?? null, file);
}

/** A missing shard would pass for code without findings. */
function requireWholeSet(reports: readonly Report[]): void {
  const shards = reports.flatMap(({ shard }) => shard ?? []);
  const total = shards[0]?.count ?? 0;
  if (shards.some(shard => shard.count !== total))
    throw new AwaitfulError('The reports come from runs with different numbers of shards.');
  for (let index = 1; index <= total; index++) {
    const copies = shards.filter(shard => shard.index === index).length;
    if (copies !== 1)
      throw new AwaitfulError(`Shard ${index}/${total} is ${copies === 0 ? 'missing' : 'given more than once'}.`);
  }
}
