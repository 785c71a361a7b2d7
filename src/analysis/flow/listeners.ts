import * as ts from 'typescript/ast';
import { LISTENER_METHODS } from '../../knowledge/platform.js';
import type { Facts } from '../facts.js';
import { executorOf, pipelineOf } from './promise-flow.js';
import { asMethodCall, asPlainAssignment, calleeNameOf, lastNameOf } from '../syntax/expressions.js';
import { isInlineFunction, returnedBy } from '../syntax/functions.js';
import { nodesIn } from '../syntax/tree.js';
import { functionCalledBy } from '../types/definitions.js';
import { callIs } from '../types/library-table.js';

/** Whether a promise only waits for an event, and so has to be made before whatever triggers that event. */
export function onlyListens(facts: Facts, promise: ts.Node, depth = 0): boolean {
  const { head } = pipelineOf(promise);
  const executor = executorOf(head);
  if (executor) return isInlineFunction(executor) && wiresListeners(executor);
  if (callIs(facts, head, 'listens') || /^wait(?:For|Until)[A-Z]/.test(calleeNameOf(head) ?? '')) return true;
  const callee = depth < 2 ? functionCalledBy(facts, head) : undefined;
  const results = callee ? returnedBy(callee) : [];
  return (
    results.length > 0 &&
    results.every(result => onlyListens(facts, ts.isAwaitExpression(result) ? result.expression : result, depth + 1))
  );
}

function wiresListeners(executor: ts.Node): boolean {
  return (
    nodesIn(executor, ts.SyntaxKind.CallExpression).some(call => asMethodCall(call, LISTENER_METHODS)) ||
    nodesIn(executor, ts.SyntaxKind.BinaryExpression).some(node =>
      lastNameOf(asPlainAssignment(node)?.left)?.startsWith('on'),
    )
  );
}
