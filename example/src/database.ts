import { setTimeout as delay } from 'node:timers/promises';

export async function insert(row: string, signal?: AbortSignal): Promise<void> {
  await delay(5, undefined, { signal });
  console.log(`stored ${row}`);
}

export function inBatch(work: () => void): void {
  console.log('open batch');
  work();
  console.log('close batch');
}
