import * as ts from 'typescript/ast';
import { LISTENER_METHODS } from '../../knowledge/platform.js';
import { CLEAN_UP_NAME } from '../../knowledge/signals.js';
import { asMethodCall, calleeNameOf, hostCallOf, type MethodCall, stringValueOf } from '../syntax/expressions.js';
import { enclosingFunction, functionName, holderOf, isInlineFunction } from '../syntax/functions.js';
import { usesOf } from '../syntax/scope.js';
import { isFinallyBlock } from '../syntax/statements.js';
import { ancestorsOf, syntaxFact } from '../syntax/tree.js';

/** Whether a node runs when things have gone wrong or are being wound up, and so must not be cancelled with them. */
export function isInCleanUp(node: ts.Node, limit?: ts.Node): boolean {
  return ancestorsOf(node, limit).some(above => {
    if (ts.isCatchClause(above) || isFinallyBlock(above)) return true;
    return (isInlineFunction(above) || ts.isFunctionDeclaration(above)) && isCleanUpFunction(above);
  });
}

const isCleanUpFunction = syntaxFact((fn: ts.Node): boolean => {
  if (enclosingFunction(fn) && CLEAN_UP_NAME.test(functionName(fn) ?? '')) return true;
  return [fn, ...namedUsesOf(fn)].some(isGivenAsCleanUp);
});

function namedUsesOf(fn: ts.Node): readonly ts.Node[] {
  if (ts.isFunctionDeclaration(fn)) return usesOf(fn);
  const holder = holderOf(fn);
  return holder && ts.isVariableDeclaration(holder) ? usesOf(holder) : [];
}

function isGivenAsCleanUp(callback: ts.Node): boolean {
  const host = hostCallOf(callback);
  if (!host) return false;
  const { call, index } = host;
  if (asMethodCall(call, 'catch') || asMethodCall(call, 'finally')) return true;
  if (asMethodCall(call, 'then')) return index === 1;
  return abortRegistrationOf(call) !== undefined || calleeNameOf(call) === 'addAbortListener';
}

export function abortRegistrationOf(node: ts.Node): MethodCall | undefined {
  const call = asMethodCall(node, LISTENER_METHODS);
  return call && stringValueOf(call.arguments[0]) === 'abort' ? call : undefined;
}
