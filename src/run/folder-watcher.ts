import fs from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { SETTINGS_FILE, YAML_FILE } from '../knowledge/file-names.js';
import { AwaitfulError, codeOf, messageOf } from '../support/errors.js';
import { childPath, isSourcePath } from '../support/paths.js';
import { statOf } from '../workspace/files/disk.js';
import type { Workspace } from '../workspace/workspace.js';

/** An editor's save is several events. */
const QUIET_MS = 100;

/** Notices the changes in a workspace that can matter to a check. */
export class FolderWatcher {
  private readonly watchers = new Map<string, fs.FSWatcher>();
  private isDirty = false;
  private wake: (() => void) | undefined;

  get isWatching(): boolean {
    return this.watchers.size > 0;
  }

  /** A folder that was deleted and made again needs a new watcher, so all are renewed. */
  watch(workspace: Workspace): void {
    const listed = workspace.files.length > 0 ? workspace.tree.listings.keys() : [workspace.root];
    const folders = new Set([...listed, workspace.config.folder]);
    const old = [...this.watchers.values()];
    for (const folder of folders) this.watchFolder(folder, folders);
    for (const watcher of old) watcher.close();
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

  private watchFolder(folder: string, watched: ReadonlySet<string>): void {
    try {
      const watcher = fs.watch(folder, (_event, name) => {
        if (name === null || matters(folder, name, watched)) this.noteChange();
      });
      watcher.on('error', () => this.noteChange());
      this.watchers.set(folder, watcher);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw new AwaitfulError(`Cannot watch ${folder}: ${messageOf(error)}`);
    }
  }

  private noteChange(): void {
    this.isDirty = true;
    this.wake?.();
  }
}

function matters(folder: string, name: string, watched: ReadonlySet<string>): boolean {
  if (name === '.git') return false;
  if (isSourcePath(name) || SETTINGS_FILE.test(name) || YAML_FILE.test(name)) return true;
  const path = childPath(folder, name);
  return watched.has(path) || statOf(path)?.isDirectory() === true;
}
