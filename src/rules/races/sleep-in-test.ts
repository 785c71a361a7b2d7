import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { findPath, stepsAt, suspends } from '../../analysis/flow/paths.js';
import { calleeNameOf, calleeOf, lastNameOf, rootOf, unwrap } from '../../analysis/syntax/expressions.js';
import { isLoop } from '../../analysis/syntax/statements.js';
import { ownAncestorsOf } from '../../analysis/syntax/tree.js';
import { timerBehind } from '../../analysis/runtime/timers.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { relatedAt, type Rule } from '../rule.js';

export const sleepInTest: Rule = {
  id: 'sleep-in-test',
  family: 'Races',
  level: 'strict',
  summary: 'A fixed sleep before an assertion, in a test file.',
  why: 'The test guesses how long the work takes. On a busy machine the guess is too short and the test fails; on any other it wastes the time.',
  silentWhen: 'The file uses fake timers, or the sleep is part of a polling loop.',
  wrong: `import assert from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
declare const job: { start(): void; done: boolean; finished: Promise<void> };

job.start();
await sleep(500);
assert.ok(job.done);`,
  right: `import assert from 'node:assert';
declare const job: { start(): void; done: boolean; finished: Promise<void> };

job.start();
await job.finished;
assert.ok(job.done);`,
  counterparts: { eslint: ['playwright/no-wait-for-timeout'] },
  appliesTo: (file, { codebase }) =>
    codebase.isTestFile(file.fileName) &&
    !/useFakeTimers|timers\.enable|FakeTimers\.install|clock\.install|fakeAsync/.test(file.text),
  visit: {
    [SyntaxKind.AwaitExpression](wait, { facts, report }) {
      const sleep = unwrap(wait.expression);
      if (ownAncestorsOf(wait).some(isLoop) || (calleeNameOf(sleep) !== 'waitForTimeout' && !timerBehind(facts, sleep)))
        return;
      const isAssertion = (node: ts.Node): boolean =>
        ts.isCallExpression(node) &&
        (/^(?:expect|assert)$/.test(lastNameOf(rootOf(calleeOf(node) ?? node)) ?? '') ||
          (apiOf(facts, node)?.startsWith('node:assert') ?? false));
      const assertion = findPath({ from: stepsAt(wait), to: step => isAssertion(step.node), unless: suspends });
      if (!assertion) return;
      report({
        at: sleep,
        problem:
          'This test sleeps for a fixed time and then asserts, so it fails whenever the work is slower than that.',
        help: 'Await the work itself, poll for the condition, or use fake timers.',
        related: [relatedAt(assertion.end.node, 'asserted here')],
      });
    },
  },
};
