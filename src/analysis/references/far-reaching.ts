// Most findings depend only on what their file imports. These are the exceptions, told by text so that the cache and
// `--staged` can allow for them without a compiler.

/** A file that starts a worker changes the findings of the module it starts. It cannot do so without these words. */
export function startsWorker(text: string): boolean {
  return /Worker\b/.test(text) && /\bURL\b/.test(text);
}

/** A file that calls `enterWith` has findings that depend on its callers, wherever they are. */
export const ENTERS_STORE = /\benterWith\b/;
