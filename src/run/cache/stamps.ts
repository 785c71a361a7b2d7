import { createHash } from 'node:crypto';
import type { Dirent } from 'node:fs';
import { SETTINGS_FILE } from '../../knowledge/file-names.js';
import { type Disk, statOf } from '../../workspace/files/disk.js';
import { readFolder } from '../../workspace/files/file-tree.js';
import { isSourcePath } from '../../support/paths.js';
import type { Workspace } from '../../workspace/workspace.js';

export function hashOf(text: string): string {
  return createHash('sha1').update(text).digest('base64');
}

/** Changes whenever a file or folder is written, replaced or relinked. Empty if it is not there. */
export function stampOf(path: string): string {
  const stats = statOf(path);
  return stats ? `${stats.ctimeMs} ${stats.mtimeMs} ${stats.size} ${stats.ino}` : '';
}

export function changedAt(stamp: string): number {
  return Number.parseFloat(stamp) || 0;
}

/** Empty if the file is not there. */
export function contentHashOf(disk: Disk, file: string): string {
  const source = disk.source(file);
  return source ? hashOf(`${source.refusal ?? ''}:${source.text}`) : '';
}

/** A source file is looked for only to see whether it is there; what it says is followed separately. */
export function configHashOf(disk: Disk, file: string): string {
  if (!disk.exists(file)) return '';
  return isSourcePath(file) ? 'present' : contentHashOf(disk, file);
}

/** The names in a folder that an import or an `include` could find. */
export function listingHashOf({ tree }: Workspace, folder: string): string {
  return hashOfEntries(tree.listings.get(folder) ?? readFolder(folder));
}

export function hashOfEntries(entries: readonly Dirent[]): string {
  const names = entries.filter(canBeImported).map(entry => entry.name);
  return hashOf(names.join('/'));
}

function canBeImported(entry: Dirent): boolean {
  return !entry.isFile() || isSourcePath(entry.name) || SETTINGS_FILE.test(entry.name);
}

/** The stamp or hash of each path. */
export function record(paths: Iterable<string>, read: (path: string) => string): Record<string, string> {
  return Object.fromEntries([...new Set(paths)].map(path => [path, read(path)]));
}

export function isCurrent(
  recorded: Readonly<Record<string, string>>,
  read: (path: string) => string | undefined,
): boolean {
  return Object.entries(recorded).every(([path, value]) => read(path) === value);
}
