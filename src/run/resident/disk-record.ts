import { PNP_FILE } from '../../knowledge/file-names.js';
import { folderOf, isSourcePath } from '../../support/paths.js';
import { readFolder } from '../../workspace/files/file-tree.js';
import type { Workspace } from '../../workspace/workspace.js';
import { changedAt, hashOfEntries, listingHashOf, stampOf } from '../cache/stamps.js';

export interface DiskChanges {
  /** The project's own source files that were written to. */
  readonly edited: readonly string[];
  /** Files have come or gone, or a config or an installed package has changed. */
  readonly isSetUpChanged: boolean;
}

/** A file system takes its times from a coarser clock than ours. */
const CLOCK_TICK_MS = 20;
/** Stands for the stamp of a file that may have been written after it was read. It equals no real one. */
const UNSURE = 'unsure';

/** What the files and folders that a session has read were like, to tell later which have changed. */
export class DiskRecord {
  private readonly stamps = new Map<string, string>();
  private readonly listings = new Map<string, string>();
  private readonly workspace: Workspace;
  private lookedAt: number;

  /** `startedAt` is a time before anything was read. */
  constructor(workspace: Workspace, startedAt: number) {
    this.workspace = workspace;
    this.lookedAt = startedAt;
  }

  get folders(): string[] {
    return [...this.listings.keys()];
  }

  addFiles(files: Iterable<string>): void {
    for (const file of files) {
      if (this.stamps.has(file)) continue;
      this.stamps.set(file, this.trusted(stampOf(file)));
      if (this.isOwnSource(file)) this.addFolders([folderOf(file)]);
    }
  }

  addFolders(folders: Iterable<string>): void {
    for (const folder of folders) {
      if (!this.listings.has(folder)) this.listings.set(folder, listingHashOf(this.workspace, folder));
    }
  }

  /** The changes since the last call. */
  takeChanges(): DiskChanges {
    this.lookedAt = Date.now();
    const changed = [...this.stamps].filter(([file, stamp]) => stampOf(file) !== stamp).map(([file]) => file);
    for (const file of changed) this.stamps.set(file, this.trusted(stampOf(file)));
    const edited = changed.filter(file => this.isOwnSource(file) && this.stamps.get(file) !== '');
    return { edited, isSetUpChanged: edited.length < changed.length || this.hasOtherListings() };
  }

  private hasOtherListings(): boolean {
    return [...this.listings].some(([folder, hash]) => hashOfEntries(readFolder(folder)) !== hash);
  }

  private trusted(stamp: string): string {
    return changedAt(stamp) > this.lookedAt - CLOCK_TICK_MS ? UNSURE : stamp;
  }

  private isOwnSource(file: string): boolean {
    return isSourcePath(file) && !this.workspace.isExternal(file) && !PNP_FILE.test(file);
  }
}
