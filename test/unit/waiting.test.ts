import { expect, test } from 'vitest';
import { Backlog, Unanswered, Waiting } from '../../src/analysis/waiting.js';

/** Jobs that each need the same questions answered, in order. */
function jobsNeeding(...questions) {
  const runs = [];
  const run = job => {
    runs.push(job);
    const open = questions.find(question => question.isOpen);
    if (open) throw open;
  };
  return { runs, run };
}

test('a job does not run again while its question is open', () => {
  const question = new Unanswered(false, true);
  const { runs, run } = jobsNeeding(question);
  const waiting = new Waiting(run, 'job', question);
  expect([waiting.resume(), runs]).toEqual([false, []]);
  question.isOpen = false;
  expect([waiting.resume(), runs]).toEqual([true, ['job']]);
});

test.each([
  { isShared: true, expected: ['leader'] },
  { isShared: false, expected: ['leader', 'follower'] },
])('after one answer, a next question with isShared: $isShared stops $expected', ({ isShared, expected }) => {
  const [first, second] = [new Unanswered(true, false), new Unanswered(isShared, true)];
  const { runs, run } = jobsNeeding(first, second);
  const jobs = ['leader', 'follower'].map(name => new Waiting(run, name, first));
  expect(jobs.map(job => job.resume())).toEqual([false, false]);
  expect(runs).toEqual(expected);
  second.isOpen = false;
  expect(jobs.map(job => job.resume())).toEqual([true, true]);
});

test('a backlog runs each job to its end once', () => {
  const question = new Unanswered(false, true);
  const { runs, run } = jobsNeeding(question);
  const backlog = new Backlog({ jobs: ['a', 'b'], run });
  expect(backlog.advance()).toBe(false);
  question.isOpen = false;
  expect([backlog.advance(), backlog.advance()]).toEqual([true, true]);
  expect(runs).toEqual(['a', 'b', 'a', 'b']);
});

test('a failure that is no question is not swallowed', () => {
  const backlog = new Backlog({ jobs: ['{'], run: JSON.parse });
  expect(() => backlog.advance()).toThrow(SyntaxError);
});
