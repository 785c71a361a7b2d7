// An async function wraps what it returns, so a `Promise.resolve` that a plain function needed there can go.

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { FunctionNode } from '../../analysis/syntax/functions.js';
import { staticMethodOf } from '../../analysis/syntax/scope.js';
import { isJavaScript, ownNodesIn } from '../../analysis/syntax/tree.js';
import { type Edit, END, replace, sourceOf } from '../editor/edit.js';
import type { Change, Planner } from '../plan/planner.js';

export function returnPlainValues(planner: Planner, subject: FunctionNode): Change {
  return planner.change('plain values', subject, fn => ({
    edits: ownNodesIn(fn, SyntaxKind.ReturnStatement).flatMap(statement => withoutResolve(fn, statement)),
  }));
}

/** In TypeScript only a written return type is sure to stay the same. */
function withoutResolve(fn: FunctionNode, statement: ts.ReturnStatement): Edit[] {
  const call = statement.expression;
  if (!call || !ts.isCallExpression(call) || !isPlainResolve(call)) return [];
  const [value] = call.arguments;
  if (value) return isJavaScript(fn) || fn.type ? [replace(call, [sourceOf(value)])] : [];
  return isJavaScript(fn) || fn.type?.getText() === 'Promise<void>' ? [replace(statement, ['return', END])] : [];
}

/** The `value` of `Promise.resolve(value)`, for which an `await` does the same. */
export function resolvedValueOf(promise: ts.Node): ts.Node | undefined {
  return ts.isCallExpression(promise) && isPlainResolve(promise) ? promise.arguments[0] : undefined;
}

/** With no more in it than one value, and so no comment to lose. */
function isPlainResolve(call: ts.CallExpression): boolean {
  if (staticMethodOf(call, 'Promise') !== 'resolve' || call.arguments.some(ts.isSpreadElement)) return false;
  return call.getText() === `Promise.resolve(${call.arguments[0]?.getText() ?? ''})`;
}
