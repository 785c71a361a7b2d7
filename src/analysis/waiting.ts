/** A question that has no answer yet. It is thrown through the job that asks, and is no Error, which would record a stack. */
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

/** A job that has been abandoned. */
export class Waiting<Job> {
  readonly job: Job;
  tries = 1;
  private blocker: Unanswered;

  constructor(job: Job, blocker: Unanswered) {
    this.job = job;
    this.blocker = blocker;
  }

  /**
   * Whether it has now run to its end. Jobs that have waited for one question mostly need the same next, so only the
   * first finds that out by being abandoned, and the others wait with it.
   */
  resume(run: (job: Job) => void): boolean {
    const { blocker } = this;
    this.tries++;
    if (blocker.isOpen) return false;
    const leads = !blocker.hasLeader;
    blocker.hasLeader = true;
    const next = blocker.next ?? blockerOf(run, this.job);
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

/** Items that jobs work off together, so that each is dealt with once. */
export interface Backlog<Item> {
  fresh: readonly Item[];
  waiting: Waiting<Item>[];
}
