import * as ts from 'typescript/ast';
import type { Type } from 'typescript/sync';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { fact, type Facts } from '../facts.js';
import { resultShapeOf } from '../shapes/calls.js';
import { shapeOfHolder } from '../shapes/holders.js';
import { mayBeGuarded } from '../shapes/narrowing.js';
import { typeOfParameter } from '../shapes/parameters.js';
import { isPlainShape } from '../shapes/shape.js';
import { shapeOf } from '../shapes/values.js';
import { shapeOfType } from '../shapes/written-types.js';
import { isSuperCall, nameNodeOf, withoutParentheses } from '../syntax/expressions.js';
import { isAsync, isFunction, isGenerator, returnedBy } from '../syntax/functions.js';
import { staticMethodOf, throughConstant, variableOf } from '../syntax/scope.js';
import { isJavaScript } from '../syntax/tree.js';
import { hidesPromise, isTypedByDefault } from './false-types.js';
import { takesTypeFromContext } from './inferred-results.js';
import { callIs, thenableIs } from './library-table.js';
import { includesPromise, type Presence, presenceIn } from './promise-types.js';
import { isAny, isOpaque, membersOf, returnTypeOfFunction, returnTypesOf, signaturesOf } from './types.js';

/** How far an expression is a promise. */
export function presenceOf(facts: Facts, expression: ts.Node): Presence {
  if (!couldBePromise(facts, expression)) return undefined;
  const typed = presenceIn(facts, facts.typeOf(expression));
  if (typed && typed !== 'always' && takesTypeFromContext(facts, withoutParentheses(expression))) return undefined;
  if (typed === 'always' && isTypedByDefault(expression)) return 'optional';
  return typed ?? (hidesPromise(facts, expression) ? 'always' : undefined);
}

/** Whether an expression is known to be a promise, at least some of the time. */
export function isPromise(facts: Facts, expression: ts.Node): boolean {
  return isEvidentPromise(facts, expression) || presenceOf(facts, expression) !== undefined;
}

/** A short cut: a call that is declared to give a promise. `false` says nothing. */
export function isEvidentPromise(facts: Facts, expression: ts.Node): boolean {
  return ts.isCallOrNewExpression(expression) && shapeOf(facts, expression)?.kind === 'promise';
}

/** Rules out cheaply, to spare the compiler a question. `true` says nothing. */
export function couldBePromise(facts: Facts, expression: ts.Node): boolean {
  const node = withoutParentheses(expression);
  if (ts.isAwaitExpression(node) || isSuperCall(node)) return false;
  const shape = shapeOf(facts, node);
  if (!shape || shape.kind === 'promise') return true;
  // JSDoc may hide an async function from the shapes too.
  return isJavaScript(node) && ts.isCallExpression(node);
}

/** The same for an array of promises. */
export function couldHoldPromises(facts: Facts, expression: ts.Node): boolean {
  const shape = shapeOf(facts, expression);
  if (!shape) return true;
  return shape.kind === 'list' && !isPlainShape(shapeOfType(facts, shape.element));
}

export function isLazy(facts: Facts, expression: ts.Node): boolean {
  return thenableIs(facts, facts.typeOf(expression), 'lazy') && !callIs(facts, throughConstant(expression), 'eager');
}

/** Whether a function, or a reference to one, is known to return a promise. */
export function returnsPromise(facts: Facts, value: ts.Node): boolean {
  if (!isFunction(value)) return referenceReturnsPromise(facts, value);
  if (isGenerator(value)) return false;
  if (isAsync(value)) return true;
  if (value.body && !value.type) return returnedBy(value).some(result => isPromise(facts, result));
  if (isPlainShape(shapeOfType(facts, value.type))) return false;
  const returned = returnTypeOfFunction(facts, value);
  return returned !== undefined && includesPromise(facts, returned);
}

/** With overloads, which one a slot calls is not known, so all must. */
function referenceReturnsPromise(facts: Facts, reference: ts.Node): boolean {
  const shape = shapeOf(facts, reference);
  if (shape && (shape.kind !== 'function' || isPlainShape(resultShapeOf(facts, shape)))) return false;
  const variable = variableOf(reference);
  if (variable && !allowsFunction(facts, variable)) return false;
  const keepsItsType = variable !== undefined && hasOneType(facts, variable) && !mayBeGuarded(reference);
  const returned = returnTypesOf(facts, keepsItsType ? declaredTypeOf(facts, variable) : facts.typeOf(reference));
  return returned.length > 0 && returned.every(type => includesPromise(facts, type));
}

function declaredTypeOf(facts: Facts, variable: ts.Node): Type {
  if (ts.isParameterDeclaration(variable)) return typeOfParameter(facts, variable);
  return facts.typeOf(nameNodeOf(variable) ?? variable);
}

/** One question serves all uses of a variable. A guard that takes plain data for a function is not believed. */
const allowsFunction = fact((facts, variable: ts.Node): boolean => {
  const shape = TAKES_SHORT_CUTS ? shapeOfHolder(facts, variable) : undefined;
  if (shape) return shape.kind === 'function';
  const declared = declaredTypeOf(facts, variable);
  return membersOf(facts, declared).some(isOpaque) || signaturesOf(facts, declared).length > 0;
});

/** A short cut: only a guard can narrow what is no union, and does not take its type from assignments. */
function hasOneType(facts: Facts, variable: ts.Node): boolean {
  if (!TAKES_SHORT_CUTS) return false;
  const declared = declaredTypeOf(facts, variable);
  if (declared.isTypeParameter()) return !facts.constraintOf(declared)?.isUnionType();
  return declared.isObjectType() || (isAny(declared) && ts.isParameterDeclaration(variable));
}

/** `Promise.reject(error)`, or `Promise.resolve` of a plain value. */
export function isSettledAtOnce(facts: Facts, promise: ts.Node): boolean {
  if (!ts.isCallExpression(promise)) return false;
  const method = staticMethodOf(promise, 'Promise');
  if (method !== 'resolve') return method === 'reject';
  const [value] = promise.arguments;
  return !value || !isPromise(facts, value);
}
