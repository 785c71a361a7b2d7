import * as ts from 'typescript/ast';
import { LISTENER_PROPERTY_PREFIX, WAITER_NAME } from '../../knowledge/conventions.js';
import { LISTENER_METHODS } from '../../knowledge/platform.js';
import type { Facts } from '../facts.js';
import { executorOf, pipelineOf } from './promise-flow.js';
import { asMethodCall, asPlainAssignment, calleeNameOf, lastNameOf } from '../syntax/expressions.js';
import { isInlineFunction, returnedBy } from '../syntax/functions.js';
import { nodesIn } from '../syntax/tree.js';
import { functionCalledBy } from '../types/definitions.js';
import { callIs } from '../types/library-table.js';

const MOST_WRAPPERS = 2;

/** Whether a promise only waits for an event, and so has to be made before whatever triggers that event. */
export function onlyListens(facts: Facts, promise: ts.Node, wrappersPassed = 0): boolean {
  const { head } = pipelineOf(promise);
  const executor = executorOf(head);
  if (executor) return isInlineFunction(executor) && wiresListeners(executor);
  if (callIs(facts, head, 'listens') || WAITER_NAME.test(calleeNameOf(head) ?? '')) return true;
  const wrapper = wrappersPassed < MOST_WRAPPERS ? functionCalledBy(facts, head) : undefined;
  if (!wrapper) return false;
  const results = returnedBy(wrapper).map(result => (ts.isAwaitExpression(result) ? result.expression : result));
  return results.length > 0 && results.every(result => onlyListens(facts, result, wrappersPassed + 1));
}

function wiresListeners(executor: ts.Node): boolean {
  const calls = nodesIn(executor, ts.SyntaxKind.CallExpression);
  if (calls.some(call => asMethodCall(call, LISTENER_METHODS))) return true;
  return nodesIn(executor, ts.SyntaxKind.BinaryExpression).some(assignsListener);
}

function assignsListener(node: ts.Node): boolean {
  const name = lastNameOf(asPlainAssignment(node)?.left);
  return name !== undefined && name.startsWith(LISTENER_PROPERTY_PREFIX);
}
