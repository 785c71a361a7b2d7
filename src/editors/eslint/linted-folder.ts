import { Session } from '../../run/resident/session.js';

/** ESLint may stay up in an editor, and never says when the disk has changed. */
const LOOK_AGAIN_AFTER_MS = 2000;

/** The session of one working directory, fed with the texts that ESLint hands over one at a time. */
export class LintedFolder {
  private readonly session: Session;
  private readonly lintedSinceLook = new Set<string>();
  private lookedAt = Date.now();
  private lastFile: string | undefined;

  constructor(cwd: string) {
    this.session = new Session({ cwd });
  }

  /** The session, with this text for the file and all else as it is on disk. */
  sessionWith(file: string, text: string): Session {
    const { session, lastFile } = this;
    if (lastFile !== undefined && lastFile !== file) session.setText(lastFile, undefined);
    this.lastFile = file;
    session.setText(file, text);
    // A file that comes again is the sign of a new run.
    if (this.lintedSinceLook.has(file) || Date.now() - this.lookedAt > LOOK_AGAIN_AFTER_MS) this.lookAtDisk();
    this.lintedSinceLook.add(file);
    return session;
  }

  private lookAtDisk(): void {
    this.session.lookAtDisk();
    this.lintedSinceLook.clear();
    this.lookedAt = Date.now();
  }
}
