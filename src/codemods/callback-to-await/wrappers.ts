import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { flawBehind, flawOfStep, givesValue, mayAnswerAtOnce } from '../../analysis/callbacks/calling-back.js';
import { type Endings, endingsOf, Flaw, type Step, stepsAmong } from '../../analysis/callbacks/endings.js';
import { errorFirstHandlerOf } from '../../analysis/callbacks/error-first.js';
import { splitByError, wholeOf } from '../../analysis/callbacks/error-split.js';
import { expressionOf, isAtEndOf, isInTry } from '../../analysis/callbacks/last-acts.js';
import { executorOf } from '../../analysis/flow/promise-flow.js';
import { quote } from '../../analysis/syntax/expressions.js';
import {
  enclosingFunction,
  type FunctionNode,
  type InlineFunction,
  isAsync,
  isGenerator,
  isInlineFunction,
} from '../../analysis/syntax/functions.js';
import { cleanUpFor } from '../../analysis/syntax/statements.js';
import { containerOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { replace } from '../editor/edit.js';
import { isInert } from '../editor/evaluation-order.js';
import { addAsyncModifier } from '../editor/signatures.js';
import { indentOf } from '../editor/style.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { blockerOf } from '../propagate/blockers.js';
import { alwaysReturnsPromise } from '../propagate/make-async.js';
import { onlyPassesErrorOn, onlyPassesValueOn, soleAnswerOf, soleSuccessOf } from './answers.js';
import { refusalFor, type Rewrite } from './rewrites.js';
import { requireInlinable } from './scope.js';
import { SequenceWriter } from './sequence-writer.js';
import { promiseOf } from './steps.js';
import { commentsLostBy } from './text.js';

/** The executor of a `new Promise` that is made around a call with an error-first callback. */
export function wrappingExecutorOf(node: ts.Node): InlineFunction | undefined {
  const executor = executorOf(node);
  if (!executor || !isInlineFunction(executor)) return undefined;
  return ownNodesIn(executor, SyntaxKind.CallExpression).some(errorFirstHandlerOf) ? executor : undefined;
}

/** Such a `new Promise` gives way to the promise of the call itself. */
export function wrapperRewrite(planner: Planner, promise: ts.Node, executor: InlineFunction): Rewrite {
  const facts = planner.factsAt(promise);
  if (isAsync(executor)) throw new Refusal(executor, 'the executor is async', 'Take the `await` out of it first.');
  requireInlinable(executor, 2);
  const [resolve, reject] = executor.parameters;
  const endings = endingsOf(facts, executor, { resolve, reject });
  if (endings instanceof Flaw) throw refusalFor(endings);
  for (const step of stepsAmong(endings)) requireAwaitable(planner, step, executor, endings);

  const place = returningPlaceOf(promise);
  const fn = enclosingFunction(promise);
  if (!place || !fn?.body || !canAwaitIn(planner, fn)) return relayRewrite(planner, promise, executor, endings);
  const writer = new SequenceWriter(facts, promise, endings);
  const isLast = isAtEndOf(fn.body, place);
  writer.replacePlace(place, isLast, new Map(), setting => writer.branchLines(wholeOf(executor), setting));
  // Its callers get a promise before and after, so they need not be followed.
  const keyword = planner.change('async keyword', fn, () => ({ edits: [addAsyncModifier(fn)] }), 'made async');
  return { endings, edits: writer.edits, requires: isAsync(fn) ? [] : [keyword] };
}

/** A promise settles once and later in any case, so a handler that only settles it can follow any operation. */
function requireAwaitable({ codebase }: Planner, step: Step, executor: ts.Node, endings: Endings): void {
  const { call, operation } = step;
  const flaw = flawOfStep(step) ?? (operation.kind === 'project' ? flawBehind(codebase, operation.fn) : undefined);
  if (operation.kind !== 'node' && onlySettles(step, endings)) return;
  if (flaw) throw refusalFor(flaw);
  if (containerOf(call) === executor && mayAnswerAtOnce(codebase, operation)) {
    throw new Refusal(call, `${quote(call)} may call back at once, and with a promise its callback would run later`);
  }
}

function onlySettles(step: Step, endings: Endings): boolean {
  const split = splitByError(step, endings);
  return split !== undefined && [split.failure, split.success].every(branch => soleAnswerOf(branch, endings));
}

/** The `return`, or the concise body, whose value a promise is, if nothing around it would notice an `await`. */
function returningPlaceOf(promise: ts.Node): ts.Node | undefined {
  const value = ts.isAwaitExpression(promise.parent) ? promise.parent : promise;
  if (ts.isArrowFunction(value.parent)) return value;
  return ts.isReturnStatement(value.parent) && !isInTry(value) && !cleanUpFor(value) ? value.parent : undefined;
}

function canAwaitIn(planner: Planner, fn: FunctionNode): boolean {
  if (isAsync(fn)) return !isGenerator(fn);
  const facts = planner.factsAt(fn);
  const throwsAtOnce = ownNodesIn(fn, SyntaxKind.ThrowStatement).length > 0;
  return !throwsAtOnce && alwaysReturnsPromise(facts, fn) && !blockerOf(facts, fn);
}

/** Where no statements can go, a wrapper that merely relays an outcome is replaced as an expression. */
function relayRewrite(planner: Planner, promise: ts.Node, executor: InlineFunction, endings: Endings): Rewrite {
  const [piece, another] = wholeOf(executor).pieces;
  const step = piece && !another ? endings.get(expressionOf(piece) ?? piece) : undefined;
  const isAwaited = ts.isAwaitExpression(promise.parent);
  const advice = 'Return it from a function of its own, and run this again.';
  if (
    step?.kind !== 'step' ||
    !relays(planner, step, endings, isAwaited && ts.isExpressionStatement(promise.parent.parent))
  ) {
    throw new Refusal(promise, 'the promise does more than relay one call, where statements cannot replace it', advice);
  }
  if (!isAwaited && !step.call.arguments.every(isInert)) {
    throw new Refusal(promise, 'an error in an argument would be thrown, where now it rejects the promise', advice);
  }
  const parts = promiseOf(step, indentOf(promise));
  if (commentsLostBy([parts], promise, '').length > 0) {
    throw new Refusal(promise, 'a comment in the promise would lose its place', advice);
  }
  return { endings, edits: [replace(promise, parts)] };
}

function relays({ codebase }: Planner, step: Step, endings: Endings, isValueDropped: boolean): boolean {
  const split = splitByError(step, endings);
  if (!split || !onlyPassesErrorOn(split.failure, step, endings)) return false;
  if (onlyPassesValueOn(split.success, step, endings)) return true;
  const answer = soleSuccessOf(split.success, step, endings);
  return answer !== undefined && !answer.value && (isValueDropped || !givesValue(codebase, step.operation));
}
