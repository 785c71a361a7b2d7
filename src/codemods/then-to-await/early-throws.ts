import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { TypeFlags } from 'typescript/sync';
import { type Facts, recursiveFact } from '../../analysis/facts.js';
import { executorOf, pipelineOf } from '../../analysis/flow/promise-flow.js';
import { unwrap } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, isAsync, returnedBy } from '../../analysis/syntax/functions.js';
import { apiOf, definitionOf, functionCalledBy } from '../../analysis/types/definitions.js';
import { includesNullish } from '../../analysis/types/promise-types.js';
import { isAny, isObjectLike, isOpaque, membersOf } from '../../analysis/types/types.js';
import { factsAt } from '../../analysis/untyped/sources.js';
import { NEVER_THROWS_AT_ONCE } from '../../knowledge/frameworks.js';
import { PATH_FUNCTION } from '../../knowledge/twins.js';
import { isInert } from '../editor/evaluation-order.js';

/** Whether the head of a pipeline may throw before there is a promise that could reject. */
export function mayThrowAtOnce(facts: Facts, head: ts.Node): boolean {
  return !cannotThrow(facts, head);
}

function cannotThrow(facts: Facts, expression: ts.Node): boolean {
  const node = unwrap(expression);
  if (ts.isCallExpression(node)) return isSafeCall(facts, node);
  if (ts.isObjectLiteralExpression(node)) return node.properties.every(property => isSafeProperty(facts, property));
  if (ts.isArrayLiteralExpression(node)) return node.elements.every(element => cannotThrow(facts, element));
  if (ts.isTemplateExpression(node)) return node.templateSpans.every(span => isSafeText(facts, span.expression));
  if (ts.isPropertyAccessExpression(node)) return isSafeAccess(facts, node);
  const executor = executorOf(node);
  return ts.isIdentifier(node) || isInert(executor ?? node);
}

function isSafeCall(facts: Facts, call: ts.CallExpression): boolean {
  if (!call.arguments.every(argument => cannotThrow(facts, argument))) return false;
  if (call.expression.kind === SyntaxKind.ImportKeyword) return true;
  if (!cannotThrow(facts, call.expression)) return false;
  const api = apiOf(facts, call);
  if (api && PATH_FUNCTION.test(api)) return call.arguments.every(argument => isString(facts, argument));
  if (api) return NEVER_THROWS_AT_ONCE.test(api) || pipelineOf(call).links.length > 0;
  const callee = functionCalledBy(facts, call);
  if (!callee) return false;
  return isAsync(callee) || onlyReturnsSafely(factsAt(facts.codebase, callee), facts.codebase.ownNode(callee));
}

function isString(facts: Facts, value: ts.Node): boolean {
  return membersOf(facts, facts.typeOf(value)).every(({ flags }) => flags & TypeFlags.StringLike);
}

/** As `const sleep = ms => new Promise(…)` does. */
const onlyReturnsSafely: (facts: Facts, fn: FunctionNode) => boolean = recursiveFact((facts, fn: FunctionNode) => {
  const [result] = returnedBy(fn);
  if (!result || !fn.body || !fn.parameters.every(isPlainParameter)) return false;
  const isAllOfBody = !ts.isBlock(fn.body) || fn.body.statements[0] === result.parent;
  return isAllOfBody && cannotThrow(facts, result);
}, false);

function isPlainParameter({ name, initializer }: ts.ParameterDeclaration): boolean {
  return ts.isIdentifier(name) && (!initializer || isInert(initializer));
}

function isSafeProperty(facts: Facts, property: ts.Node): boolean {
  if (ts.isShorthandPropertyAssignment(property)) return true;
  if (!ts.isPropertyAssignment(property) || ts.isComputedPropertyName(property.name)) return false;
  return cannotThrow(facts, property.initializer);
}

/** An object's conversion to text runs code of its own. */
function isSafeText(facts: Facts, value: ts.Node): boolean {
  const isPrimitive = membersOf(facts, facts.typeOf(value)).every(type => !isObjectLike(type) && !isOpaque(type));
  return isPrimitive && cannotThrow(facts, value);
}

function isSafeAccess(facts: Facts, access: ts.PropertyAccessExpression): boolean {
  if (!cannotThrow(facts, access.expression)) return false;
  const owner = facts.typeOf(access.expression);
  if (isAny(owner) || includesNullish(facts, owner)) return false;
  return definitionOf(facts, access).node?.kind !== SyntaxKind.GetAccessor;
}
