import type { Channel } from '../workspace/compiler/channel.js';
import { isConnectionLost } from '../workspace/compiler/compiler.js';
import { begin, finish, type Inquiry, type OpenInquiry, Shipment } from '../workspace/compiler/inquiries.js';
import { isFastNode } from '../workspace/compiler/fast-nodes.js';
import { Memos } from './memos.js';
import { ABSENT } from './syntax/row-memo.js';
import { type Backlog, blockerOf, nextAnswers, type JobList, Unanswered, Waiting } from './waiting.js';

/** Below this many jobs, or after this many tries, running jobs again costs more than single round trips. */
const FEWEST_JOBS = 6;
const MOST_TRIES = 40;
/** So many questions are worth a round trip while there is still other work to do. */
const FULL_LOAD = 400;

export type Question<Subject, Answer> = (subject: Subject) => Answer;

/**
 * Batches questions to the compiler while the code that asks them stays straight-line.
 *
 * Within `runAll`, a question with no answer yet is noted, and its job is abandoned. The noted questions go out
 * together while other jobs run, and the abandoned jobs start again when the answers are back. So a job must change
 * nothing but memos until it has asked all it needs, and must not catch what a question throws.
 */
export class Questions {
  private readonly channel: Channel;
  /** Each gives one inquiry for all that has been noted of a question that the compiler takes in bulk. */
  private readonly bulks: (() => OpenInquiry | undefined)[] = [];
  private readonly answers = new Memos();
  private slotCount = 0;
  private unsent: OpenInquiry[] = [];
  private readonly unfinished = new Set<object>();
  private notedCount = 0;
  private underWay: Shipment | undefined;
  private isDeferring = false;
  /** One question that the compiler fails on spoils its batch; asking singly then finds the job it belongs to. */
  private hasFailed = false;

  constructor(channel: Channel) {
    this.channel = channel;
  }

  /** Makes a memoised question. */
  define<Subject, Answer>(ask: (subject: Subject) => Inquiry<Answer>): Question<Subject, Answer> {
    const slot = this.slotCount++;
    return this.memoised(slot, subject => {
      const open = begin(ask(subject), answer => this.record(slot, subject, answer));
      if (open && this.isDeferring) this.note(this.unsent, open);
      else finish(this.channel, open);
    });
  }

  /** The same for one that the compiler answers for many subjects in one request. */
  defineInBulk<Subject, Answer>(ask: (subjects: Subject[]) => Inquiry<readonly Answer[]>): Question<Subject, Answer> {
    const slot = this.slotCount++;
    const noted: Subject[] = [];
    const inquire = (subjects: Subject[]): OpenInquiry | undefined =>
      begin(ask(subjects), all => subjects.forEach((subject, index) => this.record(slot, subject, all[index])));
    this.bulks.push(() => (noted.length > 0 ? inquire(noted.splice(0)) : undefined));
    return this.memoised(slot, subject => {
      if (this.isDeferring) this.note(noted, subject);
      else finish(this.channel, inquire([subject]));
    });
  }

  private memoised<Subject, Answer>(slot: number, pose: (subject: Subject) => void): Question<Subject, Answer> {
    const { answers } = this;
    return subject => {
      let known = answers.get(slot, subject);
      if (known === ABSENT && this.isDeferring) answers.set(slot, subject, new Unanswered(!isFastNode(subject), true));
      // A job that cannot be abandoned asks again for itself.
      if (known === ABSENT || (!this.isDeferring && known instanceof Unanswered)) {
        pose(subject);
        known = answers.get(slot, subject);
      }
      if (known instanceof Unanswered) throw known;
      return known as Answer;
    };
  }

  private record(slot: number, subject: unknown, answer: unknown): void {
    const known = this.answers.get(slot, subject);
    if (known instanceof Unanswered) known.isOpen = false;
    this.answers.set(slot, subject, answer);
  }

  /** Runs every job to its end. One that fails goes to `onFailure`, and the rest go on. */
  runAll<Job>(lists: Iterable<JobList<Job>>, onFailure?: (job: Job, error: unknown) => void): void {
    const wasDeferring = this.isDeferring;
    /** The jobs whose questions are still to go out, and those whose questions are under way. */
    let unserved: Waiting<Job>[] = [];
    let served: Waiting<Job>[] = [];
    const fail = (job: Job, error: unknown): void => {
      if (!onFailure || isConnectionLost(error)) throw error;
      onFailure(job, error);
    };
    const start = (run: (job: Job) => void, job: Job, isAlone: boolean): void => {
      this.isDeferring = !isAlone && !this.hasFailed;
      try {
        run(job);
      } catch (error) {
        if (error instanceof Unanswered) unserved.push(new Waiting(run, job, error));
        else fail(job, error);
      }
    };
    const resume = (waiting: Waiting<Job>, isAlone: boolean): void => {
      if (isAlone || this.hasFailed || waiting.tries >= MOST_TRIES) return start(waiting.run, waiting.job, true);
      this.isDeferring = true;
      try {
        if (!waiting.resume()) unserved.push(waiting);
      } catch (error) {
        fail(waiting.job, error);
      }
    };
    /** Takes in one batch and sends off the next, which the compiler answers while the first one's jobs run. */
    const turnOver = (hasMoreJobs: boolean): void => {
      this.receive();
      const ready = served;
      [served, unserved] = [unserved, []];
      this.send(hasMoreJobs || ready.length > 0);
      const areFew = !hasMoreJobs && ready.length + served.length < FEWEST_JOBS;
      for (const waiting of ready) resume(waiting, areFew);
    };
    try {
      for (const { jobs, run } of lists) {
        for (const job of jobs) {
          start(run, job, false);
          if (this.notedCount >= FULL_LOAD && (this.underWay?.hasArrived ?? true)) turnOver(true);
        }
      }
      while (served.length + unserved.length > 0) turnOver(false);
    } finally {
      this.isDeferring = wasDeferring;
      this.receive();
    }
  }

  /** `items.map(compute)`, with the questions batched. */
  map<Item, Result>(items: readonly Item[], compute: (item: Item) => Result): Result[] {
    const results: Result[] = [];
    const run = (index: number): void => {
      results[index] = compute(items[index] as Item);
    };
    this.runAll([{ jobs: [...items.keys()], run }]);
    return results;
  }

  /** `items.map(compute)` inside a job: every item notes its question before the job is abandoned. */
  within<Item, Result>(items: readonly Item[], compute: (item: Item) => Result): Result[] {
    if (items.length < 2) return items.map(item => compute(item));
    if (!this.isDeferring) return this.map(items, compute);
    const results: Result[] = [];
    const run = (item: Item): void => void results.push(compute(item));
    for (const item of items) blockerOf(run, item);
    if (results.length < items.length) throw nextAnswers();
    return results;
  }

  /** Inside a job, which goes on only once the backlog is done. */
  workOff<Job>(backlog: Backlog<Job>): void {
    if (!this.isDeferring) backlog.finish(list => this.runAll([list]));
    else if (!backlog.advance()) throw nextAnswers();
  }

  /** For one of many subjects that each rest on the one before. Once abandoned, it waits for the next answers. */
  inTurn<Result>(subject: object, compute: () => Result): Result {
    if (this.isDeferring && this.unfinished.has(subject)) throw nextAnswers();
    this.unfinished.add(subject);
    const result = compute();
    this.unfinished.delete(subject);
    return result;
  }

  private note<Entry>(list: Entry[], entry: Entry): void {
    list.push(entry);
    this.notedCount++;
  }

  private send(hasOtherWork: boolean): void {
    const inquiries = this.unsent.concat(this.bulks.flatMap(take => take() ?? []));
    this.unsent = [];
    this.notedCount = 0;
    if (inquiries.length > 0) this.underWay = new Shipment(this.channel, inquiries, !hasOtherWork);
  }

  private receive(): void {
    const shipment = this.underWay;
    this.underWay = undefined;
    if (this.unfinished.size > 0) this.unfinished.clear();
    try {
      for (const open of shipment?.unpack() ?? []) this.note(this.unsent, open);
    } catch (error) {
      if (isConnectionLost(error)) throw error;
      this.hasFailed = true;
    }
  }
}
