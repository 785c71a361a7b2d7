import { createRequire } from 'node:module';
import type * as Diff from 'diff';

/** Any bytes survive the way through a string in this encoding. */
const BYTES = 'latin1';

/** Makes in `content` the changes that lead `from` one text `to` another. Nothing if those lines are not there. */
export function carryOver(from: Buffer, to: Buffer, content: Buffer): Buffer | undefined {
  if (content.equals(from)) return to;
  // Loaded only now, since every run imports the writer and hardly any gets here.
  const { applyPatch, structuredPatch } = createRequire(import.meta.url)('diff') as typeof Diff;
  const patch = structuredPatch('', '', from.toString(BYTES), to.toString(BYTES), '', '', { context: 1 });
  const patched = applyPatch(content.toString(BYTES), patch, { autoConvertLineEndings: false });
  return patched === false ? undefined : Buffer.from(patched, BYTES);
}
