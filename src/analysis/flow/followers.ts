import * as ts from 'typescript/ast';
import { writeTargetOf } from '../syntax/expressions.js';
import { awaitsIn } from '../syntax/functions.js';
import { staticMethodOf } from '../syntax/scope.js';
import { cleanUpFor, statementOf } from '../syntax/statements.js';
import { containerOf, ownNodesIn, syntaxFact } from '../syntax/tree.js';
import type { Step } from './graph.js';
import { allSteps, at, findPath, stepsAt } from './paths.js';

// What comes after a call shows whether its author took it for finished.

/** Whether more of a function's own work follows a call. */
export function hasCodeAfter(call: ts.Node): boolean {
  return cleanUpFor(call) !== undefined || workAfter(call) !== undefined;
}

/** The same, or the function goes on to give a value. */
export function hasCodeOrResultAfter(call: ts.Node): boolean {
  const returns = ownNodesIn(containerOf(call), ts.SyntaxKind.ReturnStatement);
  return hasCodeAfter(call) || returns.some(({ pos, expression }) => pos >= call.end && expression !== undefined);
}

/** The next call or write. */
export function workAfter(call: ts.Node): ts.Node | undefined {
  return findPath({ from: stepsAt(call), to: doesWork })?.end.node;
}

/** `fill(reply); return reply.status` reads what the call was to write. */
export function hasAnswerAfter(call: ts.Node): boolean {
  if (!ts.isExpressionStatement(call.parent)) return false;
  const results = ownNodesIn(containerOf(call), ts.SyntaxKind.ReturnStatement).flatMap(each => each.expression ?? []);
  return findPath({ from: stepsAt(call), to: at(...results.filter(ts.isAccessExpression)) }) !== undefined;
}

function doesWork({ kind, node }: Step): boolean {
  return kind === 'run' && (ts.isCallOrNewExpression(node) || writeTargetOf(node) !== undefined);
}

/** The next await, or the end of the process: a step that is meant to come after all before it. */
export function milestoneAfter(call: ts.Node): ts.Node | undefined {
  return milestonesIn(containerOf(call)).length === 0
    ? undefined
    : findPath({ from: stepsAt(call), to: isMilestone })?.end.node;
}

const milestonesIn = syntaxFact((container: ts.Node): Step[] => allSteps(container).filter(isMilestone));

function isMilestone({ kind, node }: Step): boolean {
  if (kind === 'suspend') return !ts.isYieldExpression(node);
  return kind === 'run' && staticMethodOf(node, 'process') === 'exit';
}

/** The same, if it is in the very next statement, so that the two read as steps of one sequence. */
export function milestoneRightAfter(call: ts.Node): ts.Node | undefined {
  const statement = statementOf(call);
  const milestone = statement && milestoneAfter(call);
  return milestone && statementOf(milestone)?.pos === statement.end ? milestone : undefined;
}

/** Whether a `try` block can have awaited something by the time that it gets to a node. */
export function followsAwaitIn({ tryBlock }: ts.TryStatement, node: ts.Node): boolean {
  return findPath({ from: awaitsIn(tryBlock).flatMap(stepsAt), to: at(node) }) !== undefined;
}
