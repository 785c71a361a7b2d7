import { readFileSync } from 'node:fs';

export function readRows(file: URL): string[] {
  return readFileSync(file, 'utf8').trim().split('\n');
}
