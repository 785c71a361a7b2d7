import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { findPath, stepsAt, suspends } from '../../analysis/flow/paths.js';
import { timerBehind } from '../../analysis/runtime/timers.js';
import { calleeNameOf, lastNameOf, rootOf, unwrap } from '../../analysis/syntax/expressions.js';
import { isLoop } from '../../analysis/syntax/statements.js';
import { ownAncestorsOf } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { ASSERTIONS, FAKE_TIMERS, TEST_SLEEPS } from '../../knowledge/testing.js';
import { relatedAt, type Rule, type RuleContext } from '../rule.js';

export const sleepInTest: Rule = {
  id: 'sleep-in-test',
  family: 'Races',
  level: 'strict',
  summary: 'A fixed sleep before an assertion, in a test file.',
  why: `The test guesses how long the work takes. On a busy machine the guess is too short and the test fails; on any
other it wastes the time.`,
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
  isMeantFor: (file, { codebase }) => codebase.isTestFile(file.fileName) && !FAKE_TIMERS.test(file.text),
  visit: { [SyntaxKind.AwaitExpression]: checkAwait },
};

function checkAwait(wait: ts.AwaitExpression, { facts, report }: RuleContext): void {
  const isPolling = ownAncestorsOf(wait).some(isLoop);
  if (isPolling) return;
  const sleep = unwrap(wait.expression);
  if (!isSleep(facts, sleep)) return;
  const assertion = findPath({ from: stepsAt(wait), to: step => isAssertion(facts, step.node), unless: suspends });
  if (!assertion) return;
  report({
    at: sleep,
    problem: 'This test sleeps for a fixed time and then asserts, so it fails whenever the work is slower than that.',
    help: 'Await the work itself, poll for the condition, or use fake timers.',
    related: [relatedAt(assertion.end.node, 'asserted here')],
  });
}

function isSleep(facts: Facts, promise: ts.Node): boolean {
  return TEST_SLEEPS.has(calleeNameOf(promise) ?? '') || timerBehind(facts, promise) !== undefined;
}

function isAssertion(facts: Facts, node: ts.Node): boolean {
  if (!ts.isCallExpression(node)) return false;
  if (ASSERTIONS.has(lastNameOf(rootOf(node.expression)) ?? '')) return true;
  return apiOf(facts, node)?.startsWith('node:assert') ?? false;
}
