import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { DISPATCHER_NAME } from '../../knowledge/conventions.js';
import { groupBy } from '../../support/collections.js';
import type { Facts } from '../facts.js';
import { calleeNameOf, calleeOf, isMethodCall, stringValueOf } from '../syntax/expressions.js';
import { containerOf, nodesIn, ownNodesIn, syntaxFact } from '../syntax/tree.js';
import { isPromise } from '../types/promise-values.js';
import { hasCodeAfter } from './followers.js';
import { isAwaitedOrReturned } from './promise-flow.js';

// What a file does with its other calls tells a forgotten `await` from one that was left out on purpose.

/** The file awaits this callee more often than not. As often will do if there is code for it to come before. */
export function isUsuallyAwaited(call: ts.Node): boolean {
  const { calls, awaited } = tallyOf(call);
  const lead = awaited * 2 - calls.length;
  return awaited > 0 && (lead > 0 || (lead === 0 && hasCodeAfter(call)));
}

/** Fewer may be slips. */
const FEWEST_CALLS_OF_HABIT = 3;

const FEWEST_DROPS_PER_WAIT = 5;

/** The file calls this callee again and again, and hardly ever waits for it. */
export function isDroppedByHabit(call: ts.Node): boolean {
  const { calls, awaited } = tallyOf(call);
  const dropped = calls.length - awaited;
  return dropped >= FEWEST_CALLS_OF_HABIT && dropped >= awaited * FEWEST_DROPS_PER_WAIT;
}

export function isAwaitedAgainAndAgain(call: ts.Node): boolean {
  return tallyOf(call).awaited > 1;
}

/** Whether the function around a dropped call is there to set many kinds of work going. */
export function startsManyThings(facts: Facts, call: ts.Node): boolean {
  const kinds = [...droppedCallsIn(containerOf(call)).values()];
  if (kinds.length < FEWEST_CALLS_OF_HABIT) return false;
  return kinds.filter(([first]) => first && isPromise(facts, first)).length >= FEWEST_CALLS_OF_HABIT;
}

const droppedCallsIn = syntaxFact((container: ts.Node): ReadonlyMap<string, readonly ts.Node[]> => {
  const dropped = ownNodesIn(container, SyntaxKind.ExpressionStatement).map(({ expression }) => expression);
  return groupBy(dropped.filter(isNamedCall), operationOf);
});

/** `callee` is spelt as in the file. */
export function callsOf(file: ts.SourceFile, callee: string): readonly ts.Node[] {
  return talliesIn(file).get(callee)?.calls ?? [];
}

interface Tally {
  readonly calls: readonly ts.Node[];
  readonly awaited: number;
}

function tallyOf(call: ts.Node): Tally {
  return talliesIn(call.getSourceFile()).get(operationOf(call)) ?? tally([]);
}

function tally(calls: readonly ts.Node[]): Tally {
  return { calls, awaited: calls.filter(isAwaitedOrReturned).length };
}

const talliesIn = syntaxFact((file: ts.SourceFile): ReadonlyMap<string, Tally> => {
  const byOperation = groupBy(nodesIn(file, SyntaxKind.CallExpression).filter(isNamedCall), operationOf);
  return new Map([...byOperation].map(([operation, calls]) => [operation, tally(calls)]));
});

function isNamedCall(node: ts.Node): boolean {
  return ts.isCallExpression(node) && (ts.isIdentifier(node.expression) || isMethodCall(node));
}

/** The text of a callee. That `dispatch('load')` is awaited says nothing about `dispatch('notify')`. */
function operationOf(call: ts.Node): string {
  const callee = calleeOf(call)?.getText() ?? '';
  if (!ts.isCallExpression(call) || !DISPATCHER_NAME.test(calleeNameOf(call) ?? '')) return callee;
  return `${callee}(${stringValueOf(call.arguments[0]) ?? ''})`;
}
