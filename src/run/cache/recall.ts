import { BUILD } from '../../version.js';
import type { CheckOptions } from '../../options.js';
import type { Workspace } from '../../workspace/workspace.js';
import type { FileResult } from '../file-result.js';
import { configHashOf, contentHashOf, hashOf, listingHashOf, stampOf } from './stamps.js';
import type { CacheContent, CacheStore } from './store.js';

/** What the cache holds, compared with the files as they are now. Finding this out needs no compiler. */
export interface Recalled {
  readonly key: string;
  readonly startedAt: number;
  /** Nothing if there is no cache, or if the configuration or the installed packages have changed. */
  readonly content: CacheContent | undefined;
  readonly changed: ReadonlySet<string>;
  /** Files have come or gone. */
  readonly isLayoutChanged: boolean;
}

export function recall(store: CacheStore, workspace: Workspace, options: CheckOptions, startedAt: number): Recalled {
  const { disk, root, cwd, tree, config } = workspace;
  // Files that are asked for although ignored join a project, and so can change what its other files mean.
  const extras = workspace.files.slice(tree.filesUnder(root).length);
  const key = JSON.stringify([
    BUILD,
    root,
    cwd,
    config.folder,
    options.preset,
    options.rules,
    extras,
    options.project,
    options.project && [...workspace.namedFiles],
    disk.overlay.size > 0 && [...disk.overlay.values()].includes(undefined),
  ]);
  const content = store.read(key);
  const isCurrent = (recorded: Readonly<Record<string, string>>, read: (path: string) => string): boolean =>
    Object.entries(recorded).every(([path, value]) => read(path) === value);
  if (
    !content ||
    !isCurrent(content.configs, file => configHashOf(disk, file)) ||
    !isCurrent(content.installed, stampOf)
  ) {
    return { key, startedAt, content: undefined, changed: new Set(), isLayoutChanged: true };
  }
  const changed = Object.entries(content.files).filter(
    ([file, { stamp, hash }]) =>
      (stamp === '' || disk.overlay.has(file) || stampOf(file) !== stamp) && contentHashOf(disk, file) !== hash,
  );
  const isLayoutChanged =
    content.fileList !== fileListHashOf(workspace) ||
    !isCurrent(content.listings, folder => listingHashOf(workspace, folder));
  return { key, startedAt, content, changed: new Set(changed.map(([file]) => file)), isLayoutChanged };
}

export function fileListHashOf(workspace: Workspace): string {
  return hashOf(workspace.files.join('\n'));
}

/** The results of these files, if nothing at all has changed and the cache has each of them. */
export function recalledResults(
  { content, changed, isLayoutChanged }: Recalled,
  files: readonly string[],
): Map<string, FileResult> | undefined {
  if (!content || changed.size > 0 || isLayoutChanged) return undefined;
  const results = new Map<string, FileResult>();
  for (const file of files) {
    const result = content.files[file]?.result;
    if (!result) return undefined;
    results.set(file, result);
  }
  return results;
}
