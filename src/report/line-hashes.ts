import { getOrCompute } from '../support/collections.js';
import { resolvePath } from '../support/paths.js';
import type { Location } from '../results.js';
import { Disk } from '../workspace/files/disk.js';

// GitHub knows an alert by its `primaryLocationLineHash`. Its upload action fills that in where it is missing, so this
// is the same hash: alerts keep their identity, and the action finds nothing to warn of.

const WINDOW = 100;
const BASE = 37n;
const END_OF_FILE = '\uffff';

/** Nothing for a file that is not there, as when reports are merged without a checkout. */
export function lineHashesOf(places: readonly Location[]): (string | undefined)[] {
  const disk = new Disk();
  const windowsByFile = new Map<string, string[]>();
  return places.map(({ file, line }) => {
    const windows = getOrCompute(windowsByFile, file, () => windowsOf(disk.source(resolvePath(file))?.text));
    const window = windows[line - 1];
    if (window === undefined) return undefined;
    const copy = windows.slice(0, line).filter(other => other === window).length;
    return `${hashOf(window)}:${copy}`;
  });
}

/** For each line, the characters from its start onwards, without spaces and tabs. */
function windowsOf(text: string | undefined): string[] {
  if (text === undefined) return [];
  const dense = text.replace(/\r\n?/g, '\n').replace(/[ \t]/g, '') + END_OF_FILE;
  const starts = [0, ...Array.from(dense.matchAll(/\n/g), ({ index }) => index + 1)];
  return starts.map(start => dense.slice(start, start + WINDOW).padEnd(WINDOW, '\0'));
}

function hashOf(window: string): string {
  let hash = 0n;
  for (let index = 0; index < WINDOW; index++)
    hash = BigInt.asUintN(64, hash * BASE + BigInt(window.charCodeAt(index)));
  return hash.toString(16);
}
