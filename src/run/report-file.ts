import fs from 'node:fs';
import * as v from 'valibot';
import { CODEMODS } from '../results.js';
import { AwaitfulError, codeOf, messageOf } from '../support/errors.js';
import { parseJsonc, validate } from '../support/json.js';
import { decodeAsDetected } from '../workspace/files/encoding.js';

const count = v.pipe(v.number(), v.integer(), v.minValue(0));
const location = { file: v.string(), line: count, column: count };
const relatedSchema = v.object({ ...location, message: v.string() });

const findingSchema = v.object({
  rule: v.string(),
  severity: v.picklist(['error', 'warn']),
  ...location,
  endLine: count,
  endColumn: count,
  message: v.string(),
  help: v.optional(v.string(), ''),
  related: v.array(relatedSchema),
  cause: v.exactOptional(relatedSchema),
  repair: v.nullable(v.picklist(['fix', ...CODEMODS])),
  fingerprint: v.optional(v.string(), ''),
  formerly: v.exactOptional(v.object({ rule: v.string(), fingerprint: v.string() })),
  excerpt: v.optional(v.object({ line: count, lines: v.array(v.string()), column: count }), {
    line: 1,
    lines: [],
    column: 1,
  }),
  safe: v.exactOptional(v.boolean()),
  caveat: v.exactOptional(v.string()),
});
const entrySchema = v.object({
  file: v.string(),
  rule: v.string(),
  fingerprint: v.string(),
  isGone: v.exactOptional(v.literal(true)),
});

const noticeKindSchema = v.picklist([
  'not-analysed',
  'unresolved-imports',
  'unread-files',
  'not-generated',
  'baseline',
  'recovered',
]);

const reportSchema = v.object({
  version: v.literal(1),
  findings: v.array(findingSchema),
  notices: v.array(
    v.object({
      kind: v.optional(noticeKindSchema, 'not-analysed'),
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

export type Report = v.InferOutput<typeof reportSchema>;

/** Reads what `check --format json` wrote. */
export function readReport(file: string): Report {
  const content = parseJsonc(decodeAsDetected(readBytes(file)), file);
  return validate(reportSchema, content ?? null, file);
}

function readBytes(file: string): Buffer {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') throw new AwaitfulError(`No such report: ${file}`);
    throw new AwaitfulError(`Cannot read ${file}: ${messageOf(error)}`);
  }
}
