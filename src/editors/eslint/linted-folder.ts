import type { RuleChoice } from '../../rules/engine/levels.js';
import type { LocalFindings } from '../../run/resident/local-findings.js';
import { getOrCompute } from '../../support/collections.js';
import { attempt } from '../../support/errors.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { ReadAhead } from './read-ahead.js';
import type { Pending, RemoteJudge } from './remote-judge.js';

/** ESLint may stay up in an editor, and never says when a run ends. A pause of this length is taken for that. */
const PAUSE_MS = 2000;
/** One order to work on and one to go on with. A text that was not foreseen has to wait for them all. */
const MOST_OPEN_ORDERS = 2;

/** What has been ordered for one choice of rules. */
interface Orders {
  readonly readAhead: ReadAhead;
  readonly byFile: Map<string, Pending<LocalFindings[]>>;
}

/** The texts of one working directory, which ESLint hands over one at a time. In a long run, they are judged ahead. */
export class LintedFolder {
  readonly judge: Pick<RemoteJudge, 'start' | 'backlog' | 'hasEnded'>;
  private readonly ordersByChoice = new Map<string, Orders>();
  private readonly lintedInRun = new Set<string>();
  private last: { readonly file: string; readonly endedAt: number } | undefined;

  constructor(judge: LintedFolder['judge']) {
    this.judge = judge;
  }

  /** With this text for the file, and all else as it is on disk. Nothing for a file that `check` leaves out. */
  lint(file: string, text: string, choice: RuleChoice): LocalFindings | undefined {
    this.followDisk(file);
    const isNewInRun = !this.lintedInRun.has(file);
    this.lintedInRun.add(file);
    try {
      const orders = this.ordersFor(choice);
      const answer = this.answerFor(orders, file, text, choice);
      if (isNewInRun && TAKES_SHORT_CUTS) this.orderAhead(orders, file, choice);
      return answer();
    } finally {
      this.last = { file, endedAt: Date.now() };
    }
  }

  /** Nothing tells of a change on disk, so it is looked for whenever a new run may have begun. */
  private followDisk(file: string): void {
    const { last } = this;
    if (!last) return;
    const isAfterPause = Date.now() - last.endedAt > PAUSE_MS;
    if (!isAfterPause && !this.lintedInRun.has(file)) return;
    const hasChanged = this.judge.start('lookAtDisk')();
    // With `--fix`, a file comes again at once in the same run.
    if (!hasChanged && !isAfterPause && file === last.file) return;
    this.ordersByChoice.clear();
    this.lintedInRun.clear();
  }

  private ordersFor(choice: RuleChoice): Orders {
    return getOrCompute(this.ordersByChoice, JSON.stringify(choice), () => ({
      readAhead: new ReadAhead(() => this.judge.start('files')()),
      byFile: new Map(),
    }));
  }

  private answerFor(
    { byFile }: Orders,
    file: string,
    text: string,
    choice: RuleChoice,
  ): Pending<LocalFindings | undefined> {
    const startAlone = (): Pending<LocalFindings | undefined> => this.judge.start('judgeText', file, text, choice);
    const ordered = byFile.get(file);
    if (!ordered) return startAlone();
    byFile.delete(file);
    // If an order has failed, each file is judged alone, and the one that is to blame meets the error there.
    return () => attempt(ordered)?.find(each => each.file === file && each.text === text) ?? startAlone()();
  }

  private orderAhead({ readAhead, byFile }: Orders, file: string, choice: RuleChoice): void {
    readAhead.noteAskedFor(file);
    if (this.judge.backlog >= MOST_OPEN_ORDERS) return;
    const files = readAhead.orderAfter(file);
    if (files.length === 0) return;
    const pending = this.judge.start('judgeSaved', files, choice);
    for (const each of files) byFile.set(each, pending);
  }
}
