/** A question with no answer yet, thrown through the job that asks. An Error would record a stack. */
export class Unanswered {
  /** Whether it is about a type or a symbol, and so may be a step on the way of many jobs. */
  readonly isShared: boolean;
  isOpen: boolean;
  /** Whether one of the jobs that have waited for it has run again. */
  hasLeader = false;
  /** The shared question at which that job has stopped next. */
  next: Unanswered | undefined = undefined;

  constructor(isShared: boolean, isOpen: boolean) {
    this.isShared = isShared;
    this.isOpen = isOpen;
  }
}

/** Stands for whichever questions go out next. */
export function nextAnswers(): Unanswered {
  return new Unanswered(false, false);
}

/** Jobs that one function runs. */
export interface JobList<Job> {
  readonly jobs: readonly Job[];
  readonly run: (job: Job) => void;
}

/** A job that has been abandoned. */
export class Waiting<Job> {
  readonly job: Job;
  readonly run: (job: Job) => void;
  tries = 1;
  private blocker: Unanswered;

  constructor(run: (job: Job) => void, job: Job, blocker: Unanswered) {
    this.job = job;
    this.run = run;
    this.blocker = blocker;
  }

  /**
   * Whether it has now run to its end. Jobs that have waited for one question mostly need the same next, so only the
   * first finds that out by being abandoned, and the others wait with it.
   */
  resume(): boolean {
    const { blocker } = this;
    this.tries++;
    if (blocker.isOpen) return false;
    const leads = !blocker.hasLeader;
    blocker.hasLeader = true;
    const next = blocker.next ?? blockerOf(this.run, this.job);
    if (!next) return true;
    if (leads && next.isShared) blocker.next = next;
    this.blocker = next;
    return false;
  }
}

/** Runs a job, and gives the question at which it has to be abandoned, if any. */
export function blockerOf<Job>(run: (job: Job) => void, job: Job): Unanswered | undefined {
  try {
    run(job);
    return undefined;
  } catch (error) {
    if (error instanceof Unanswered) return error;
    throw error;
  }
}

/** A list of jobs that several others need done. Each is run to its end once. */
export class Backlog<Job> {
  private readonly run: (job: Job) => void;
  private fresh: readonly Job[];
  private waiting: Waiting<Job>[] = [];

  constructor({ jobs, run }: JobList<Job>) {
    this.fresh = jobs;
    this.run = run;
  }

  /** Goes as far as the answers reach, and tells whether that is the end. */
  advance(): boolean {
    const left = this.waiting.filter(each => !each.resume());
    for (const job of this.fresh) {
      const blocker = blockerOf(this.run, job);
      if (blocker) left.push(new Waiting(this.run, job, blocker));
    }
    this.fresh = [];
    this.waiting = left;
    return left.length === 0;
  }

  /** Hands over all that is left. */
  finish(runAll: (list: JobList<Job>) => void): void {
    runAll({ jobs: [...this.waiting.map(({ job }) => job), ...this.fresh], run: this.run });
    this.fresh = [];
    this.waiting = [];
  }
}
