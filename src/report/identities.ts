import { createHash } from 'node:crypto';
import type { Finding } from '../results.js';

/** An id for each finding that is unique in the report and survives moved lines. Copies differ by their order. */
export function identitiesOf(findings: readonly Pick<Finding, 'file' | 'fingerprint'>[]): string[] {
  const seen = new Map<string, number>();
  return findings.map(({ file, fingerprint }) => {
    const key = `${file}\0${fingerprint}`;
    const copy = (seen.get(key) ?? 0) + 1;
    seen.set(key, copy);
    return createHash('sha256').update(`${key}\0${copy}`).digest('hex').slice(0, 32);
  });
}
