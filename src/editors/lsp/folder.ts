import { pathToFileURL } from 'node:url';
import type { FileResult } from '../../run/file-result.js';
import { FolderWatcher } from '../../run/folder-watcher.js';
import { Session } from '../../run/resident/session.js';
import { resolvePath } from '../../support/paths.js';

export interface FolderListener {
  /** After each change on disk. Not every editor reports those. */
  readonly onChange: () => void;
  /** For a failure that the checks can go on with, as when the system has no watchers left. */
  readonly onFailure: (error: unknown) => void;
}

/** One folder of the editor's workspace, checked as `awaitful check` would check it from there. */
export class Folder {
  readonly path: string;
  readonly session: Session;
  private readonly watcher = new FolderWatcher();
  private readonly listener: FolderListener;
  private isClosed = false;

  constructor(path: string, listener: FolderListener) {
    this.path = path;
    this.session = new Session({ cwd: path });
    this.listener = listener;
    // Even if its config is broken, the change that mends it must be seen.
    this.tolerate(() => this.watcher.watch([path]));
    this.followDisk().catch(listener.onFailure);
  }

  watchWhatWasRead(): void {
    this.tolerate(() => this.watcher.watchAlso(this.session.folders));
  }

  resultOf(file: string): FileResult | undefined {
    return this.session.resultOf(file);
  }

  /** For a file as findings name it. */
  readonly uriOf = (shown: string): string => pathToFileURL(resolvePath(this.path, shown)).href;

  close(): void {
    this.isClosed = true;
    this.watcher.close();
    this.session.close();
  }

  private async followDisk(): Promise<void> {
    for (;;) {
      await this.watcher.nextChange();
      if (this.isClosed) return;
      this.tolerate(() => this.watcher.renew());
      this.tolerate(() => this.session.lookAtDisk());
      this.listener.onChange();
    }
  }

  private tolerate(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.listener.onFailure(error);
    }
  }
}
