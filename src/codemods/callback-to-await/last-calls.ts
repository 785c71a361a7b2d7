import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { flawOfStep } from '../../analysis/callbacks/calling-back.js';
import type { Ending, Step } from '../../analysis/callbacks/endings.js';
import { callTaking, errorFirstHandlerOf } from '../../analysis/callbacks/error-first.js';
import { isTestCall } from '../../analysis/callbacks/known-hosts.js';
import { isAtEndOf, isInTry, placeOf } from '../../analysis/callbacks/last-acts.js';
import { type Operation, operationOf } from '../../analysis/callbacks/operations.js';
import { methodCallOn, methodNameOf } from '../../analysis/syntax/expressions.js';
import { enclosingFunction, type FunctionNode, isAsync, isGenerator } from '../../analysis/syntax/functions.js';
import { cleanUpFor } from '../../analysis/syntax/statements.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';
import { callsOfAnyType } from '../../analysis/untyped/members.js';
import { closureOf } from '../../support/collections.js';
import type { Planner } from '../plan/planner.js';
import { endsTheTurn } from './callers.js';
import type { Rewrite } from './rewrites.js';
import { SequenceWriter } from './sequence-writer.js';

/**
 * An async function awaits a call that is the last thing it does, and so on down the pyramid. Nothing unless the
 * function's own callers have nothing left to do, since they would now wait for the callback too.
 */
export function lastCallRewrite(
  planner: Planner,
  call: ts.CallExpression,
  hasPromise: (operation: Operation) => boolean,
): Rewrite | undefined {
  const fn = enclosingFunction(call);
  if (!fn || !isAsync(fn) || isGenerator(fn)) return undefined;
  const facts = planner.factsAt(call);
  const lastStepsAmong = (calls: readonly ts.CallExpression[]): Step[] =>
    calls.filter(isLastOfItsFunction).flatMap(each => {
      const handler = errorFirstHandlerOf(each);
      const step: Step = { kind: 'step', call: each, operation: operationOf(facts, each), handler };
      return handler && !isAsync(handler) && hasPromise(step.operation) && !flawOfStep(step) ? [step] : [];
    });
  const first = lastStepsAmong([call]);
  if (first.length === 0 || !mayTakeLonger(planner, fn)) return undefined;

  const steps = closureOf(first, ({ handler }) =>
    handler ? lastStepsAmong(ownNodesIn(handler, SyntaxKind.CallExpression)) : [],
  );
  const endings = new Map<ts.Node, Ending>([...steps].map(step => [step.call, step]));
  return { endings, edits: new SequenceWriter(facts, fn, endings).rewrite(fn) };
}

function isLastOfItsFunction(call: ts.Node): boolean {
  const body = enclosingFunction(call)?.body;
  const place = placeOf(call);
  if (!body || !place || (place !== call && place !== call.parent)) return false;
  return !isInTry(call) && !cleanUpFor(call) && isAtEndOf(body, place);
}

function mayTakeLonger(planner: Planner, fn: FunctionNode): boolean {
  const host = callTaking(fn);
  if (host) return isTestCall(planner.factsAt(host), host);
  const calls = callsOfAnyType(planner.codebase, fn);
  return calls.length > 0 && calls.every(call => isOnlyCaught(call) || isAwaitedLast(planner, call));
}

/** As in `main().catch(report);`. */
function isOnlyCaught(call: ts.Node): boolean {
  const method = methodCallOn(call);
  return method !== undefined && methodNameOf(method) === 'catch' && ts.isExpressionStatement(method.parent);
}

function isAwaitedLast(planner: Planner, { parent }: ts.Node): boolean {
  return ts.isAwaitExpression(parent) && endsTheTurn(planner, parent);
}
