import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { declaredNameOf, withWrappers } from '../../analysis/syntax/expressions.js';
import { enclosingFunction, type FunctionNode, isAsync } from '../../analysis/syntax/functions.js';
import type { Remedies } from '../../rules/remedies.js';
import { awaitInPlace } from '../editor/awaits.js';
import { END, replace, sourceOf, wrap } from '../editor/edit.js';
import { addAsyncModifier } from '../editor/signatures.js';
import { insertBefore, type Line } from '../editor/statements.js';
import { arrowParameters } from '../editor/style.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { workerBlockerOf } from '../propagate/blockers.js';
import { allowAwaitAt, requireItEnds } from '../propagate/make-async.js';

/** Waits for all the promises in an array. */
export function joinArray(planner: Planner, array: ts.Node): Change {
  return planner.change('join', array, list => {
    if (ts.isAwaitExpression(withWrappers(list).parent)) return { edits: [wrap(list, 'Promise.all(', ')')] };
    return { edits: [wrap(list, 'await Promise.all(', ')')], requires: allowAwaitAt(planner, list) };
  });
}

export function awaitBeforeReturns(planner: Planner, { variable, returns }: Remedies['await-before-returns']): Plan {
  if (ts.isVariableDeclaration(variable) && variable.initializer) {
    requireItEnds(planner.factsAt(variable), variable.initializer);
  }
  const line: Line = [`await ${declaredNameOf(variable)}`, END];
  const edits = returns.map(statement => insertBefore(statement, [line]));
  return { edits, requires: allowAwaitAt(planner, variable) };
}

/** A function that already returns a promise keeps its type when it turns async, so `fix` may do that. */
export function returnAwait(planner: Planner, { promise }: Remedies['return-await']): Plan {
  requireItEnds(planner.factsAt(promise), promise);
  const edits = awaitInPlace(promise);
  const fn = enclosingFunction(promise);
  if (!fn || isAsync(fn)) return { edits };
  return { edits, requires: [addAsync(planner, fn)] };
}

/** Adds just the modifier, to a function whose type and callers stay as they are. */
export function addAsync(planner: Planner, fn: ts.FunctionLikeDeclaration): Change {
  const plan = (own: FunctionNode, facts: Facts): Plan => {
    const blocker = workerBlockerOf(facts, own);
    if (blocker) throw new Refusal(own, blocker.reason, blocker.advice);
    return { edits: [addAsyncModifier(own)] };
  };
  return planner.change('async modifier', fn, plan, 'made async');
}

/** `while (earlier < later) {}` becomes a timer for the difference. */
export function sleep(planner: Planner, { loop, later, earlier }: Remedies['sleep']): Plan {
  const resolve = planner.names.within(loop, 'resolve');
  const subtrahend = ts.isBinaryExpression(earlier) ? ['(', sourceOf(earlier), ')'] : [sourceOf(earlier)];
  const timer = [`setTimeout(${resolve}, `, sourceOf(later), ' - ', ...subtrahend, ')'];
  return { edits: [replace(loop, [`await new Promise(${arrowParameters(loop, [resolve])} => `, ...timer, ')', END])] };
}
