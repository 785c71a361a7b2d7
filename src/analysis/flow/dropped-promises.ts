import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { CALLBACK_NAME } from '../../knowledge/conventions.js';
import { HOOK_NAME } from '../../knowledge/frameworks.js';
import { LIST_MAKERS, RETURNS_ITS_ARGUMENT } from '../../knowledge/origins.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import { ACT } from '../../knowledge/testing.js';
import { ERROR_VARIABLES } from '../../knowledge/words.js';
import type { Facts } from '../facts.js';
import { canReject, isHandled } from '../summaries/rejection.js';
import { isStoredPromise } from '../summaries/stored-promises.js';
import {
  asLogical,
  asMethodCall,
  calleeNameOf,
  calleeOf,
  declaredNameOf,
  isBinary,
  isMethodCall,
  isReference,
  isSuperCall,
  lastNameOf,
  methodCallOn,
  receiverOf,
  rootOf,
  unwrap,
} from '../syntax/expressions.js';
import { type FunctionNode, isAsync, isFunction, parametersOf, returnedBy } from '../syntax/functions.js';
import { usesOf, variableOf } from '../syntax/scope.js';
import { containerOf, isJavaScript } from '../syntax/tree.js';
import { apiOf, definitionOf, functionCalledBy, functionOf } from '../types/definitions.js';
import { isPromiseByAny, isPromiseByAssertion, mayBeWrapped } from '../types/false-types.js';
import { valueIs } from '../types/library-table.js';
import { holdsPromises, includesPromise, isAlwaysPromise, isNativePromise } from '../types/promise-types.js';
import { couldHoldPromises, isPromise, returnsPromise } from '../types/promise-values.js';
import { genericOf } from '../types/types.js';
import { pipelineOf } from './promise-flow.js';

/** The operands whose values are thrown away when an expression's value is. */
export function discardedOperandsOf(expression: ts.Node, found: ts.Node[] = []): ts.Node[] {
  const node = unwrap(expression);
  if (ts.isConditionalExpression(node)) return discardedInBoth(node.whenTrue, node.whenFalse, found);
  if (!ts.isBinaryExpression(node)) found.push(node);
  else if (isBinary(node, SyntaxKind.CommaToken)) discardedInBoth(node.left, node.right, found);
  else if (asLogical(node)) discardedOperandsOf(node.right, found);
  return found;
}

function discardedInBoth(first: ts.Node, second: ts.Node, found: ts.Node[]): ts.Node[] {
  return discardedOperandsOf(second, discardedOperandsOf(first, found));
}

/** What an expression leaves for someone to wait for, if it is a promise or an array of them that has no owner. */
export function unownedWorkAt(facts: Facts, node: ts.Node): 'promise' | 'array' | undefined {
  if (!mayBeWork(node)) return undefined;
  if (isPromise(facts, node)) return hasOwner(facts, node) ? undefined : 'promise';
  if (!couldHoldPromises(facts, node) || !holdsPromises(facts, facts.typeOf(node))) return undefined;
  return makesUnhandledPromises(facts, node) ? 'array' : undefined;
}

/** Whether an expression starts work whose promise the function is then responsible for. */
export function isFreshPromise(facts: Facts, node: ts.Node): boolean {
  if (!calleeOf(node) || !isPromise(facts, node)) return false;
  return !hasOwner(facts, node) && !isStoredPromise(facts, node);
}

function mayBeWork(node: ts.Node): boolean {
  if (calleeOf(node)) return !isSuperCall(node);
  return ts.isArrayLiteralExpression(node) || isBareReference(node);
}

/** `this.ready;` can only have been meant to wait. A local is reported where its promise is made. */
function isBareReference(node: ts.Node): boolean {
  if (!isReference(node) || !ts.isExpressionStatement(node.parent)) return false;
  const variable = variableOf(node);
  return !variable || !ts.isVariableDeclaration(variable) || containerOf(variable) !== containerOf(node);
}

function hasOwner(facts: Facts, promise: ts.Node): boolean {
  if (isHandled(facts, promise) || valueIs(facts, promise, 'safe-to-float')) return true;
  if (isBuilderMutation(facts, promise) || returnsItsArgument(facts, promise)) return true;
  if (answersByCallback(facts, promise) || actsAtOnce(facts, promise)) return true;
  if (isPromiseByAny(facts, promise) || isPromiseByAssertion(facts, promise)) return true;
  const { head } = pipelineOf(promise);
  if (head !== promise) return valueIs(facts, head, 'safe-to-float') && !canReject(facts, promise);
  return !functionOf(facts, calleeOf(promise) ?? promise) && isStoredPromise(facts, promise);
}

/** `sort`, `splice` and the like only move promises that somebody else made. */
function makesUnhandledPromises(facts: Facts, list: ts.Node): boolean {
  const api = apiOf(facts, list);
  if (!api) return true;
  if (api.startsWith('lib#') && !LIST_MAKERS.test(api)) return false;
  const mapper = ts.isCallExpression(list) ? list.arguments.at(-1) : undefined;
  const fn = mapper && functionOf(facts, mapper);
  const results = fn ? returnedBy(fn) : [];
  return results.length === 0 || !results.every(result => isHandled(facts, result));
}

/** A function that gives a promise only when it gets no callback, or that is handed `reject` for its failures. */
function answersByCallback(facts: Facts, call: ts.Node): boolean {
  const last = ts.isCallExpression(call) ? call.arguments.at(-1) : undefined;
  if (!last) return false;
  if (lastNameOf(last) === 'reject') return !canReject(facts, call);
  if (!isFunction(last) && !CALLBACK_NAME.test(lastNameOf(last) ?? '')) return false;
  if (asMethodCall(call, PROMISE_METHODS)) return false;
  const callee = functionCalledBy(facts, call);
  if (callee && (takesErrorFirst(last) || !isFunction(last)) && mayBeWrapped(facts, callee)) return true;
  if (callee && isAsync(callee)) return false;
  if (takesErrorFirst(last)) return true;
  // In JavaScript the type is that of both forms together, and so says nothing.
  const isAlwaysThere = !isJavaScript(call) && isAlwaysPromise(facts, facts.typeOf(call));
  return callee !== undefined && !isAlwaysThere && endsWithCallback(callee);
}

function actsAtOnce(facts: Facts, call: ts.Node): boolean {
  const [callback] = ts.isCallExpression(call) && calleeNameOf(call) === ACT ? call.arguments : [];
  return callback !== undefined && isFunction(callback) && !returnsPromise(facts, callback);
}

function takesErrorFirst(callback: ts.Node): boolean {
  const [first] = isFunction(callback) ? parametersOf(callback) : [];
  return first !== undefined && ERROR_VARIABLES.has(declaredNameOf(first) ?? '');
}

function endsWithCallback(fn: FunctionNode): boolean {
  return CALLBACK_NAME.test(declaredNameOf(parametersOf(fn).at(-1) ?? fn) ?? '');
}

function returnsItsArgument(facts: Facts, call: ts.Node): boolean {
  const callee = functionCalledBy(facts, call);
  return callee ? marksAsHandled(callee) : RETURNS_ITS_ARGUMENT.test(apiOf(facts, call) ?? '');
}

/** A helper that gives a promise a `catch`, and hands it back. */
function marksAsHandled(helper: FunctionNode): boolean {
  const [parameter] = parametersOf(helper);
  const results = returnedBy(helper);
  if (!parameter || isAsync(helper) || results.length === 0) return false;
  if (!results.every(result => variableOf(result) === parameter)) return false;
  return usesOf(parameter).some(use => asMethodCall(methodCallOn(use) ?? use, 'catch'));
}

/** `query.where(…)`, where `query` is itself a thenable that somebody else awaits. */
export function isBuilderMutation(facts: Facts, expression: ts.Node): boolean {
  let builder = expression;
  do {
    if (!ts.isCallExpression(builder) || asMethodCall(builder, PROMISE_METHODS)) return false;
    const inner = isMethodCall(builder) ? receiverOf(builder) : builderHandedTo(facts, builder);
    if (!inner || isNativePromise(facts, facts.typeOf(builder))) return false;
    builder = inner;
  } while (!isReference(builder) && builder.kind !== SyntaxKind.ThisKeyword);
  if (!includesPromise(facts, facts.typeOf(builder))) return false;
  // What a library hands out, as in `knex.schema`, is a new builder that nobody else holds.
  return !ts.isPropertyAccessExpression(builder) || !definitionOf(facts, builder).external;
}

/** The `query` of `withFilters(query)`, a helper of the project that adds to a builder and hands it back. */
function builderHandedTo(facts: Facts, call: ts.CallExpression): ts.Node | undefined {
  const helper = functionCalledBy(facts, call);
  const [result] = helper && !isAsync(helper) ? returnedBy(helper) : [];
  const parameter = result && variableOf(rootOf(result, true));
  return helper && call.arguments[parametersOf(helper).findIndex(each => each === parameter)];
}

/** Whether a call gives a tuple with a promise in it that a pattern does not take. */
export function leavesPromiseOut(facts: Facts, { elements }: ts.ArrayBindingPattern, call: ts.Node): boolean {
  // A hook hands out state that it keeps.
  if (!ts.isCallExpression(call) || HOOK_NAME.test(calleeNameOf(call) ?? '')) return false;
  if (elements.some(element => element.dotDotDotToken)) return false;
  const type = facts.typeOf(call);
  if (!type.isTypeReference() || !genericOf(facts, type).isTupleTypeTarget()) return false;
  return facts.typeArgumentsOf(type).some((member, index) => !elements[index]?.name && isAlwaysPromise(facts, member));
}
