import type * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isDroppedByHabit } from '../../analysis/flow/habits.js';
import { handlersOf, pipelineOf } from '../../analysis/flow/promise-flow.js';
import { isInPage, isInTest } from '../../analysis/runtime/realm.js';
import { bodyCalledBy } from '../../analysis/summaries/bodies.js';
import { isRemoteCall } from '../../analysis/summaries/remote-calls.js';
import { calleeNameOf, quote } from '../../analysis/syntax/expressions.js';
import { isInAsyncCode, qualifiedName } from '../../analysis/syntax/functions.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { STORE_DISPATCH } from '../../knowledge/conventions.js';
import { MODULE_MOCKING } from '../../knowledge/testing.js';
import { type Related, relatedAt, type Report } from '../rule.js';

// The verdicts on a dropped promise where nothing shows that its author counted on it.

/** What a dropped promise does harm by, and how well the code shows it. */
export type Verdict = Pick<Report, 'level' | 'problem' | 'help' | 'related' | 'cause'>;

/** For one that cannot reject. */
export function mayEndLater(facts: Facts, promise: ts.Node): Verdict {
  return {
    level: 'warn',
    problem: `Nothing waits for ${quote(promise)}, so this function goes on whether or not that has finished.`,
    help: 'Await it if that matters, or mark it with `void`.',
    cause: calleeAsCause(facts, promise),
  };
}

/** Neither `void | Promise<void>` nor `T | Promise<T>` says that this call gives a promise. */
export function mayBeDropped(facts: Facts, call: ts.Node): Verdict {
  const problem = `By its type, ${quote(call)} may give a promise. If it does, that runs in the background with no \`.catch\`.`;
  return { ...lacksCatch(facts, call), problem };
}

export function lacksCatch(facts: Facts, promise: ts.Node): Verdict {
  const isRethrown = pipelineOf(promise).links.some(link => handlersOf(link).onError);
  const fault = isRethrown ? 'and can still reject after its `.catch`' : 'with no `.catch`';
  return {
    level: isRoutineOfPage(facts, promise) || mayBeMocked(facts, promise) ? 'strict' : 'warn',
    problem: `${quote(pipelineOf(promise).head)} runs in the background ${fault}, so if its promise rejects, nothing handles that.`,
    help: isRethrown ? 'End it with a `.catch` that does not throw.' : 'Give it a `.catch`, or await it.',
    cause: calleeAsCause(facts, promise),
  };
}

/** A page gives many orders that nobody follows up: a toast, a form's field, a video's `play`. Requests do fail. */
function isRoutineOfPage(facts: Facts, call: ts.Node): boolean {
  if (!isInPage(facts, call) || pipelineOf(call).links.length > 0 || isRemoteCall(facts, call)) return false;
  if (isDroppedByHabit(call) || apiOf(facts, call) !== undefined) return true;
  // A store's `dispatch` gives a promise for every action, and most actions only change state.
  return calleeNameOf(call) === STORE_DISPATCH && !bodyCalledBy(facts, call);
}

/** A synchronous test that replaces modules looks at what the call does at once, and may never get a promise. */
function mayBeMocked(facts: Facts, call: ts.Node): boolean {
  return isInTest(facts, call) && !isInAsyncCode(call) && MODULE_MOCKING.test(call.getSourceFile().text);
}

/** One `try` in the callee mends all its background calls. */
function calleeAsCause(facts: Facts, promise: ts.Node): Related | undefined {
  const callee = pipelineOf(promise).links.length === 0 ? bodyCalledBy(facts, promise) : undefined;
  return callee && relatedAt(callee, `\`${qualifiedName(callee)}\` is started in the background`);
}
