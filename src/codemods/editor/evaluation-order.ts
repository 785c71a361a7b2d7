import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import {
  asLogical,
  asPlainAssignment,
  isLogicalAssignment,
  isPrimitiveLiteral,
  rootOf,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import { isInlineFunction } from '../../analysis/syntax/functions.js';
import { isReassigned, variableOf } from '../../analysis/syntax/scope.js';
import { childrenOf } from '../../analysis/syntax/tree.js';

// Whether work can move out of its expression, into statements put in front.

/** Whether evaluating an expression earlier or later can make no difference. */
export function isInert(expression: ts.Node): boolean {
  const node = unwrap(expression);
  if (isFixedValue(node) || isNeverEvaluated(node)) return true;
  if (ts.isIdentifier(node)) {
    const variable = variableOf(node);
    return !variable || !isReassigned(variable);
  }
  return onlyGathersValues(node) && childrenOf(node).every(isInert);
}

function isFixedValue(node: ts.Node): boolean {
  if (ts.isPrefixUnaryExpression(node)) return ts.isNumericLiteral(node.operand);
  return isPrimitiveLiteral(node) || isInlineFunction(node) || node.kind === SyntaxKind.ThisKeyword;
}

function isNeverEvaluated(node: ts.Node): boolean {
  const isToken = !ts.isExpression(node) && childrenOf(node).length === 0;
  return isToken || ts.isTypeNode(node);
}

function onlyGathersValues(node: ts.Node): boolean {
  if (ts.isArrayLiteralExpression(node) || ts.isObjectLiteralExpression(node)) return true;
  return ts.isPropertyAssignment(node) || ts.isShorthandPropertyAssignment(node);
}

/**
 * The statement that always evaluates a node, and before it nothing that could matter: the node's work can then be done
 * in statements put in front. `isHarmless` widens what may come before.
 */
export function statementStartingWith(
  node: ts.Node,
  isHarmless: (earlier: ts.Node) => boolean = isInert,
): ts.Statement | undefined {
  for (let child = node; ; child = child.parent) {
    const { parent } = child;
    if (runsApartFromItsStatement(parent)) return undefined;
    if (ts.isStatement(parent)) return repeatsItsHead(parent) ? undefined : parent;
    if (mayBeSkipped(child)) return undefined;
    if (!evaluatedBefore(child).every(earlier => isOnlyNamed(earlier) || isHarmless(earlier))) return undefined;
  }
}

function runsApartFromItsStatement(node: ts.Node): boolean {
  if (ts.isFunctionLikeDeclaration(node) || ts.isClassElement(node)) return true;
  const holdsDefaultValue = ts.isParameterDeclaration(node) || ts.isBindingElement(node);
  return holdsDefaultValue || ts.isCaseClause(node);
}

function repeatsItsHead(statement: ts.Statement): boolean {
  return ts.isWhileStatement(statement) || ts.isDoStatement(statement) || ts.isForStatement(statement);
}

/** Whether a node's parent can be evaluated without it. */
function mayBeSkipped(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isConditionalExpression(parent)) return parent.condition !== node;
  if (ts.isBinaryExpression(parent)) return parent.right === node && shortCircuits(parent);
  return ts.isOptionalChain(parent) && parent.expression !== node;
}

function shortCircuits(expression: ts.BinaryExpression): boolean {
  return asLogical(expression) !== undefined || isLogicalAssignment(expression);
}

/** The parts of a node's parent that are evaluated before it. */
function evaluatedBefore(node: ts.Node): readonly ts.Node[] {
  if (ts.isVariableDeclaration(node.parent)) return [];
  const siblings = childrenOf(node.parent);
  return siblings.slice(0, siblings.indexOf(node));
}

/** Whether a node only says what is called, or what is assigned to. */
function isOnlyNamed(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isCallExpression(parent)) return parent.expression === node && isInert(rootOf(node));
  if (asPlainAssignment(parent)?.left !== node) return false;
  if (ts.isPropertyAccessExpression(node)) return isInert(node.expression);
  return ts.isIdentifier(node);
}
