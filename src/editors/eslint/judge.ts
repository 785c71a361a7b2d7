import type { RuleChoice } from '../../rules/engine/levels.js';
import { type LocalFindings, localFindingsOf } from '../../run/resident/local-findings.js';
import { Session } from '../../run/resident/session.js';
import type { Lifetime } from '../../workspace/compiler/compiler.js';
import { Disk } from '../../workspace/files/disk.js';

/** What the plugin asks of the session of one working directory. All that goes in and out is plain data. */
export class Judge {
  private readonly session: Session;
  /** The one file whose text may differ from that on disk. */
  private replaced: string | undefined;

  constructor(cwd: string, lifetime: Lifetime) {
    this.session = new Session({ cwd }, lifetime);
  }

  /** The files that `check` would look at, in order. */
  files(): readonly string[] {
    return this.session.use(({ workspace }) => workspace.targets);
  }

  /** Whether anything may have changed. */
  lookAtDisk(): boolean {
    return this.session.lookAtDisk();
  }

  /** With this text for the file, and all else as it is on disk. Nothing for a file that `check` leaves out. */
  judgeText(file: string, text: string, choice: RuleChoice): LocalFindings | undefined {
    if (this.replaced !== file) this.goBackToDisk();
    // The session would have to take the text of a file that it does not follow for an edit.
    if (new Disk().source(file)?.text === text && !this.session.use(each => each.covers(file))) return undefined;
    this.replaced = file;
    this.session.setText(file, text);
    return localFindingsOf(this.session, [file], choice)[0];
  }

  judgeSaved(files: readonly string[], choice: RuleChoice): LocalFindings[] {
    this.goBackToDisk();
    return localFindingsOf(this.session, files, choice);
  }

  private goBackToDisk(): void {
    if (this.replaced !== undefined) this.session.setText(this.replaced, undefined);
    this.replaced = undefined;
  }
}
