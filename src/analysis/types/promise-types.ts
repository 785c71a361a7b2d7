import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Symbol as TsSymbol, type Type, TypeFlags } from 'typescript/sync';
import { type Facts, fact } from '../facts.js';
import { isPlainShape } from '../shapes/shape.js';
import { shapeOf } from '../shapes/values.js';
import { shapeOfType } from '../shapes/written-types.js';
import { calleeOf, withoutParentheses } from '../syntax/expressions.js';
import { isAsync, isFunction, isGenerator, returnedBy } from '../syntax/functions.js';
import { variableOf } from '../syntax/scope.js';
import { isJavaScript } from '../syntax/tree.js';
import { definitionOf, functionCalledBy } from './definitions.js';
import { isStandardGlobal } from './imports.js';
import { typeIs } from './library-table.js';
import { elementTypesOf, extendsType } from './origins.js';
import {
  genericOf,
  isNullishType,
  isObjectLike,
  isOpaque,
  membersOf,
  objectMembersOf,
  parameterTypesOf,
  returnTypeOfFunction,
  returnTypesOf,
  signaturesOf,
} from './types.js';

/** Whether an object type has a `then` that takes a callback. */
const isThenable = fact((facts, type: Type): boolean => {
  const then = facts.propertyOf(type, 'then');
  if (!then) return false;
  const takesCallback = signaturesOf(facts, facts.typeOfSymbol(then)).some(signature => {
    const [first] = parameterTypesOf(facts, signature);
    return (
      first !== undefined && (signaturesOf(facts, first).length > 0 || signature.hasRestParameter || isOpaque(first))
    );
  });
  return takesCallback && !typeIs(facts, type, 'not-a-promise');
});

export function isPromiseMember(facts: Facts, type: Type): boolean {
  return isObjectLike(type) && isThenable(facts, genericOf(facts, type));
}

/** Whether some member of a type is known to be a promise. */
export function includesPromise(facts: Facts, type: Type): boolean {
  return membersOf(facts, type).some(member => isPromiseMember(facts, member));
}

export function isAlwaysPromise(facts: Facts, type: Type): boolean {
  return (type.isUnionType() ? membersOf(facts, type) : [type]).every(member => includesPromise(facts, member));
}

/** Whether a value of this type is known to be no promise. */
export function excludesPromise(facts: Facts, type: Type): boolean {
  return membersOf(facts, type).every(member => {
    if (isOpaque(member) || member.flags & TypeFlags.Never) return false;
    if (member.isIntersectionType() && facts.constituentsOf(member).some(isOpaque)) return false;
    // Any promise fits a type as wide as `{}`.
    return (
      !isObjectLike(member) || (!facts.propertyOf(genericOf(facts, member), 'then') && !fitsAnyPromise(facts, member))
    );
  });
}

const fitsAnyPromise = fact(
  (facts, type: Type): boolean =>
    extendsType(facts, type, /^lib#Object$/) ||
    (facts.checker.getPropertiesOfType(type).length === 0 && facts.callSignaturesOf(type).length === 0),
);

export function includesNullish(facts: Facts, type: Type): boolean {
  return membersOf(facts, type).some(isNullishType);
}

export function holdsPromises(facts: Facts, type: Type): boolean {
  return elementTypesOf(facts, type).some(element => includesPromise(facts, element));
}

/** Whether every promise in a type is the language's own, as against a thenable or a subclass with more to offer. */
export function isNativePromise(facts: Facts, type: Type): boolean {
  const promises = objectMembersOf(facts, type).filter(member => isPromiseMember(facts, member));
  return (
    promises.length > 0 && promises.every(member => facts.symbolOfType(genericOf(facts, member))?.name === 'Promise')
  );
}

/** Rules out cheaply, to spare the compiler a question. `true` promises nothing. */
export function couldBePromise(facts: Facts, expression: ts.Node): boolean {
  const node = withoutParentheses(expression);
  if (ts.isAwaitExpression(node) || calleeOf(node)?.kind === SyntaxKind.SuperKeyword) return false;
  const kind = shapeOf(facts, node)?.kind;
  return kind === undefined || kind === 'promise' || kind === 'open';
}

/** The same for an array of promises. */
export function couldHoldPromises(facts: Facts, expression: ts.Node): boolean {
  const shape = shapeOf(facts, expression);
  return !shape || (shape.kind === 'list' && !isPlainShape(shapeOfType(facts, shape.element)));
}

/** Whether the code, or the typings of an imported function, declare a promise. */
export function isWrittenAsPromise(facts: Facts, expression: ts.Node): boolean {
  const shape = shapeOf(facts, expression);
  const callee =
    !shape && ts.isCallExpression(expression) && ts.isIdentifier(expression.expression)
      ? expression.expression
      : undefined;
  const external =
    callee && (isStandardGlobal(callee) || variableOf(callee)?.kind === SyntaxKind.ImportSpecifier)
      ? definitionOf(facts, callee).external
      : undefined;
  return external ? alwaysGivesPromise(facts, external) : shape?.kind === 'promise';
}

const alwaysGivesPromise = fact((facts, callee: TsSymbol): boolean => {
  const results = returnTypesOf(facts, facts.typeOfSymbol(callee));
  return results.length > 0 && results.every(type => isAlwaysPromise(facts, type) && isNativePromise(facts, type));
});

/** Whether an expression is known to be a promise, at least some of the time. */
export function isPromise(facts: Facts, expression: ts.Node): boolean {
  return (
    (calleeOf(expression) !== undefined && isWrittenAsPromise(facts, expression)) ||
    (couldBePromise(facts, expression) && includesPromise(facts, facts.typeOf(expression))) ||
    isMisdocumented(facts, expression)
  );
}

/** A call of an async function whose JSDoc names the value where it should name the promise. The compiler believes it. */
export function isMisdocumented(facts: Facts, call: ts.Node): boolean {
  const callee = ts.isCallExpression(call) && isJavaScript(call) ? functionCalledBy(facts, call) : undefined;
  return callee !== undefined && isAsync(callee) && !isGenerator(callee) && !includesPromise(facts, facts.typeOf(call));
}

export function isLazy(facts: Facts, expression: ts.Node): boolean {
  return typeIs(facts, facts.typeOf(expression), 'lazy');
}

/** Whether a function, or a reference to one, is known to return a promise. */
export function returnsPromise(facts: Facts, value: ts.Node): boolean {
  if (!isFunction(value)) {
    // With overloads, which one a slot calls is not known; the last is what the compiler would match.
    const returned = returnTypesOf(facts, facts.typeOf(value));
    return returned.length > 0 && returned.every(type => includesPromise(facts, type));
  }
  if (isGenerator(value)) return false;
  if (isAsync(value)) return true;
  if (value.body && !value.type) return returnedBy(value).some(result => isPromise(facts, result));
  if (isPlainShape(shapeOfType(facts, value.type))) return false;
  const returned = returnTypeOfFunction(facts, value);
  return returned !== undefined && includesPromise(facts, returned);
}
