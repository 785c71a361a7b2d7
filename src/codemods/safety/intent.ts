import * as ts from 'typescript/ast';
import { isAsyncAssertion } from '../../analysis/callbacks/throw-assertions.js';
import type { Facts } from '../../analysis/facts.js';
import { milestoneAfter } from '../../analysis/flow/followers.js';
import { isDroppedByHabit, isUsuallyAwaited, startsManyThings } from '../../analysis/flow/habits.js';
import { pipelineOf } from '../../analysis/flow/promise-flow.js';
import { isMarkedAsBackground } from '../../analysis/flow/remarks.js';
import { realmOf } from '../../analysis/runtime/realm.js';
import { isSleep } from '../../analysis/runtime/timers.js';
import { isInCleanUp } from '../../analysis/signals/clean-up.js';
import { isMethodCall } from '../../analysis/syntax/expressions.js';
import { hasAwait, isInAsyncCode } from '../../analysis/syntax/functions.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { containerOf } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { isLazy } from '../../analysis/types/promise-values.js';
import { verdictOn } from '../../rules/fire-and-forget/floating-verdicts.js';
import { startsJob } from './jobs.js';

// Most promises that working code drops are dropped on purpose. These are the signs that an `await` was forgotten.

/** Whether the code shows that its author took a dropped promise for finished. */
export function wasMeantToWait(facts: Facts, promise: ts.Node): boolean {
  if (isLazy(facts, promise)) return true;
  if (isMarkedAsBackground(promise)) return false;
  if (failsItsPurpose(facts, promise) || isAsyncAssertion(promise)) return true;
  // A page must stay responsive, and a test starts work in order to look at it while it runs.
  if (realmOf(facts, promise.getSourceFile()) !== 'server') return false;
  if (!isInAsyncCode(promise) || pipelineOf(promise).links.length > 0) return false;
  if (isInCleanUp(promise, containerOf(promise)) || startsJob(facts, promise)) return false;
  if (isAllThatItAwaits(facts, promise)) return true;
  if (isDroppedByHabit(promise)) return false;
  return isUsuallyAwaited(promise) || isOutrunByNextStep(promise) || changesFiles(facts, promise);
}

/** A pause, or a call in a `try` that was written for it. */
function failsItsPurpose(facts: Facts, promise: ts.Node): boolean {
  const hasPurpose = catchFor(promise) !== undefined || isSleep(facts, promise);
  return hasPurpose && verdictOn(facts, promise).level === 'error';
}

/** Without this await, the function has no reason to be async. */
function isAllThatItAwaits(facts: Facts, promise: ts.Node): boolean {
  return !hasAwait(containerOf(promise)) && !startsManyThings(facts, promise);
}

/** The process exits next, or the next await is on the same object, as in `log.write(…); await log.close()`. */
function isOutrunByNextStep(call: ts.Node): boolean {
  const next = milestoneAfter(call);
  if (!next) return false;
  if (ts.isCallExpression(next)) return true;
  const receiver = receiverTextOf(call);
  if (receiver === undefined || receiver === 'this') return false;
  return ts.isAwaitExpression(next) && receiverTextOf(next.expression) === receiver;
}

function receiverTextOf(call: ts.Node): string | undefined {
  return isMethodCall(call) ? call.expression.expression.getText() : undefined;
}

function changesFiles(facts: Facts, call: ts.Node): boolean {
  return apiOf(facts, call)?.startsWith('node:fs') ?? false;
}
