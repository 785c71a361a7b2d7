import type { CheckOptions, Progress } from '../options.js';
import type { CheckResult } from '../results.js';
import { AwaitfulError } from '../support/errors.js';
import { type CacheStore, memoryStore } from './cache/store.js';
import { runCheck } from './check.js';
import { FolderWatcher } from './folder-watcher.js';

export type WatchEvent =
  { readonly result: CheckResult; readonly analysed: number } | { readonly error: AwaitfulError };

/** Checks now, and again after each change. The cache sees to it that only what a change affects is analysed again. */
export async function* watch(options: CheckOptions): AsyncGenerator<WatchEvent> {
  if (options.staged || options.updateBaseline)
    throw new AwaitfulError('--watch cannot be used with --staged or --update-baseline.');
  const store = options.cache === false ? memoryStore() : undefined;
  const watcher = new FolderWatcher();
  try {
    for (;;) {
      yield await checkOnce(options, store, watcher);
      await watcher.nextChange();
    }
  } finally {
    watcher.close();
  }
}

async function checkOnce(
  options: CheckOptions,
  store: CacheStore | undefined,
  watcher: FolderWatcher,
): Promise<WatchEvent> {
  let analysed = 0;
  const onProgress = ({ done = 0 }: Progress): void => {
    analysed = done;
  };
  try {
    const result = await runCheck(
      { ...options, onProgress },
      { store, onWorkspace: workspace => watcher.watch(workspace) },
    );
    return { result, analysed };
  } catch (error) {
    // With nothing watched, no change could mend it.
    if (error instanceof AwaitfulError && watcher.isWatching) return { error };
    throw error;
  }
}
