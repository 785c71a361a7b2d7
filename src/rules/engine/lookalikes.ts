import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { discardedOperandsOf } from '../../analysis/flow/dropped-promises.js';
import { executorOf } from '../../analysis/flow/promise-flow.js';
import { writeAt } from '../../analysis/shared-state/places.js';
import { asMethodCall, calleeOf, invocationOf, isReference, withWrappers } from '../../analysis/syntax/expressions.js';
import { hasAwait, isAsync, isFunction } from '../../analysis/syntax/functions.js';
import { containerOf, type Kind, nodesIn } from '../../analysis/syntax/tree.js';
import { includesPromise } from '../../analysis/types/promise-types.js';
import { isPromise, returnsPromise } from '../../analysis/types/promise-values.js';
import { lineAt, type Suppression } from './suppressions.js';

// A rule that learns to tell some code from the bug that it looks like must not turn the comment which had suppressed
// that false alarm into a warning. So a comment is not called unused while its lines have the rule's outward pattern.

type Pattern = (facts: Facts, node: ts.Node) => boolean;

const PATTERNS: Readonly<Record<string, Pattern>> = {
  'floating-promise': dropsPromise,
  'late-await': isPromiseNotAwaited,
  'promise-as-value': isPromiseNotAwaited,
  'promise-escapes-try': isPromiseNotAwaited,
  'detached-rejection': isPromiseNotAwaited,
  'ineffective-await': awaitsPlainValue,
  'async-void-callback': isAsyncFunctionValue,
  'unhandled-async-handler': isAsyncFunctionValue,
  'async-executor': hasAsyncExecutor,
  'check-then-await': writesAmidAwaits,
  'unreleased-guard': writesAmidAwaits,
  'argument-mutated-in-flight': mayMutateAmidAwaits,
};

const KINDS: readonly Kind[] = [
  SyntaxKind.ExpressionStatement,
  SyntaxKind.AwaitExpression,
  SyntaxKind.BinaryExpression,
  SyntaxKind.CallExpression,
  SyntaxKind.NewExpression,
  SyntaxKind.TaggedTemplateExpression,
  SyntaxKind.PropertyAccessExpression,
  SyntaxKind.Identifier,
  SyntaxKind.ArrowFunction,
  SyntaxKind.FunctionExpression,
  SyntaxKind.MethodDeclaration,
];

export function coversLookalike(
  facts: Facts,
  file: ts.SourceFile,
  { rule, firstLine, lastLine }: Suppression,
): boolean {
  // For a comment that names no rule, any write or promise would be too wide an excuse.
  const patterns = rule === undefined ? [dropsPromise, isAsyncFunctionValue] : [PATTERNS[rule] ?? []].flat();
  if (patterns.length === 0) return false;
  const isCovered = (node: ts.Node): boolean => {
    const line = lineAt(file, node.getStart());
    return firstLine <= line && line <= lastLine;
  };
  const nodes = KINDS.flatMap((kind): ts.Node[] => nodesIn(file, kind)).filter(isCovered);
  return facts.questions.map(nodes, node => patterns.some(pattern => pattern(facts, node))).includes(true);
}

/** By its declared type or in truth: the two may differ. */
function looksLikePromise(facts: Facts, node: ts.Node): boolean {
  return isPromise(facts, node) || includesPromise(facts, facts.typeOf(node));
}

function dropsPromise(facts: Facts, node: ts.Node): boolean {
  if (!ts.isExpressionStatement(node)) return false;
  return discardedOperandsOf(node.expression).some(
    each => !asMethodCall(each, 'catch') && looksLikePromise(facts, each),
  );
}

function isPromiseNotAwaited(facts: Facts, node: ts.Node): boolean {
  if (!calleeOf(node) && !isReference(node)) return false;
  return !isOperandOfAwait(node) && looksLikePromise(facts, node);
}

function isOperandOfAwait(node: ts.Node): boolean {
  const { parent } = withWrappers(node);
  if (ts.isPropertyAccessExpression(parent) && parent.name === node) return isOperandOfAwait(parent);
  return ts.isAwaitExpression(parent);
}

function awaitsPlainValue(facts: Facts, node: ts.Node): boolean {
  return ts.isAwaitExpression(node) && !includesPromise(facts, facts.typeOf(node.expression));
}

function isAsyncFunctionValue(facts: Facts, node: ts.Node): boolean {
  if (isFunction(node)) return returnsPromise(facts, node);
  if (!isReference(node) && !ts.isCallExpression(node)) return false;
  const { parent } = node;
  const isOnlyAName =
    ts.isFunctionDeclaration(parent) || (ts.isPropertyAccessExpression(parent) && parent.name === node);
  return !isOnlyAName && !invocationOf(node) && returnsPromise(facts, node);
}

function hasAsyncExecutor(_facts: Facts, node: ts.Node): boolean {
  const executor = executorOf(node) ?? (ts.isNewExpression(node.parent) ? node : undefined);
  return executor !== undefined && isAsync(executor);
}

function writesAmidAwaits(_facts: Facts, node: ts.Node): boolean {
  return writeAt(node) !== undefined && hasAwait(containerOf(node));
}

function mayMutateAmidAwaits(facts: Facts, node: ts.Node): boolean {
  return writesAmidAwaits(facts, node) || (ts.isCallExpression(node) && hasAwait(containerOf(node)));
}
