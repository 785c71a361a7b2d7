import { BUILD } from '../../version.js';
import type { CheckOptions } from '../../options.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import type { Disk } from '../../workspace/files/disk.js';
import type { Workspace } from '../../workspace/workspace.js';
import type { FileResult } from '../file-result.js';
import { configHashOf, contentHashOf, hashOf, isCurrent, listingHashOf, stampOf } from './stamps.js';
import type { CacheContent, CachedFile, CacheStore } from './store.js';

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
  const { disk } = workspace;
  const key = keyOf(workspace, options);
  const content = store.read(key);
  if (!content || !hasSameSetUp(content, disk)) {
    return { key, startedAt, content: undefined, changed: new Set(), isLayoutChanged: true };
  }
  const changed = Object.entries(content.files).filter(([file, cached]) => hasChanged(disk, file, cached));
  const isLayoutChanged = !hasSameLayout(content, workspace);
  return { key, startedAt, content, changed: new Set(changed.map(([file]) => file)), isLayoutChanged };
}

/** Runs share a cache only if they agree on all of this. */
function keyOf(workspace: Workspace, { preset, rules, project }: CheckOptions): string {
  const { disk, root, cwd, tree, config } = workspace;
  // Files that are asked for although ignored join a project, and so can change what its other files mean.
  const extras = workspace.files.slice(tree.filesUnder(root).length);
  const namedFiles = project && [...workspace.namedFiles];
  const hidesFiles = [...disk.overlay.values()].includes(undefined);
  return JSON.stringify([BUILD, root, cwd, config.folder, preset, rules, extras, project, namedFiles, hidesFiles]);
}

function hasSameSetUp({ configs, installed }: CacheContent, disk: Disk): boolean {
  return isCurrent(configs, file => configHashOf(disk, file)) && isCurrent(installed, stampOf);
}

function hasSameLayout({ fileList, listings }: CacheContent, workspace: Workspace): boolean {
  return fileList === fileListHashOf(workspace) && isCurrent(listings, folder => listingHashOf(workspace, folder));
}

function hasChanged(disk: Disk, file: string, { stamp, hash }: CachedFile): boolean {
  const isUntouched = TAKES_SHORT_CUTS && stamp !== '' && !disk.overlay.has(file) && stampOf(file) === stamp;
  return !isUntouched && contentHashOf(disk, file) !== hash;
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
