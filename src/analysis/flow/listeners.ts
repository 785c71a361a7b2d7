import * as ts from 'typescript/ast';
import { LISTENER_PROPERTY_PREFIX, WAITER_NAME } from '../../knowledge/conventions.js';
import { ERROR_EVENT } from '../../knowledge/emitters.js';
import { LISTENER_METHODS } from '../../knowledge/platform.js';
import { groupBy } from '../../support/collections.js';
import type { Facts } from '../facts.js';
import { executorOf, pipelineOf } from './promise-flow.js';
import {
  asMethodCall,
  asPlainAssignment,
  calleeNameOf,
  isMethodCall,
  lastNameOf,
  type MethodCall,
  receiverOf,
  stringValueOf,
} from '../syntax/expressions.js';
import { isInlineFunction, returnedBy } from '../syntax/functions.js';
import { containerOf, nodesIn, ownNodesIn, syntaxFact } from '../syntax/tree.js';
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

/** `job.on('error', …); job.run()`: the listeners take in what the call does, and may have to let it go on. */
export function reportsToListeners(call: ts.Node): boolean {
  if (!isMethodCall(call)) return false;
  const registrations = registrationsIn(containerOf(call)).get(receiverOf(call).getText()) ?? [];
  return registrations.some(registration => stringValueOf(registration.arguments[0]) === ERROR_EVENT);
}

const registrationsIn = syntaxFact((container: ts.Node): ReadonlyMap<string, readonly MethodCall[]> => {
  const calls = ownNodesIn(container, ts.SyntaxKind.CallExpression);
  const registrations = calls.flatMap(call => asMethodCall(call, LISTENER_METHODS) ?? []);
  return groupBy(registrations, registration => receiverOf(registration).getText());
});
