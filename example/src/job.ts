import { inBatch, insert } from './database.js';
import { readRows } from './rows.js';

export async function importRows(file: URL, signal: AbortSignal): Promise<number> {
  const rows = readRows(file);
  inBatch(async () => {
    for (const row of rows) await insert(row);
  });
  insert('summary', signal);
  return new Set(rows).size;
}
