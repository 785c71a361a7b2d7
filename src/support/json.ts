import { parse, type ParseError, printParseErrorCode } from 'jsonc-parser';
import * as v from 'valibot';
import { AwaitfulError } from './errors.js';
import { didYouMean } from './spelling.js';

/** Parses JSON with comments and trailing commas. `name` is the file as the user should see it. */
export function parseJsonc(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // Comments, or a mistake: the slower parser reads the first and locates the second.
  }
  const errors: ParseError[] = [];
  const value: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [first] = errors;
  if (!first) return value;
  const lines = text.slice(0, first.offset).split('\n');
  const problem = printParseErrorCode(first.error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  throw new AwaitfulError(`${name}:${lines.length}:${(lines.at(-1) ?? '').length + 1}: invalid JSON: ${problem}.`);
}

/** Checks a value against its schema, and names the first place that does not fit. */
export function validate<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
  name: string,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const place = v.getDotPath(issue);
  if (issue.expected === 'never') {
    const known = 'entries' in schema && isRecord(schema.entries) ? Object.keys(schema.entries) : [];
    throw new AwaitfulError(`${name}: unknown key "${place}".${didYouMean(place ?? '', known)}`);
  }
  const subject = place ? `"${place}"` : 'the content';
  throw new AwaitfulError(`${name}: ${subject} ${describeIssue(issue)}.`);
}

function describeIssue({ expected, received, message }: v.BaseIssue<unknown>): string {
  if (received === 'undefined') return 'is missing';
  return expected ? `must be ${expected}, not ${received}` : message;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Every string anywhere in a JSON value. */
export function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}
