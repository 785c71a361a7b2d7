import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isBinary, stringValueOf, withoutParentheses } from '../syntax/expressions.js';
import { isFunction } from '../syntax/functions.js';
import { statementsOf } from '../syntax/statements.js';
import { childrenOf, contains, ownAncestorsOf } from '../syntax/tree.js';

// Whether a call is the last thing that its function does. These go by the shape of the statements, not by the
// control-flow graph, since a rewrite must be able to put `return` or `throw` in the very place of the call.

/** The statement, or the concise body of an arrow, that does nothing but make a call, perhaps as one arm of a `?:`. */
export function placeOf(call: ts.Node): ts.Node | undefined {
  const { parent } = call;
  if (ts.isExpressionStatement(parent) || ts.isReturnStatement(parent)) return presenceTestAround(parent) ?? parent;
  if (ts.isArrowFunction(parent)) return call;
  if (ts.isConditionalExpression(parent)) return parent.condition === call ? undefined : placeOf(parent);
  return ts.isParenthesizedExpression(parent) || guardedCallIn(parent) === call ? placeOf(parent) : undefined;
}

function presenceTestAround(statement: ts.Node): ts.Node | undefined {
  const branch = ts.isBlock(statement.parent) ? statement.parent : statement;
  return guardedCallIn(branch.parent) && branch.parent;
}

/** The call in `if (callback) callback(…)` and in `callback && callback(…)`. */
export function guardedCallIn(node: ts.Node): ts.Node | undefined {
  const [test, action] = testAndActionOf(node);
  const call = action && expressionOf(action);
  if (!test || !call || !ts.isCallExpression(call) || !ts.isIdentifier(call.expression)) return undefined;
  return testedForPresenceBy(test).getText() === call.expression.text ? call : undefined;
}

function testAndActionOf(node: ts.Node): readonly (ts.Node | undefined)[] {
  if (ts.isBinaryExpression(node) && isBinary(node, SyntaxKind.AmpersandAmpersandToken)) return [node.left, node.right];
  if (!ts.isIfStatement(node) || node.elseStatement) return [];
  const statements = statementsOf(node.thenStatement) ?? [node.thenStatement];
  return statements.length === 1 ? [node.expression, statements[0]] : [];
}

/** The `f` of `typeof f === 'function'`. Any other test is of its own value. */
function testedForPresenceBy(test: ts.Node): ts.Node {
  if (!ts.isBinaryExpression(test) || !ts.isTypeOfExpression(test.left)) return test;
  const isEquality = isBinary(test, SyntaxKind.EqualsEqualsEqualsToken, SyntaxKind.EqualsEqualsToken);
  return isEquality && stringValueOf(test.right) === 'function' ? test.left.expression : test;
}

/** What a statement evaluates or returns. An expression gives itself. */
export function expressionOf(place: ts.Node): ts.Node | undefined {
  if (!ts.isStatement(place)) return withoutParentheses(place);
  const hasExpression = ts.isExpressionStatement(place) || ts.isReturnStatement(place);
  return hasExpression && place.expression ? withoutParentheses(place.expression) : undefined;
}

/** Whether nothing of its function runs after a place, not even a `catch` or `finally`. */
export function isLastAct(place: ts.Node): boolean {
  if (isInTry(place)) return false;
  return ts.isReturnStatement(place) || leadsToEnd(place);
}

export function isInTry(node: ts.Node): boolean {
  return ownAncestorsOf(node)
    .filter(ts.isTryStatement)
    .some(({ tryBlock, finallyBlock }) => finallyBlock !== undefined || contains(tryBlock, node));
}

/** Whether control goes straight from a node to a bare `return`, or to the end of its function or file. */
function leadsToEnd(node: ts.Node): boolean {
  const next = statementAfter(node);
  if (next) return isBareReturn(next);
  const { parent } = node;
  if (isFunction(parent) || ts.isSourceFile(parent)) return true;
  return endsWithItsParts(parent) && leadsToEnd(parent);
}

/** Whether nothing of `outer` runs after a node in it, and nothing is written after it either. */
export function isAtEndOf(outer: ts.Node, node: ts.Node): boolean {
  if (node === outer) return true;
  return !statementAfter(node) && endsWithItsParts(node.parent) && isAtEndOf(outer, node.parent);
}

function endsWithItsParts(node: ts.Node): boolean {
  return ts.isBlock(node) || ts.isIfStatement(node) || ts.isCatchClause(node) || ts.isTryStatement(node);
}

/** The next statement that does something, which the declaration of a function does not. */
export function statementAfter(node: ts.Node): ts.Node | undefined {
  return statementsOf(node.parent)?.find(each => each.pos >= node.end && !ts.isFunctionDeclaration(each));
}

export function isBareReturn(node: ts.Node): boolean {
  return ts.isReturnStatement(node) && !node.expression;
}

export function isExit(node: ts.Node): boolean {
  return ts.isReturnStatement(node) || ts.isThrowStatement(node);
}

/** Whether no path gets to the end of a statement without meeting one that passes a test. */
export function alwaysMeets(node: ts.Node | undefined, test: (statement: ts.Node) => boolean): boolean {
  if (!node) return false;
  if (test(node)) return true;
  if (ts.isIfStatement(node)) return alwaysMeets(node.thenStatement, test) && alwaysMeets(node.elseStatement, test);
  if (ts.isSwitchStatement(node)) return switchAlwaysMeets(node, test);
  return statementsOf(node)?.some(statement => alwaysMeets(statement, test)) ?? false;
}

function switchAlwaysMeets({ caseBlock }: ts.SwitchStatement, test: (statement: ts.Node) => boolean): boolean {
  const { clauses } = caseBlock;
  return clauses.some(ts.isDefaultClause) && !hasBreak(caseBlock) && alwaysMeets(clauses.at(-1), test);
}

function hasBreak(node: ts.Node): boolean {
  return ts.isBreakStatement(node) || childrenOf(node).some(hasBreak);
}
