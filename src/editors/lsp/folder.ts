import { pathToFileURL } from 'node:url';
import type { FileResult } from '../../run/file-result.js';
import { FolderWatcher } from '../../run/folder-watcher.js';
import { Session } from '../../run/resident/session.js';
import { resolvePath } from '../../support/paths.js';

/** One folder of the editor's workspace, checked as `awaitful check` would check it from there. */
export class Folder {
  readonly path: string;
  readonly session: Session;
  private readonly watcher = new FolderWatcher();

  constructor(path: string) {
    this.path = path;
    this.session = new Session({ cwd: path });
    // Even if its config is broken, the change that mends it must be seen.
    this.watcher.watch([path]);
  }

  /** Calls `onChange` after each change on disk, until the folder is closed. Not every editor reports those. */
  async followDisk(onChange: () => void): Promise<void> {
    for (;;) {
      await this.watcher.nextChange();
      this.watcher.renew();
      this.session.lookAtDisk();
      onChange();
    }
  }

  /** Watches all that the checks so far have read. They go on if the system has no watchers left. */
  watchWhatWasRead(onFailure: (error: unknown) => void): void {
    try {
      this.watcher.watchAlso(this.session.folders);
    } catch (error) {
      onFailure(error);
    }
  }

  resultOf(file: string): FileResult | undefined {
    return this.session.resultOf(file);
  }

  /** For a file as findings name it. */
  readonly uriOf = (shown: string): string => pathToFileURL(resolvePath(this.path, shown)).href;

  close(): void {
    this.watcher.close();
    this.session.close();
  }
}
