import { createHash } from 'node:crypto';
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
  const entries = tree.listings.get(folder) ?? readFolder(folder);
  return hashOf(
    entries
      .filter(entry => !entry.isFile() || isSourcePath(entry.name) || entry.name.endsWith('.json'))
      .map(entry => entry.name)
      .join('/'),
  );
}
