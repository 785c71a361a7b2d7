import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { ERROR_NAME } from '../../knowledge/callback-apis.js';
import { CALLBACK_NAME } from '../../knowledge/conventions.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import {
  asMethodCall,
  calleeNameOf,
  declaredNameOf,
  hostCallOf,
  isNullish,
  lastNameOf,
  stringValueOf,
  unwrap,
} from '../syntax/expressions.js';
import { type FunctionNode, type InlineFunction, isInlineFunction, parametersOf } from '../syntax/functions.js';
import { usesOf, variableOf } from '../syntax/scope.js';
import { nodeApiOf } from './operations.js';

// How to tell Node's style of callback, `(error, value)`, from any other function that is passed along.

/** The last parameter of a function, if its name or its use says that the function answers through it. */
export function callbackParameterOf(fn: FunctionNode): ts.ParameterDeclaration | undefined {
  const last = parametersOf(fn).at(-1);
  if (!last || !fn.body || last.dotDotDotToken || !ts.isIdentifier(last.name)) return undefined;
  const isCallback = CALLBACK_NAME.test(last.name.text) || usesOf(last).some(isErrorFirstUse);
  return isCallback ? last : undefined;
}

/** Whether a function is called as `callback(null, value)`, or is given to one of Node's functions that will. */
export function isErrorFirstUse(use: ts.Node): boolean {
  const call = use.parent;
  if (!ts.isCallExpression(call)) return false;
  if (call.expression !== use) return call.arguments.at(-1) === use && nodeApiOf(call.expression) !== undefined;
  const [error, value] = call.arguments;
  return error?.kind === SyntaxKind.NullKeyword && value !== undefined;
}

/** The callback of a call, if it is written in place and is plainly error-first. */
export function errorFirstHandlerOf(call: ts.CallExpression): InlineFunction | undefined {
  const last = call.arguments.at(-1);
  if (!last || !isInlineFunction(last)) return undefined;
  if (nodeApiOf(call.expression)) return last;
  const [first] = parametersOf(last);
  const name = (first && declaredNameOf(first)) ?? '';
  // A lone `e` is as often an event or an element.
  return name !== 'e' && ERROR_NAME.test(name) && !takesOnlyErrors(call) ? last : undefined;
}

function takesOnlyErrors(call: ts.CallExpression): boolean {
  return asMethodCall(call, PROMISE_METHODS) !== undefined || stringValueOf(call.arguments[0]) === 'error';
}

/** Whether an expression is, by its look, an error or the lack of one. */
export function looksLikeError(node: ts.Node): boolean {
  if (isNullish(node) || isCaughtError(node)) return true;
  return ERROR_NAME.test(lastNameOf(node) ?? calleeNameOf(node) ?? '');
}

/** Whether an expression names the variable of a `catch`. */
export function isCaughtError(expression: ts.Node): boolean {
  const variable = variableOf(unwrap(expression));
  return variable !== undefined && ts.isCatchClause(variable.parent);
}

/** The call that has a function as an argument. */
export function callTaking(fn: ts.Node): ts.CallExpression | undefined {
  const call = ts.isSourceFile(fn) ? undefined : hostCallOf(fn)?.call;
  return call && ts.isCallExpression(call) ? call : undefined;
}
