// A test that takes `done` must not also return a promise: Mocha, Jest and `node:test` all fail it for that.

import * as ts from 'typescript/ast';
import { isTestCall } from '../../analysis/callbacks/known-hosts.js';
import type { Facts } from '../../analysis/facts.js';
import {
  declaredNameOf,
  hostCallOf,
  type Invocation,
  invocationOf,
  lastNameOf,
  rootOf,
} from '../../analysis/syntax/expressions.js';
import { type FunctionNode, isInlineFunction, parametersOf } from '../../analysis/syntax/functions.js';
import { usesOf } from '../../analysis/syntax/scope.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';
import { definitionOf } from '../../analysis/types/definitions.js';
import { packageOf } from '../../analysis/types/origins.js';
import { COMPLETION_CALLBACK_NAME } from '../../knowledge/conventions.js';
import { TEST_RUNNER_PACKAGES } from '../../knowledge/frameworks.js';
import { SUITE_CALLS } from '../../knowledge/runtime.js';
import { TEST_CALLS } from '../../knowledge/testing.js';
import { runInAsyncFunction } from '../editor/async-bodies.js';
import { type Edit, replace } from '../editor/edit.js';
import { removeFrom } from '../editor/lists.js';
import { addAsyncModifier, isBareParameter, promiseReturnType } from '../editor/signatures.js';
import { removeStatement } from '../editor/statements.js';
import { Refusal } from '../plan/refusal.js';

/** Whether a call hands a test or a hook to a runner, in a test file or in a helper that such files call. */
export function runsTest(facts: Facts, call: Invocation): boolean {
  if (isTestCall(facts, call)) return true;
  const root = rootOf(call.expression, true);
  const name = lastNameOf(root) ?? '';
  if (!TEST_CALLS.has(name) || SUITE_CALLS.has(name)) return false;
  const { external } = definitionOf(facts, root);
  return external !== undefined && TEST_RUNNER_PACKAGES.has(packageOf(facts, external));
}

/** The callback by which a test or hook says that it has finished. */
export function doneParameterOf(facts: Facts, fn: FunctionNode): ts.ParameterDeclaration | undefined {
  const host = isInlineFunction(fn) ? hostCallOf(fn) : undefined;
  const last = parametersOf(fn).at(-1);
  if (!host || !last || !runsTest(facts, host.call)) return undefined;
  if (COMPLETION_CALLBACK_NAME.test(declaredNameOf(last) ?? '')) return last;
  // The parameters of `test.each(table)(…)` are the table's values, which may be functions.
  const takesTable = ts.isCallExpression(host.call.expression) || ts.isTaggedTemplateExpression(host.call.expression);
  return !takesTable && usesOf(last).some(invocationOf) ? last : undefined;
}

/** Lets a test that takes `done` await. One that only calls it at its end does without; any other keeps it. */
export function allowAwaitInDoneTest(facts: Facts, test: FunctionNode, done: ts.ParameterDeclaration): Edit[] {
  const lastCall = closingCallOf(test, done);
  if (!lastCall) return [keepDone(test, done)];
  const parameter = isBareParameter(done) ? replace(done, ['()']) : removeFrom(test.parameters, done);
  return [addAsyncModifier(test), ...promiseReturnType(facts, test), parameter, removeStatement(lastCall)];
}

/** The `done();` that is a test's last statement, if nothing else uses `done` or can leave before it. */
function closingCallOf(test: FunctionNode, done: ts.ParameterDeclaration): ts.Statement | undefined {
  const [use, another] = usesOf(done);
  const call = use?.parent;
  if (!call || another || !ts.isCallExpression(call) || call.arguments.length > 0) return undefined;
  if (ownNodesIn(test, ts.SyntaxKind.ReturnStatement).length > 0) return undefined;
  const last = test.body && ts.isBlock(test.body) ? test.body.statements.at(-1) : undefined;
  return last === call.parent && ts.isExpressionStatement(last) ? last : undefined;
}

/** What the test throws still fails it, by way of `done`. */
function keepDone(test: FunctionNode, done: ts.ParameterDeclaration): Edit {
  const { body } = test;
  if (!body || !ts.isIdentifier(done.name)) throw new Refusal(test, "the test's callback has no name to pass on");
  return runInAsyncFunction(body, done.name.text);
}
