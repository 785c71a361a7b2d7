// A Promise executor and the callback of a known operation run once, and nobody looks at their result. Their body may
// await if its failure goes where a throw went, and if nothing can tell that it now ends later.

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isEventName } from '../../analysis/callbacks/events.js';
import type { Facts } from '../../analysis/facts.js';
import { executorOf, isAwaitedOrReturned } from '../../analysis/flow/promise-flow.js';
import { calleeNameOf, hostCallOf, invocationOf, isWritten, quote, rootOf } from '../../analysis/syntax/expressions.js';
import {
  enclosingFunctions,
  type FunctionNode,
  isAsync,
  isGenerator,
  isInlineFunction,
  parametersOf,
} from '../../analysis/syntax/functions.js';
import { usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { containerOf, contains, ownNodesIn } from '../../analysis/syntax/tree.js';
import { COMPLETION_CALLBACK_NAME } from '../../knowledge/conventions.js';
import { LISTENER_METHODS } from '../../knowledge/platform.js';
import { runInAsyncFunction } from '../editor/async-bodies.js';
import { addParameter } from '../editor/signatures.js';
import { typingOf } from '../editor/typing.js';
import type { Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { type Helper, useHelper } from '../unblock/file-helper.js';
import { endsOperation } from './operation-ends.js';

export type Continuation = FunctionNode & { readonly body: ts.Node };

export function isContinuation(facts: Facts, fn: ts.Node): fn is Continuation {
  if (!isInlineFunction(fn) || isAsync(fn) || isGenerator(fn)) return false;
  // A function with a name of its own may call itself.
  if (ts.isFunctionExpression(fn) && usesOf(fn).length > 0) return false;
  return promiseMadeBy(fn) !== undefined || endsOperation(facts, fn);
}

function promiseMadeBy(fn: ts.Node): ts.Node | undefined {
  const call = hostCallOf(fn)?.call;
  return call && executorOf(call) === fn ? call : undefined;
}

export function allowAwaitInContinuation(planner: Planner, fn: Continuation): Plan {
  requireSameOrder(fn);
  if (promiseMadeBy(fn)) return planExecutor(planner, fn);
  const { name, requires } = useHelper(planner, fn, uncaughtHelper(planner, fn.getSourceFile()));
  return { edits: [runInAsyncFunction(fn.body, name)], requires };
}

function planExecutor({ names }: Planner, executor: Continuation): Plan {
  const parameters = parametersOf(executor);
  if (parameters.some(({ name, dotDotDotToken }) => dotDotDotToken || !ts.isIdentifier(name)))
    throw new Refusal(executor, 'the Promise executor has no name for `reject`', 'Give it one, and run this again.');
  const missing = ['resolve', 'reject'].slice(parameters.length).map(name => names.within(executor, name));
  const [, reject = ''] = [...parameters.map(({ name }) => name.getText()), ...missing];
  const added = missing.length > 0 ? [addParameter(executor, missing.join(', '))] : [];
  return { edits: [runInAsyncFunction(executor.body, reject), ...added] };
}

function uncaughtHelper(planner: Planner, file: ts.SourceFile): Helper {
  const typing = typingOf(planner.factsAt(file), file);
  const linesFor = (name: string): string[] => [
    ...(typing === 'comments' ? ['/** @param {unknown} error */'] : []),
    `function ${name}${typing === 'code' ? '(error: unknown): void' : '(error)'} {`,
    '  queueMicrotask(() => {',
    '    throw error;',
    '  });',
    '}',
  ];
  return { names: ['throwUncaught'], linesFor, imports: [] };
}

function requireSameOrder(fn: Continuation): void {
  const promise = promiseMadeBy(fn);
  const refuse = (at: ts.Node | undefined, fault: string): void => {
    if (!at) return;
    const subject = promise ? 'a Promise executor' : 'the callback of an operation';
    const reason = `${subject} cannot await here: ${quote(at)} ${fault}`;
    throw new Refusal(at, reason, 'Turn it into an async function by hand, and run this again.');
  };
  if (promise && !isAwaitedOrReturned(promise)) refuse(promise, 'is not awaited or returned at once');
  refuse(subscriptionIn(fn), 'could miss an event');
  refuse(outerWriteIn(fn), 'would be set later than other code may expect');
  refuse(earlyAnswerIn(fn), 'answers before the work has ended');
}

function subscriptionIn(fn: ts.Node): ts.Node | undefined {
  const call = ownNodesIn(fn, SyntaxKind.CallExpression).find(each => LISTENER_METHODS.has(calleeNameOf(each) ?? ''));
  const accesses = ownNodesIn(fn, SyntaxKind.PropertyAccessExpression);
  return call ?? accesses.find(access => isWritten(access) && isEventName(access.name.text));
}

function outerWriteIn(fn: ts.Node): ts.Node | undefined {
  const isOwn = (place: ts.Node): boolean => {
    const variable = variableOf(rootOf(place));
    return variable !== undefined && contains(fn, variable);
  };
  const variables = ownNodesIn(fn, SyntaxKind.Identifier).filter(name => variableOf(name));
  const members = [
    ...ownNodesIn(fn, SyntaxKind.PropertyAccessExpression),
    ...ownNodesIn(fn, SyntaxKind.ElementAccessExpression),
  ];
  return [...variables, ...members].find(place => isWritten(place) && !isOwn(place));
}

/** A mention of `resolve`, `reject` or a caller's callback, with code to run after it. */
function earlyAnswerIn(fn: Continuation): ts.Node | undefined {
  const answers = [...new Set([fn, ...enclosingFunctions(fn)])].flatMap(parametersOf).filter(isAnswer);
  return answers.flatMap(usesOf).find(use => contains(fn.body, use) && !isLastIn(fn, use));
}

function isAnswer(parameter: ts.ParameterDeclaration): boolean {
  if (promiseMadeBy(parameter.parent) || COMPLETION_CALLBACK_NAME.test(parameter.name.getText())) return true;
  return usesOf(parameter).some(invocationOf);
}

/** Whether the function ends with the statement of its own that holds a node. */
function isLastIn(fn: Continuation, node: ts.Node): boolean {
  let hasLeft = false;
  for (let inner = node; inner !== fn.body; inner = inner.parent) {
    const { parent } = inner;
    if (containerOf(inner) !== fn) continue;
    if (ts.isTryStatement(parent) && parent.finallyBlock) return false;
    hasLeft ||= ts.isReturnStatement(inner);
    if (hasLeft || !ts.isStatement(inner)) continue;
    if (!ts.isBlock(parent) && !ts.isIfStatement(parent) && !ts.isTryStatement(parent) && !ts.isCatchClause(parent))
      return false;
    const next = ts.isBlock(parent) ? parent.statements.find(statement => statement.pos >= inner.end) : undefined;
    hasLeft = next !== undefined && ts.isReturnStatement(next) && !next.expression;
    if (next && !hasLeft) return false;
  }
  return true;
}
