import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../facts.js';
import { destinationOf, executorOf, pipelineOf } from '../flow/promise-flow.js';
import { calleeNameOf, calleeOf, isWritten, propertyOf, unwrap } from '../syntax/expressions.js';
import { awaitsIn, returnedBy } from '../syntax/functions.js';
import { globalNameOf, throughConstant, usesOf, variableOf } from '../syntax/scope.js';
import { ownNodesIn } from '../syntax/tree.js';
import { apiOf, functionCalledBy } from '../types/definitions.js';

export function isTimerCall(facts: Facts, call: ts.Node, name: 'setTimeout' | 'setInterval'): boolean {
  return (
    globalNameOf(calleeOf(call)) === name ||
    (calleeNameOf(call) === name && (apiOf(facts, call)?.startsWith('node:timers#') ?? false))
  );
}

/** `setTimeout` of `node:timers/promises`, under any name. */
export function isPromiseTimer(facts: Facts, call: ts.Node): boolean {
  return /^node:timers\/promises#(?:setTimeout|Scheduler\.wait)$/.test(apiOf(facts, call) ?? '');
}

/** The `setTimeout` call that a promise waits for, directly or through project functions that do nothing else. */
export function timerBehind(facts: Facts, promise: ts.Node, depth = 0): ts.CallExpression | undefined {
  const head = throughConstant(pipelineOf(throughConstant(promise)).head);
  const executor = executorOf(head);
  if (executor)
    return ownNodesIn(executor, SyntaxKind.CallExpression).find(call => isTimerCall(facts, call, 'setTimeout'));
  if (!ts.isCallExpression(head)) return undefined;
  if (isPromiseTimer(facts, head)) return head;
  const callee = depth < 4 ? functionCalledBy(facts, head) : undefined;
  const waits = callee ? awaitsIn(callee).map(wait => wait.expression) : [];
  const [only, another] = waits.length > 0 || !callee ? waits : returnedBy(callee);
  return only && !another ? timerBehind(facts, unwrap(only), depth + 1) : undefined;
}

/** Whether anything can stop a timer, or keep it from holding the process open. */
export function canBeStopped(facts: Facts, timer: ts.CallExpression): boolean {
  if (isPromiseTimer(facts, timer)) {
    const options = timer.arguments[calleeNameOf(timer) === 'wait' ? 1 : 2];
    return (
      options !== undefined &&
      (!ts.isObjectLiteralExpression(options) ||
        (propertyOf(options, 'signal') ?? propertyOf(options, 'ref')) !== undefined)
    );
  }
  const { kind, by } = destinationOf(timer);
  if (kind === 'dropped' || kind === 'returned' || kind === 'voided') return false;
  const variable = kind === 'local' ? by : ts.isBinaryExpression(by) ? variableOf(by.left) : undefined;
  return !variable || usesOf(variable).some(use => !isWritten(use));
}
