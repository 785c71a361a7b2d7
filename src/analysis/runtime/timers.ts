import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { PAUSE_NAME } from '../../knowledge/conventions.js';
import { CLOCKS } from '../../knowledge/platform.js';
import { CALLBACK_TIMERS_MODULE, PROMISE_TIMER, TIMER_RELEASE_OPTIONS } from '../../knowledge/runtime.js';
import type { Facts } from '../facts.js';
import { destinationOf, executorOf, pipelineOf } from '../flow/promise-flow.js';
import {
  argumentsOf,
  asMethodCall,
  calleeNameOf,
  calleeOf,
  isWritten,
  propertyOf,
  receiverOf,
  unwrap,
} from '../syntax/expressions.js';
import { awaitsIn, type FunctionNode, isInlineFunction, parametersOf, returnedBy } from '../syntax/functions.js';
import { globalNameOf, throughConstant, usesOf, variableOf } from '../syntax/scope.js';
import { nodesIn, ownNodesIn, syntaxFact } from '../syntax/tree.js';
import { apiOf, functionCalledBy } from '../types/definitions.js';

export function isTimerCall(facts: Facts, call: ts.Node, name: 'setTimeout' | 'setInterval'): boolean {
  if (calleeNameOf(call) !== name) return false;
  if (globalNameOf(calleeOf(call)) === name) return true;
  return apiOf(facts, call)?.startsWith(`${CALLBACK_TIMERS_MODULE}#`) ?? false;
}

/** `setTimeout` of `node:timers/promises`, under any name. */
export function isPromiseTimer(facts: Facts, call: ts.Node): boolean {
  return PROMISE_TIMER.test(apiOf(facts, call) ?? '');
}

const MOST_WRAPPERS = 4;

/** The `setTimeout` call that a promise waits for, directly or through project functions that do nothing else. */
export function timerBehind(facts: Facts, promise: ts.Node, wrappersPassed = 0): ts.CallExpression | undefined {
  const head = throughConstant(pipelineOf(throughConstant(promise)).head);
  const executor = executorOf(head);
  if (executor) return timerSetBy(facts, executor);
  if (!ts.isCallExpression(head)) return undefined;
  if (isPromiseTimer(facts, head)) return head;
  const wrapper = wrappersPassed < MOST_WRAPPERS ? functionCalledBy(facts, head) : undefined;
  const wrapped = wrapper && onlyWaitOf(wrapper);
  return wrapped && timerBehind(facts, wrapped, wrappersPassed + 1);
}

function timerSetBy(facts: Facts, executor: ts.Node): ts.CallExpression | undefined {
  return ownNodesIn(executor, SyntaxKind.CallExpression).find(call => isTimerCall(facts, call, 'setTimeout'));
}

/** The one thing that a function awaits or, if it awaits nothing, returns. */
const onlyWaitOf = syntaxFact((fn: FunctionNode): ts.Node | undefined => {
  const awaited = awaitsIn(fn).map(wait => wait.expression);
  const [only, another] = awaited.length > 0 ? awaited : returnedBy(fn);
  return only && !another ? unwrap(only) : undefined;
});

/** Whether anything can stop a timer, or keep it from holding the process open. */
export function canBeStopped(facts: Facts, timer: ts.CallExpression): boolean {
  return isPromiseTimer(facts, timer) ? mayHaveReleaseOption(timer) : isHandleKept(timer);
}

function mayHaveReleaseOption(timer: ts.CallExpression): boolean {
  // `scheduler.wait(delay, options)`, but `setTimeout(delay, value, options)`.
  const options = timer.arguments[calleeNameOf(timer) === 'wait' ? 1 : 2];
  if (!options) return false;
  return !ts.isObjectLiteralExpression(options) || TIMER_RELEASE_OPTIONS.some(name => propertyOf(options, name));
}

function isHandleKept(timer: ts.CallExpression): boolean {
  const { kind, by } = destinationOf(timer);
  if (kind === 'dropped' || kind === 'returned' || kind === 'voided') return false;
  if (kind === 'local') return isEverRead(by);
  const variable = ts.isBinaryExpression(by) ? variableOf(by.left) : undefined;
  return !variable || isEverRead(variable);
}

const isEverRead = syntaxFact((variable: ts.Node): boolean => usesOf(variable).some(use => !isWritten(use)));

/** Whether a node reads the time. */
export function isClock(node: ts.Node): boolean {
  const callee = calleeOf(node);
  if (!callee) return false;
  if (ts.isNewExpression(node)) return globalNameOf(callee) === 'Date' && argumentsOf(node).length === 0;
  const getTime = asMethodCall(node, 'getTime');
  return getTime ? isClock(receiverOf(getTime)) : CLOCKS.has(callee.getText());
}

/** `delay(100)` from a package. With a second argument it may take a signal. */
export function isPause(facts: Facts, call: ts.Node): boolean {
  if (!ts.isCallExpression(call) || call.arguments.length !== 1) return false;
  return PAUSE_NAME.test(calleeNameOf(call) ?? '') && !isPromiseTimer(facts, call);
}

/** Whether a call only lets time pass. A toast that lasts for some seconds has a timer too, but is there for more. */
export function isSleep(facts: Facts, call: ts.Node, wrappersPassed = 0): boolean {
  const executor = executorOf(call);
  if (executor) return onlySetsTimer(facts, executor);
  if (!ts.isCallExpression(call) || call.arguments.some(isInlineFunction)) return false;
  if (isPromiseTimer(facts, call)) return true;
  const wrapper = functionCalledBy(facts, call);
  if (!wrapper) return isPause(facts, call);
  const wrapped = wrappersPassed < MOST_WRAPPERS && hasOneStatement(wrapper) ? onlyWaitOf(wrapper) : undefined;
  return wrapped !== undefined && isSleep(facts, wrapped, wrappersPassed + 1);
}

function onlySetsTimer(facts: Facts, executor: ts.Node): boolean {
  if (!isInlineFunction(executor) || !hasOneStatement(executor) || !timerSetBy(facts, executor)) return false;
  const [resolve] = parametersOf(executor);
  const isStep = (call: ts.CallExpression): boolean =>
    isTimerCall(facts, call, 'setTimeout') || variableOf(call.expression) === resolve;
  return nodesIn(executor, SyntaxKind.CallExpression).every(isStep);
}

function hasOneStatement({ body }: FunctionNode): boolean {
  if (!body || !ts.isBlock(body)) return body !== undefined;
  return body.statements.length === 1 && !body.statements.some(ts.isIfStatement);
}
