import { importRows } from './job.js';

const count = await importRows(new URL('../rows.txt', import.meta.url), AbortSignal.timeout(60_000));
console.log(`imported ${count}`);
