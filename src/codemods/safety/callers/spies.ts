import * as ts from 'typescript/ast';
import {
  asPlainAssignment,
  calleeNameOf,
  hostCallOf,
  invocationOf,
  methodCallOn,
  withWrappers,
} from '../../../analysis/syntax/expressions.js';
import { usesOf, variableOf } from '../../../analysis/syntax/scope.js';
import { MEMBER_STUBS } from '../../../knowledge/frameworks.js';
import { SPIED_OUTCOME, SPY_ASSERTION } from '../../../knowledge/stubs.js';

/**
 * The `'load'` of `spyOn(store, 'load')`, which calls nothing: the callers stay the same, and an `await` takes whatever
 * a stub gives. Not if the test calls the spy itself, or may ask it for a result that is about to be a promise.
 */
export function onlyInstallsSpy(key: ts.Node): boolean {
  const host = ts.isStringLiteralLikeNode(key) ? hostCallOf(key) : undefined;
  if (host?.index !== 1 || !MEMBER_STUBS.has(calleeNameOf(host.call) ?? '')) return false;
  return !SPIED_OUTCOME.test(key.getSourceFile().text) && isOnlyQuestioned(host.call);
}

function isOnlyQuestioned(spy: ts.Node): boolean {
  if (invocationOf(spy)) return false;
  const setting = methodCallOn(spy);
  if (setting) return isOnlyQuestioned(setting);
  const { parent } = withWrappers(spy);
  if (ts.isPropertyAccessExpression(parent)) return isOnlyQuestioned(parent);
  if (ts.isExpressionStatement(parent)) return true;
  const target = asPlainAssignment(parent)?.left;
  const variable = target ? variableOf(target) : parent;
  return variable !== undefined && ts.isVariableDeclaration(variable) && usesOf(variable).every(isQuestion);
}

function isQuestion(use: ts.Node): boolean {
  if (invocationOf(use)) return false;
  const { parent } = withWrappers(use);
  if (ts.isPropertyAccessExpression(parent)) return parent.name.text !== 'bind';
  return asPlainAssignment(parent)?.left === use || SPY_ASSERTION.test(hostCallOf(use)?.call.getText() ?? '');
}
