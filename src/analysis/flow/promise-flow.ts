import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { PROMISE_JOINS, PROMISE_METHODS } from '../../knowledge/platform.js';
import {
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
import { isExported, staticMethodOf, usesOf, variableOf } from '../syntax/scope.js';
import { containerOf } from '../syntax/tree.js';

/** Where a value goes. `by` is the node that takes it; for `local`, the variable's declaration. */
export interface Destination {
  readonly kind: 'awaited' | 'returned' | 'dropped' | 'voided' | 'tested' | 'local' | 'stored' | 'chained' | 'passed';
  readonly by: ts.Node;
}

/** Follows a value up through operators that only hand it on. */
export function destinationOf(expression: ts.Node): Destination {
  const node = withWrappers(expression);
  const by = node.parent;
  if (ts.isAwaitExpression(by)) return { kind: 'awaited', by };
  if (ts.isVoidExpression(by)) return { kind: 'voided', by };
  if (ts.isExpressionStatement(by)) return { kind: 'dropped', by };
  if (ts.isReturnStatement(by) || (ts.isArrowFunction(by) && by.body === node)) return { kind: 'returned', by };
  if (ts.isConditionalExpression(by)) return by.condition === node ? { kind: 'tested', by } : destinationOf(by);
  if (ts.isForStatement(by)) return { kind: by.condition === node ? 'tested' : 'dropped', by };
  if (ts.isIfStatement(by) || ts.isWhileStatement(by) || ts.isDoStatement(by) || asNegation(by))
    return { kind: 'tested', by };
  if (ts.isVariableDeclaration(by))
    return { kind: ts.isIdentifier(by.name) && !isExported(by) ? 'local' : 'stored', by };
  if (ts.isPropertyDeclaration(by)) return { kind: 'stored', by };
  if (ts.isBinaryExpression(by)) return destinationInBinary(node, by);
  const chained = methodCallOn(node);
  return chained && PROMISE_METHODS.has(methodNameOf(chained))
    ? { kind: 'chained', by: chained }
    : { kind: 'passed', by };
}

function destinationInBinary(node: ts.Node, by: ts.BinaryExpression): Destination {
  if (isBinary(by, SyntaxKind.CommaToken)) return by.left === node ? { kind: 'dropped', by } : destinationOf(by);
  if (asLogical(by)) {
    const onward = destinationOf(by);
    return by.left === node && (isBinary(by, SyntaxKind.AmpersandAmpersandToken) || onward.kind === 'dropped')
      ? { kind: 'tested', by }
      : onward;
  }
  if (!asAssignment(by)) return { kind: ts.isEqualityOperator(by.operatorToken.kind) ? 'tested' : 'passed', by };
  const variable = variableOf(by.left);
  const isLocal =
    variable !== undefined &&
    ts.isVariableDeclaration(variable) &&
    containerOf(variable) === containerOf(by) &&
    !isExported(variable);
  return isLocal && destinationOf(by).kind === 'dropped' ? { kind: 'local', by: variable } : { kind: 'stored', by };
}

/** Also follows a promise through `then`, `catch`, `finally` and `Promise.all` and its kin. */
export function finalDestinationOf(expression: ts.Node): Destination {
  const destination = destinationOf(expression);
  const onward =
    destination.kind === 'chained' ? destination.by : destination.kind === 'passed' ? joinOf(expression) : undefined;
  return onward ? finalDestinationOf(onward) : destination;
}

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

/** Whether the function's own result waits for this promise, directly or through a local. */
export function isWaitedFor(expression: ts.Node): boolean {
  const isWaiting = ({ kind }: Destination): boolean => kind === 'awaited' || kind === 'returned';
  const destination = finalDestinationOf(expression);
  if (destination.kind !== 'local') return isWaiting(destination);
  const onward = usesOf(destination.by).map(finalDestinationOf);
  return onward.some(isWaiting) && !onward.some(({ kind }) => kind === 'stored' || kind === 'passed');
}

/** The `then`, `catch` and `finally` calls at the end of an expression, innermost first, and what they start from. */
export function pipelineOf(expression: ts.Node): { readonly head: ts.Node; readonly links: readonly MethodCall[] } {
  const links: MethodCall[] = [];
  let head = unwrap(expression);
  for (let link = asMethodCall(head, PROMISE_METHODS); link; link = asMethodCall(head, PROMISE_METHODS)) {
    links.unshift(link);
    head = receiverOf(link);
  }
  return { head, links };
}

export interface Handlers {
  readonly onValue?: ts.Node | undefined;
  readonly onError?: ts.Node | undefined;
  readonly onSettled?: ts.Node | undefined;
}

export function handlersOf(link: MethodCall): Handlers {
  const [first, second] = link.arguments.map(argument => (isNullish(argument) ? undefined : unwrap(argument)));
  const name = methodNameOf(link);
  return name === 'then'
    ? { onValue: first, onError: second }
    : name === 'catch'
      ? { onError: first }
      : { onSettled: first };
}
