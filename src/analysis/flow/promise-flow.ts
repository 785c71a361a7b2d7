import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { PROMISE_JOINS, PROMISE_METHODS } from '../../knowledge/platform.js';
import {
  argumentsOf,
  asAssignment,
  asLogical,
  asMethodCall,
  asNegation,
  hostCallOf,
  isBinary,
  isNullish,
  type MethodCall,
  methodCallOn,
  methodNameOf,
  receiverOf,
  unwrap,
  withWrappers,
} from '../syntax/expressions.js';
import { globalNameOf, isExported, staticMethodOf, usesOf, variableOf } from '../syntax/scope.js';
import { containerOf, ownAncestorsOf, syntaxFact } from '../syntax/tree.js';

// A *pipeline* is a run of `then`, `catch` and `finally` calls. Each is a *link*, and they start from its *head*.

/** Where a value goes. `by` is the node that takes it; for `local`, the variable's declaration. */
export interface Destination {
  readonly kind: 'awaited' | 'returned' | 'dropped' | 'voided' | 'tested' | 'local' | 'stored' | 'piped' | 'passed';
  readonly by: ts.Node;
}

/** Follows a value up through operators that only hand it on. */
export function destinationOf(expression: ts.Node): Destination {
  const node = withWrappers(expression);
  const by = node.parent;
  if (ts.isAwaitExpression(by)) return { kind: 'awaited', by };
  if (ts.isVoidExpression(by)) return { kind: 'voided', by };
  if (ts.isExpressionStatement(by)) return { kind: 'dropped', by };
  if (ts.isReturnStatement(by)) return { kind: 'returned', by };
  if (ts.isArrowFunction(by) && by.body === node) return { kind: 'returned', by };
  if (isTestedBy(node, by)) return { kind: 'tested', by };
  if (ts.isConditionalExpression(by)) return destinationOfOperator(by);
  if (ts.isForStatement(by)) return { kind: 'dropped', by };
  if (ts.isVariableDeclaration(by)) return { kind: isPrivateName(by) ? 'local' : 'stored', by };
  if (ts.isPropertyDeclaration(by)) return { kind: 'stored', by };
  if (ts.isBinaryExpression(by)) return destinationOfOperand(node, by);
  const link = methodCallOn(node);
  return link && PROMISE_METHODS.has(methodNameOf(link)) ? { kind: 'piped', by: link } : { kind: 'passed', by };
}

/** Memoised, since every operand of `a || b || …` asks about all the operators above it. */
const destinationOfOperator = syntaxFact(destinationOf);

function isTestedBy(node: ts.Node, by: ts.Node): boolean {
  if (ts.isConditionalExpression(by) || ts.isForStatement(by)) return by.condition === node;
  return ts.isIfStatement(by) || ts.isWhileStatement(by) || ts.isDoStatement(by) || asNegation(by) !== undefined;
}

function isPrivateName(variable: ts.VariableDeclaration): boolean {
  return ts.isIdentifier(variable.name) && !isExported(variable);
}

function destinationOfOperand(operand: ts.Node, by: ts.BinaryExpression): Destination {
  const isLeft = by.left === operand;
  if (isBinary(by, SyntaxKind.CommaToken)) return isLeft ? { kind: 'dropped', by } : destinationOfOperator(by);
  if (asLogical(by)) return isLeft && onlyTestsItsLeft(by) ? { kind: 'tested', by } : destinationOfOperator(by);
  if (asAssignment(by)) return destinationOfAssigned(by);
  return { kind: ts.isEqualityOperator(by.operatorToken.kind) ? 'tested' : 'passed', by };
}

function onlyTestsItsLeft(logical: ts.BinaryExpression): boolean {
  return isBinary(logical, SyntaxKind.AmpersandAmpersandToken) || destinationOfOperator(logical).kind === 'dropped';
}

function destinationOfAssigned(assignment: ts.BinaryExpression): Destination {
  const stored: Destination = { kind: 'stored', by: assignment };
  const variable = variableOf(assignment.left);
  if (!variable || !ts.isVariableDeclaration(variable) || isExported(variable)) return stored;
  if (containerOf(variable) !== containerOf(assignment)) return stored;
  return destinationOfOperator(assignment).kind === 'dropped' ? { kind: 'local', by: variable } : stored;
}

/** Also follows a promise through a pipeline, and through `Promise.all` and its kin. */
export function finalDestinationOf(expression: ts.Node): Destination {
  const destination = destinationOf(expression);
  if (destination.kind === 'piped') return finalDestinationOfCall(destination.by);
  const join = destination.kind === 'passed' ? joinOf(expression) : undefined;
  return join ? finalDestinationOfCall(join) : destination;
}

/** Memoised, since every link of a pipeline asks about all the links after it. */
const finalDestinationOfCall = syntaxFact(finalDestinationOf);

export function isJoin(node: ts.Node): boolean {
  return PROMISE_JOINS.has(staticMethodOf(node, 'Promise') ?? '');
}

/** The `Promise.all([…])`, or kin, that has this expression in its list or as its list. */
export function joinOf(expression: ts.Node): ts.Node | undefined {
  const { parent } = withWrappers(expression);
  const list = ts.isSpreadElement(parent) ? parent.parent : parent;
  const call = hostCallOf(ts.isArrayLiteralExpression(list) ? list : expression)?.call;
  return call && isJoin(call) ? call : undefined;
}

/** The executor of `new Promise(…)`, if that is what a node is. */
export function executorOf(node: ts.Node): ts.Node | undefined {
  if (!ts.isNewExpression(node) || globalNameOf(node.expression) !== 'Promise') return undefined;
  const [executor] = argumentsOf(node);
  return executor && unwrap(executor);
}

/** Whether the function's own result waits for this promise, directly or through a local. */
export function isWaitedFor(expression: ts.Node): boolean {
  const destination = finalDestinationOf(expression);
  return destination.kind === 'local' ? isLocalWaitedFor(destination.by) : waits(destination);
}

const isLocalWaitedFor = syntaxFact((variable: ts.Node): boolean => {
  const destinations = usesOf(variable).map(finalDestinationOf);
  return destinations.some(waits) && !destinations.some(escapes);
});

function waits({ kind }: Destination): boolean {
  return kind === 'awaited' || kind === 'returned';
}

function escapes({ kind }: Destination): boolean {
  return kind === 'stored' || kind === 'passed';
}

export interface Pipeline {
  readonly head: ts.Node;
  /** In the order they run. */
  readonly links: readonly MethodCall[];
}

/** The pipeline that an expression ends in. Any other expression is a head without links. */
export function pipelineOf(expression: ts.Node): Pipeline {
  const links: MethodCall[] = [];
  let head = unwrap(expression);
  for (let link = asMethodCall(head, PROMISE_METHODS); link; link = asMethodCall(head, PROMISE_METHODS)) {
    links.push(link);
    head = receiverOf(link);
  }
  return { head, links: links.reverse() };
}

export interface Handlers {
  readonly onValue?: ts.Node | undefined;
  readonly onError?: ts.Node | undefined;
  readonly onSettled?: ts.Node | undefined;
}

export function handlersOf(link: MethodCall): Handlers {
  const [first, second] = link.arguments.map(argument => (isNullish(argument) ? undefined : unwrap(argument)));
  const name = methodNameOf(link);
  if (name === 'then') return { onValue: first, onError: second };
  return name === 'catch' ? { onError: first } : { onSettled: first };
}

/** Whether a promise goes straight to an `await` or a `return`, through a pipeline or a join at most. */
export function isAwaitedOrReturned(expression: ts.Node): boolean {
  const { kind } = finalDestinationOf(expression);
  return kind === 'awaited' || kind === 'returned';
}

/** Whether a `.then` handler returns a value as it is, outside any `try`. Its pipeline then waits for it. */
export function isResultOfHandler(expression: ts.Node): boolean {
  const value = withWrappers(expression);
  const { kind, by } = destinationOf(value);
  if (kind !== 'returned' || value.parent !== by || ownAncestorsOf(value).some(ts.isTryStatement)) return false;
  const host = hostCallOf(containerOf(value));
  return host !== undefined && asMethodCall(host.call, 'then') !== undefined;
}

/** Whether nothing takes a call's result, with or without `void` and handlers. */
export function isLeftToRun(call: ts.Node): boolean {
  const { kind } = finalDestinationOf(call);
  return kind === 'dropped' || kind === 'voided';
}
