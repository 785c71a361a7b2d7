import fs from 'node:fs';
import type { CheckOptions } from '../options.js';
import type { CheckResult } from '../results.js';
import { AwaitfulError, codeOf, messageOf } from '../support/errors.js';
import { statOf } from '../workspace/files/disk.js';
import { childPath, isSourcePath } from '../support/paths.js';
import type { Workspace } from '../workspace/workspace.js';
import { memoryStore } from './cache/store.js';
import { runCheck } from './check.js';

export type WatchEvent =
  { readonly result: CheckResult; readonly analysed: number } | { readonly error: AwaitfulError };

/** An editor's save is several events. */
const QUIET_MS = 100;

/** Checks now, and again after each change. The cache sees to it that only what a change affects is analysed again. */
export async function* watch(options: CheckOptions): AsyncGenerator<WatchEvent> {
  if (options.staged || options.updateBaseline)
    throw new AwaitfulError('--watch cannot be used with --staged or --update-baseline.');
  const store = options.cache === false ? memoryStore() : undefined;
  const watchers = new Map<string, fs.FSWatcher>();
  let isDirty = false;
  let wake = (): void => {};

  const watchFolders = (workspace: Workspace): void => {
    const folders = new Set([
      ...(workspace.files.length > 0 ? workspace.tree.listings.keys() : [workspace.root]),
      workspace.config.folder,
    ]);
    // A folder that was deleted and made again needs a new watcher, so all are renewed.
    const old = [...watchers.values()];
    for (const folder of folders) {
      const onChange = (_event: string, name: string | null): void => {
        const matters =
          name === null ||
          isSourcePath(name) ||
          /\.json$|\.yaml$|^\.gitignore$/.test(name) ||
          folders.has(childPath(folder, name)) ||
          statOf(childPath(folder, name))?.isDirectory();
        if (!matters || name === '.git') return;
        isDirty = true;
        wake();
      };
      try {
        watchers.set(
          folder,
          fs.watch(folder, onChange).on('error', () => onChange('error', null)),
        );
      } catch (error) {
        if (codeOf(error) !== 'ENOENT') throw new AwaitfulError(`Cannot watch ${folder}: ${messageOf(error)}`);
      }
    }
    for (const watcher of old) watcher.close();
  };

  try {
    for (;;) {
      isDirty = false;
      let analysed = 0;
      try {
        const result = await runCheck(
          {
            ...options,
            onProgress: ({ done = 0 }) => {
              analysed = done;
            },
          },
          { store, onWorkspace: watchFolders },
        );
        yield { result, analysed };
      } catch (error) {
        if (!(error instanceof AwaitfulError) || watchers.size === 0) throw error;
        yield { error };
      }
      if (!isDirty)
        await new Promise<void>(resolve => {
          wake = resolve;
        });
      await new Promise(resolve => {
        setTimeout(resolve, QUIET_MS);
      });
    }
  } finally {
    for (const watcher of watchers.values()) watcher.close();
  }
}
