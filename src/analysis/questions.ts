import { isConnectionLost } from '../workspace/compiler/compiler.js';

/** Thrown through a job that asks something not yet known. A plain object, since an Error would record a stack. */
const UNANSWERED = { unanswered: true };

/** Below this many jobs, or after this many rounds, running jobs again costs more than single round trips. */
const FEWEST_JOBS = 6;
const MOST_ROUNDS = 24;

/**
 * Batches questions to the compiler while the code that asks them stays straight-line.
 *
 * Within `runAll`, a question with no answer yet is noted, and its job is abandoned. Once every job has had its turn,
 * all noted questions go out together and the abandoned jobs start again. So a job must change nothing but memos until
 * it has asked all it needs, and must not catch what a question throws.
 */
export class Questions {
  private readonly flushes: (() => void)[] = [];
  private isDeferring = false;

  /** Makes a memoised question from the ways to ask it of one subject and of many. */
  define<Subject, Answer>(
    askOne: (subject: Subject) => Answer,
    askMany: (subjects: Subject[]) => readonly Answer[],
  ): (subject: Subject) => Answer {
    const answers = new Map<Subject, Answer>();
    const noted = new Set<Subject>();
    this.flushes.push(() => {
      const subjects = [...noted].filter(subject => !answers.has(subject));
      noted.clear();
      if (subjects.length > 0)
        askMany(subjects).forEach((answer, index) => answers.set(subjects[index] as Subject, answer));
    });
    return subject => {
      const known = answers.get(subject);
      if (known !== undefined || answers.has(subject)) return known as Answer;
      if (this.isDeferring) {
        noted.add(subject);
        throw UNANSWERED;
      }
      const answer = askOne(subject);
      answers.set(subject, answer);
      return answer;
    };
  }

  /** Runs every job to its end. One that fails goes to `onFailure`, and the rest go on. */
  runAll<Job>(jobs: Iterable<Job>, run: (job: Job) => void, onFailure?: (job: Job, error: unknown) => void): void {
    const wasDeferring = this.isDeferring;
    try {
      let turn = jobs;
      for (let round = 0, canBatch = true; ; round++) {
        this.isDeferring = canBatch && round < MOST_ROUNDS && !(Array.isArray(turn) && turn.length < FEWEST_JOBS);
        const abandoned: Job[] = [];
        for (const job of turn) {
          try {
            run(job);
          } catch (error) {
            if (error === UNANSWERED) abandoned.push(job);
            else if (!onFailure || isConnectionLost(error)) throw error;
            else onFailure(job, error);
          }
        }
        if (abandoned.length === 0) return;
        canBatch &&= this.flush();
        turn = abandoned;
      }
    } finally {
      this.isDeferring = wasDeferring;
    }
  }

  /** `items.map(compute)`, with the questions batched. */
  map<Item, Result>(items: readonly Item[], compute: (item: Item) => Result): Result[] {
    const results: Result[] = [];
    this.runAll([...items.keys()], index => {
      results[index] = compute(items[index] as Item);
    });
    return results;
  }

  /** `items.map(compute)` inside a job: every item notes its question before the job is abandoned. */
  within<Item, Result>(items: readonly Item[], compute: (item: Item) => Result): Result[] {
    if (items.length < 2) return items.map(item => compute(item));
    if (!this.isDeferring) return this.map(items, compute);
    let isAnswered = true;
    const results = items.map(item => {
      try {
        return compute(item);
      } catch (error) {
        if (error !== UNANSWERED) throw error;
        isAnswered = false;
        return undefined;
      }
    });
    if (!isAnswered) throw UNANSWERED;
    return results as Result[];
  }

  /** One question that the compiler fails on spoils its batch; asking singly then finds the job it belongs to. */
  private flush(): boolean {
    try {
      for (const flush of this.flushes) flush();
      return true;
    } catch (error) {
      if (isConnectionLost(error)) throw error;
      return false;
    }
  }
}
