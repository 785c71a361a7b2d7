// Handlers often pass one thing along under one name: `.then(db => db.open()).then(db => …)`. One variable will do.

import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { handlersOf } from '../../analysis/flow/promise-flow.js';
import {
  asMethodCall,
  asPlainAssignment,
  hostCallOf,
  isPrimitiveLiteral,
  isWritten,
  type MethodCall,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import { isReassigned, usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { containerOf, isJavaScript } from '../../analysis/syntax/tree.js';
import { isAny } from '../../analysis/types/types.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import { isWaitedForAtOnce } from './pipelines.js';

/** Whether the variable of an earlier handler's parameter can be given a later one's value. */
export function canShareVariable(
  facts: Facts,
  earlier: ts.ParameterDeclaration,
  later: ts.ParameterDeclaration,
): boolean {
  if (!ts.isIdentifier(earlier.name) || earlier.name.text !== later.name.getText()) return false;
  const types = [facts.typeOf(earlier), facts.typeOf(later)];
  const fits = types[0] === types[1] || (isJavaScript(later) && types.some(isAny));
  if (!fits) return false;
  return usesOf(earlier).every(use => endsWith(containerOf(use), earlier.parent));
}

/** Whether a function is the handler, or a handler of a pipeline that it waits for. No other closure may see it. */
function endsWith(fn: ts.Node, handler: ts.Node): boolean {
  if (fn === handler) return true;
  const link = linkThatTakes(fn);
  return link !== undefined && isWaitedForAtOnce(link) && endsWith(containerOf(fn), handler);
}

function linkThatTakes(fn: ts.Node): MethodCall | undefined {
  return asMethodCall(hostCallOf(fn)?.call ?? fn, PROMISE_METHODS);
}

/** Whether a value is a literal or what a promise has given, or a variable that holds only such. It is no promise. */
export function holdsSettledValue(value: ts.Node, seen = new Set<ts.Node>()): boolean {
  const node = unwrap(value);
  if (ts.isAwaitExpression(node) || isPrimitiveLiteral(node) || ts.isObjectLiteralExpression(node)) return true;
  const variable = variableOf(value);
  if (!variable || seen.has(variable)) return variable !== undefined;
  seen.add(variable);
  if (ts.isParameterDeclaration(variable)) return !isReassigned(variable) && isGivenByPromise(variable);
  if (!ts.isVariableDeclaration(variable) || !ts.isVariableStatement(variable.parent.parent)) return false;
  const writes = usesOf(variable).filter(isWritten);
  const values = writes.map(use => asPlainAssignment(use.parent)?.right);
  if (variable.initializer) values.push(variable.initializer);
  return values.every(each => each !== undefined && holdsSettledValue(each, seen));
}

function isGivenByPromise({ parent: fn, initializer }: ts.ParameterDeclaration): boolean {
  const link = linkThatTakes(fn);
  return link !== undefined && !initializer && handlersOf(link).onValue === fn;
}
