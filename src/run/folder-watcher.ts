import fs from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { SETTINGS_FILE, YAML_FILE } from '../knowledge/file-names.js';
import { AwaitfulError, codeOf, messageOf } from '../support/errors.js';
import { childPath, isSourcePath } from '../support/paths.js';
import { statOf } from '../workspace/files/disk.js';
import type { Workspace } from '../workspace/workspace.js';

/** An editor's save is several events. */
const QUIET_MS = 100;
const NO_SUCH_FOLDER = new Set<string | undefined>(['ENOENT', 'ENOTDIR']);

/** Notices the changes in a workspace that can matter to a check. */
export class FolderWatcher {
  private readonly watchers = new Map<string, fs.FSWatcher>();
  private isDirty = false;
  private wake: (() => void) | undefined;

  get isWatching(): boolean {
    return this.watchers.size > 0;
  }

  /** A folder that was deleted and made again needs a new watcher, so all are renewed. */
  watch(folders: Iterable<string>): void {
    const old = [...this.watchers.values()];
    this.watchers.clear();
    this.watchAlso(folders);
    for (const watcher of old) watcher.close();
  }

  renew(): void {
    this.watch([...this.watchers.keys()]);
  }

  watchAlso(folders: Iterable<string>): void {
    for (const folder of folders) if (!this.watchers.has(folder)) this.watchFolder(folder);
  }

  /** Ends once something has changed since it last ended. */
  async nextChange(): Promise<void> {
    if (!this.isDirty) {
      await new Promise<void>(resolve => {
        this.wake = resolve;
      });
    }
    await delay(QUIET_MS);
    this.isDirty = false;
  }

  close(): void {
    for (const watcher of this.watchers.values()) watcher.close();
  }

  private watchFolder(folder: string): void {
    try {
      const watcher = fs.watch(folder, (_event, name) => {
        if (name === null || matters(folder, name, this.watchers)) this.noteChange();
      });
      watcher.on('error', () => this.noteChange());
      this.watchers.set(folder, watcher);
    } catch (error) {
      if (!NO_SUCH_FOLDER.has(codeOf(error))) throw new AwaitfulError(`Cannot watch ${folder}: ${messageOf(error)}`);
    }
  }

  private noteChange(): void {
    this.isDirty = true;
    this.wake?.();
  }
}

/** The folders of a workspace's files and of its config. */
export function foldersOf(workspace: Workspace): string[] {
  const listed = workspace.files.length > 0 ? workspace.tree.listings.keys() : [workspace.root];
  return [...listed, workspace.config.folder];
}

function matters(folder: string, name: string, watched: ReadonlyMap<string, unknown>): boolean {
  if (name === '.git') return false;
  if (isSourcePath(name) || SETTINGS_FILE.test(name) || YAML_FILE.test(name)) return true;
  const path = childPath(folder, name);
  return watched.has(path) || statOf(path)?.isDirectory() === true;
}
