import type { CheckOptions, Progress } from '../options.js';
import type { CheckResult } from '../results.js';
import { AwaitfulError } from '../support/errors.js';
import { type CacheContent, type CacheStore, diskStore, memoryStore } from './cache/store.js';
import type { CheckHost } from './check.js';
import { foldersOf, FolderWatcher } from './folder-watcher.js';
import { Session } from './resident/session.js';

export type WatchEvent =
  { readonly result: CheckResult; readonly analysed: number } | { readonly error: AwaitfulError };

/** Checks now, and again after each change. The cache sees to it that only what a change affects is analysed again. */
export async function* watch(options: CheckOptions): AsyncGenerator<WatchEvent> {
  if (options.staged || options.updateBaseline)
    throw new AwaitfulError('--watch cannot be used with --staged or --update-baseline.');
  const inMemory = options.cache === false ? memoryStore() : undefined;
  const session = new Session(options);
  const watcher = new FolderWatcher();
  const host: CheckHost = {
    storeFor: ({ root }) => watchingImports(inMemory ?? diskStore(root), watcher),
    onWorkspace: workspace => watcher.watch(foldersOf(workspace)),
  };
  try {
    for (;;) {
      yield await checkOnce(options, session, host, watcher);
      await watcher.nextChange();
    }
  } finally {
    watcher.close();
    session.close();
  }
}

/** The cache knows every folder that an import leads to, those that git ignores too. */
function watchingImports(store: CacheStore, watcher: FolderWatcher): CacheStore {
  const watchFoldersOf = (content: CacheContent | undefined): void =>
    watcher.watchAlso(Object.keys(content?.listings ?? {}));
  return {
    read(key) {
      const content = store.read(key);
      watchFoldersOf(content);
      return content;
    },
    write(key, content) {
      watchFoldersOf(content);
      store.write(key, content);
    },
  };
}

async function checkOnce(
  options: CheckOptions,
  session: Session,
  host: CheckHost,
  watcher: FolderWatcher,
): Promise<WatchEvent> {
  let analysed = 0;
  const onProgress = ({ done = 0 }: Progress): void => {
    analysed = done;
  };
  try {
    const result = await session.check({ ...options, onProgress }, host);
    watcher.watchAlso(session.folders);
    return { result, analysed };
  } catch (error) {
    // With nothing watched, no change could mend it.
    if (error instanceof AwaitfulError && watcher.isWatching) return { error };
    throw error;
  }
}
