import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Facts, fact } from './facts.js';
import { type Slot, slotOf } from './slots.js';
import { alternativesOf, argumentsOf, asMethodCall, asPlainAssignment, isReference, typeNodeOf, valueOfProperty } from './syntax/expressions.js';
import { enclosingFunction, isAsync, isFunction, isInlineFunction, returnedBy } from './syntax/functions.js';
import { constantValueOf, variableOf } from './syntax/scope.js';
import type { Kind } from './syntax/tree.js';
import { functionOf } from './types/definitions.js';
import { valueIs } from './types/library-table.js';
import { isPrimitiveTypeNode, isPromise, returnsPromise } from './types/promise-types.js';

/** The kinds of node that put values into slots. */
export const SLOT_FILLER_KINDS = [
  SyntaxKind.CallExpression, SyntaxKind.NewExpression, SyntaxKind.PropertyAssignment, SyntaxKind.ShorthandPropertyAssignment,
  SyntaxKind.MethodDeclaration, SyntaxKind.VariableDeclaration, SyntaxKind.PropertyDeclaration, SyntaxKind.BinaryExpression,
  SyntaxKind.ReturnStatement, SyntaxKind.ArrowFunction, SyntaxKind.JsxExpression,
] as const satisfies readonly Kind[];

/** The values that a node puts into slots, where a type may be expected of them. */
function slottedBy(node: ts.Node): readonly ts.Node[] {
  if (ts.isCallOrNewExpression(node)) return argumentsOf(node);
  if (ts.isObjectLiteralElementLike(node)) return ts.isObjectLiteralExpression(node.parent) ? [valueOfProperty(node)] : [];
  if (ts.isVariableDeclaration(node) || ts.isPropertyDeclaration(node)) return node.type && node.initializer ? [node.initializer] : [];
  if (ts.isJsxExpression(node)) return node.expression && ts.isJsxAttribute(node.parent) ? [node.expression] : [];
  if (ts.isArrowFunction(node)) return ts.isBlock(node.body) || isPrimitiveTypeNode(node.type) ? [] : [node.body];
  if (ts.isReturnStatement(node)) {
    const fn = enclosingFunction(node);
    return node.expression && fn && (fn.type ? !isPrimitiveTypeNode(fn.type) : isInlineFunction(fn)) ? [node.expression] : [];
  }
  const assignment = asPlainAssignment(node);
  return assignment ? [assignment.right] : [];
}

/** Rules out by syntax alone, to spare the compiler a question. */
function couldBeFunction(value: ts.Node): boolean {
  if (isFunction(value)) return true;
  if (!isReference(value)) return asMethodCall(value, 'bind') !== undefined;
  const variable = variableOf(value);
  if (!variable) return !ts.isIdentifier(value) || value.text !== 'undefined';
  const type = isFunction(variable) ? undefined : typeNodeOf(variable);
  if (type) return !isPrimitiveTypeNode(type) && !ts.isArrayTypeNode(type) && !ts.isTupleTypeNode(type);
  const constant = constantValueOf(variable);
  return !ts.isClassDeclaration(variable) && (!constant || isFunction(constant) || isReference(constant) || ts.isCallExpression(constant) || ts.isConditionalExpression(constant));
}

/** The functions, inline or by reference, that a node puts into slots. */
export function callbacksSlottedBy(node: ts.Node): ts.Node[] {
  const expand = (value: ts.Node): ts.Node[] => alternativesOf(value).flatMap(each => (ts.isArrayLiteralExpression(each) ? each.elements.flatMap(expand) : [each]));
  return slottedBy(node).flatMap(expand).filter(couldBeFunction);
}

export interface AsyncCallback {
  readonly value: ts.Node;
  readonly slot: Slot;
}

/** The promise-returning functions that a node puts into slots. */
export const asyncCallbacksSlottedBy = fact((facts, node: ts.Node): AsyncCallback[] => facts.questions.within(
  callbacksSlottedBy(node),
  value => (returnsPromise(facts, value) && !returnsOnlySafePromises(facts, value) ? [{ value, slot: slotOf(facts, value) }] : []),
).flat());

function returnsOnlySafePromises(facts: Facts, value: ts.Node): boolean {
  const fn = functionOf(facts, value);
  const promises = fn && !isAsync(fn) ? returnedBy(fn).flatMap(alternativesOf).filter(result => isPromise(facts, result)) : [];
  return promises.length > 0 && promises.every(promise => valueIs(facts, promise, 'safe-to-float'));
}
