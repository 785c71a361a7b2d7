import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { INDIRECT_CALLS } from '../../knowledge/built-ins.js';

export type Invocation = ts.CallExpression | ts.NewExpression;
export type MethodCall = ts.CallExpression & { readonly expression: ts.PropertyAccessExpression };
type Wrapper =
  ts.ParenthesizedExpression | ts.AsExpression | ts.SatisfiesExpression | ts.NonNullExpression | ts.TypeAssertion;

function isWrapper(node: ts.Node): node is Wrapper {
  const { kind } = node;
  return (
    kind === SyntaxKind.ParenthesizedExpression ||
    kind === SyntaxKind.AsExpression ||
    kind === SyntaxKind.NonNullExpression ||
    kind === SyntaxKind.SatisfiesExpression ||
    kind === SyntaxKind.TypeAssertionExpression
  );
}

/** The expression inside any parentheses and type assertions. */
export function unwrap(node: ts.Node): ts.Node {
  let inner = node;
  while (isWrapper(inner)) inner = inner.expression;
  return inner;
}

/** The expression with the parentheses and type assertions around it. */
export function withWrappers(node: ts.Node): ts.Node {
  let outer = node;
  while (isWrapper(outer.parent) && outer.parent.expression === outer) outer = outer.parent;
  return outer;
}

export function withoutParentheses(node: ts.Node): ts.Node {
  return ts.isParenthesizedExpression(node) ? withoutParentheses(node.expression) : node;
}

export function isBinary(node: ts.Node, ...operators: readonly SyntaxKind[]): boolean {
  return ts.isBinaryExpression(node) && operators.includes(node.operatorToken.kind);
}

const LOGICAL_OPERATORS = [
  SyntaxKind.AmpersandAmpersandToken,
  SyntaxKind.BarBarToken,
  SyntaxKind.QuestionQuestionToken,
];

export function asLogical(node: ts.Node): ts.BinaryExpression | undefined {
  return ts.isBinaryExpression(node) && LOGICAL_OPERATORS.includes(node.operatorToken.kind) ? node : undefined;
}

/** An assignment with any operator. */
export function asAssignment(node: ts.Node): ts.BinaryExpression | undefined {
  return ts.isBinaryExpression(node) && ts.isAssignmentOperator(node.operatorToken.kind) ? node : undefined;
}

export function asPlainAssignment(node: ts.Node): ts.BinaryExpression | undefined {
  return isBinary(node, SyntaxKind.EqualsToken) ? (node as ts.BinaryExpression) : undefined;
}

export function isLogicalAssignment(node: ts.Node): boolean {
  return ts.isBinaryExpression(node) && ts.isLogicalOrCoalescingAssignmentOperator(node.operatorToken.kind);
}

export function asNegation(node: ts.Node): ts.PrefixUnaryExpression | undefined {
  return ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken ? node : undefined;
}

/** What an assignment, `++`, `--` or `delete` changes. */
export function writeTargetOf(node: ts.Node): ts.Node | undefined {
  if (ts.isDeleteExpression(node)) return unwrap(node.expression);
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
    const counts = node.operator === SyntaxKind.PlusPlusToken || node.operator === SyntaxKind.MinusMinusToken;
    return counts ? unwrap(node.operand) : undefined;
  }
  const assignment = asAssignment(node);
  return assignment && unwrap(assignment.left);
}

/** Whether an expression is assigned to, also as part of a destructuring pattern. */
export function isWritten(node: ts.Node): boolean {
  const outer = withWrappers(node);
  const { parent } = outer;
  if (mayBePartOfPattern(parent)) return isWritten(parent);
  if (ts.isPropertyAssignment(parent)) return parent.initializer === outer && isWritten(parent);
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === outer;
  return writeTargetOf(parent) === unwrap(node);
}

function mayBePartOfPattern(node: ts.Node): boolean {
  return (
    ts.isArrayLiteralExpression(node) ||
    ts.isObjectLiteralExpression(node) ||
    ts.isSpreadElement(node) ||
    ts.isShorthandPropertyAssignment(node)
  );
}

/** The operands whose value an expression may have: both arms of `?:`, both sides of `||`, and so on. */
export function alternativesOf(expression: ts.Node): ts.Node[] {
  const alternatives: ts.Node[] = [];
  collectAlternatives(expression, alternatives);
  return alternatives;
}

function collectAlternatives(expression: ts.Node, alternatives: ts.Node[]): void {
  const node = unwrap(expression);
  const operands = operandsHandedOnBy(node);
  if (!operands) alternatives.push(node);
  else for (const operand of operands) collectAlternatives(operand, alternatives);
}

function operandsHandedOnBy(node: ts.Node): readonly ts.Node[] | undefined {
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (!ts.isBinaryExpression(node)) return undefined;
  if (isBinary(node, SyntaxKind.CommaToken, SyntaxKind.AmpersandAmpersandToken)) return [node.right];
  return asLogical(node) ? [node.left, node.right] : undefined;
}

export function isMethodCall(node: ts.Node): node is MethodCall {
  return ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression);
}

/** A call of a method with one of these names. */
export function asMethodCall(node: ts.Node, names: string | ReadonlySet<string>): MethodCall | undefined {
  if (!isMethodCall(node)) return undefined;
  const name = node.expression.name.text;
  const matches = typeof names === 'string' ? name === names : names.has(name);
  return matches ? node : undefined;
}

export function methodNameOf(call: MethodCall): string {
  return call.expression.name.text;
}

export function receiverOf(call: MethodCall): ts.Node {
  return unwrap(call.expression.expression);
}

export function calleeOf(node: ts.Node): ts.Node | undefined {
  if (ts.isCallOrNewExpression(node)) return unwrap(node.expression);
  return ts.isTaggedTemplateExpression(node) ? unwrap(node.tag) : undefined;
}

/** The `c` of `c` and of `a.b.c`. */
export function lastNameOf(node: ts.Node | undefined): string | undefined {
  if (!node) return undefined;
  if (ts.isIdentifier(node)) return node.text;
  return ts.isPropertyAccessExpression(node) ? node.name.text : undefined;
}

export function calleeNameOf(node: ts.Node): string | undefined {
  return lastNameOf(calleeOf(node));
}

export function argumentsOf(call: Invocation): readonly ts.Expression[] {
  return call.arguments ?? [];
}

/** A call, and the position of one of its arguments. */
export interface Host {
  readonly call: Invocation;
  readonly index: number;
}

/** The call that takes an expression as an argument. */
export function hostCallOf(node: ts.Node): Host | undefined {
  const outer = withWrappers(node);
  const call = outer.parent;
  if (!ts.isCallOrNewExpression(call) || call.expression === outer) return undefined;
  return { call, index: argumentsOf(call).indexOf(outer as ts.Expression) };
}

/** The call that invokes an expression, directly or through `call` or `apply`. */
export function invocationOf(node: ts.Node): ts.CallExpression | ts.TaggedTemplateExpression | undefined {
  const outer = withWrappers(node);
  const { parent } = outer;
  if (ts.isCallExpression(parent) && parent.expression === outer) return parent;
  if (ts.isTaggedTemplateExpression(parent) && parent.tag === outer) return parent;
  if (!ts.isPropertyAccessExpression(parent) || parent.expression !== outer) return undefined;
  return INDIRECT_CALLS.has(parent.name.text) ? invocationOf(parent) : undefined;
}

/** The method call that has an expression as its receiver. */
export function methodCallOn(node: ts.Node): MethodCall | undefined {
  const access = withWrappers(node).parent;
  if (!ts.isPropertyAccessExpression(access) || access.name === node) return undefined;
  const call = access.parent;
  return isMethodCall(call) && call.expression === access ? call : undefined;
}

/** The `a` of `a.b[c].d`, and with `throughCalls` of `a.b().c()`. */
export function rootOf(expression: ts.Node, throughCalls = false): ts.Node {
  let node = unwrap(expression);
  while (ts.isAccessExpression(node) || (throughCalls && isMethodCall(node))) node = unwrap(node.expression);
  return node;
}

export function isReference(node: ts.Node): boolean {
  return ts.isIdentifier(node) || ts.isAccessExpression(node);
}

export function stringValueOf(node: ts.Node | undefined): string | undefined {
  return node && ts.isStringLiteralLikeNode(node) ? node.text : undefined;
}

export function isNullish(expression: ts.Node): boolean {
  const node = unwrap(expression);
  return (
    node.kind === SyntaxKind.NullKeyword ||
    ts.isVoidExpression(node) ||
    (ts.isIdentifier(node) && node.text === 'undefined')
  );
}

export function isPrimitiveLiteral(node: ts.Node): boolean {
  return ts.isLiteralExpression(node) || ts.isBooleanLiteral(node) || isNullish(node);
}

export function nameNodeOf(declaration: ts.Node): ts.Node | undefined {
  return (declaration as { name?: ts.Node }).name;
}

/** The name of a declaration or member, unless it is computed or a pattern. */
export function declaredNameOf(declaration: ts.Node): string | undefined {
  const name = nameNodeOf(declaration);
  return name && (ts.isMemberName(name) || ts.isStringLiteralLikeNode(name)) ? name.text : undefined;
}

export function typeNodeOf(declaration: ts.Node): ts.TypeNode | undefined {
  return (declaration as { type?: ts.TypeNode }).type;
}

export function propertyOf(literal: ts.Node | undefined, name: string): ts.ObjectLiteralElementLike | undefined {
  const node = literal && unwrap(literal);
  if (!node || !ts.isObjectLiteralExpression(node)) return undefined;
  return node.properties.find(property => declaredNameOf(property) === name);
}

/** What an object literal's member holds; for a method, the method. */
export function valueOfProperty(property: ts.Node): ts.Node {
  if (ts.isPropertyAssignment(property)) return property.initializer;
  if (ts.isSpreadAssignment(property)) return property.expression;
  return ts.isShorthandPropertyAssignment(property) ? property.name : property;
}

/** An expression, or all that it holds if it is an object or array literal, at any depth. */
export function leavesOf(expression: ts.Node): ts.Node[] {
  const node = withoutParentheses(expression);
  if (ts.isArrayLiteralExpression(node)) {
    return node.elements.filter(element => !ts.isSpreadElement(element)).flatMap(leavesOf);
  }
  if (!ts.isObjectLiteralExpression(node)) return [node];
  const members = node.properties.filter(property => !ts.isSpreadAssignment(property));
  return members.map(valueOfProperty).flatMap(leavesOf);
}

const LONGEST_QUOTE = 40;

/** A short form of some code, for messages. */
export function quote(node: ts.Node): string {
  const callee = calleeOf(node);
  if (!callee) return `\`${shortened(node, undefined)}\``;
  if (ts.isArrowFunction(callee) || ts.isFunctionExpression(callee)) return 'this function call';
  const keyword = ts.isNewExpression(node) ? 'new ' : '';
  return `\`${keyword}${shortened(callee, lastNameOf(callee))}()\``;
}

/** Long code is cut down to the name that it ends in, if one is given, and otherwise to its start. */
function shortened(node: ts.Node, lastName: string | undefined): string {
  const text = node.getText().replace(/\s*\n\s*/g, '');
  if (text.length <= LONGEST_QUOTE) return text;
  return lastName ? `….${lastName}` : `${text.slice(0, LONGEST_QUOTE - 1)}…`;
}

export function isSuperCall(node: ts.Node): boolean {
  return ts.isCallExpression(node) && node.expression.kind === SyntaxKind.SuperKeyword;
}

/** The reverse of `alternativesOf`: the whole `a ? b : c` or `a || b` that an operand may be the value of. */
export function withChoices(operand: ts.Node): ts.Node {
  const node = withWrappers(operand);
  const { parent } = node;
  const isChosen = ts.isConditionalExpression(parent) ? parent.condition !== node : asLogical(parent) !== undefined;
  return isChosen ? withChoices(parent) : node;
}
