import fs from 'node:fs';
import { codeOf } from '../../support/errors.js';

const HELD_OPEN = ['EPERM', 'EACCES', 'EBUSY'];
const PAUSES_MS = [10, 20, 50, 100, 200, 400, 800, 1600];

/** Windows cannot replace a file while a virus scanner, an indexer or an editor has it open, which is seldom long. */
export function renamePatiently(from: string, to: string, platform = process.platform): void {
  for (const pause of platform === 'win32' ? PAUSES_MS : []) {
    try {
      fs.renameSync(from, to);
      return;
    } catch (error) {
      if (!HELD_OPEN.includes(codeOf(error) ?? '')) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  fs.renameSync(from, to);
}
