import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isAsync } from '../../analysis/syntax/functions.js';
import { definitionOf, functionCalledBy } from '../../analysis/types/definitions.js';
import { includesNullish } from '../../analysis/types/promise-types.js';
import { isAny } from '../../analysis/types/types.js';
import { isInert } from '../editor/evaluation-order.js';

/** Whether the head of a pipeline may throw before there is a promise that could reject. */
export function mayThrowAtOnce(facts: Facts, head: ts.Node): boolean {
  if (!ts.isCallExpression(head)) return !cannotThrow(facts, head);
  const callee = functionCalledBy(facts, head);
  if (!callee || !isAsync(callee)) return true;
  return ![head.expression, ...head.arguments].every(operand => cannotThrow(facts, operand));
}

function cannotThrow(facts: Facts, node: ts.Node): boolean {
  if (ts.isObjectLiteralExpression(node)) return node.properties.every(property => isSafeProperty(facts, property));
  if (ts.isPropertyAccessExpression(node)) return isSafeAccess(facts, node);
  return ts.isIdentifier(node) || isInert(node);
}

function isSafeProperty(facts: Facts, property: ts.Node): boolean {
  if (ts.isShorthandPropertyAssignment(property)) return true;
  if (!ts.isPropertyAssignment(property) || ts.isComputedPropertyName(property.name)) return false;
  return cannotThrow(facts, property.initializer);
}

function isSafeAccess(facts: Facts, access: ts.PropertyAccessExpression): boolean {
  if (!cannotThrow(facts, access.expression)) return false;
  const owner = facts.typeOf(access.expression);
  if (isAny(owner) || includesNullish(facts, owner)) return false;
  return definitionOf(facts, access).node?.kind !== SyntaxKind.GetAccessor;
}
