import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Type, TypeFlags } from 'typescript/sync';
import { type Facts, fact } from '../facts.js';
import { calleeOf, isReference, typeNodeOf, withoutParentheses } from '../syntax/expressions.js';
import { isAsync, isFunction, isGenerator, returnedBy } from '../syntax/functions.js';
import { constantValueOf, variableOf } from '../syntax/scope.js';
import { typeIs } from './library-table.js';
import { elementTypesOf, extendsType } from './origins.js';
import { genericOf, isNullishType, isObjectLike, isOpaque, membersOf, objectMembersOf, parameterTypesOf, returnTypeOfFunction, returnTypesOf, signaturesOf } from './types.js';

/** Whether an object type has a `then` that takes a callback. */
const isThenable = fact((facts, type: Type): boolean => {
  const then = facts.propertyOf(type, 'then');
  if (!then) return false;
  const takesCallback = signaturesOf(facts, facts.typeOfSymbol(then)).some(signature => {
    const [first] = parameterTypesOf(facts, signature);
    return first !== undefined && (signaturesOf(facts, first).length > 0 || signature.hasRestParameter || isOpaque(first));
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
    return !isObjectLike(member) || (!facts.propertyOf(genericOf(facts, member), 'then') && !fitsAnyPromise(facts, member));
  });
}

const fitsAnyPromise = fact((facts, type: Type): boolean => extendsType(facts, type, /^lib#Object$/)
  || (facts.checker.getPropertiesOfType(type).length === 0 && facts.callSignaturesOf(type).length === 0));

export function includesNullish(facts: Facts, type: Type): boolean {
  return membersOf(facts, type).some(isNullishType);
}

export function holdsPromises(facts: Facts, type: Type): boolean {
  return elementTypesOf(facts, type).some(element => includesPromise(facts, element));
}

/** Whether every promise in a type is the language's own, as against a thenable or a subclass with more to offer. */
export function isNativePromise(facts: Facts, type: Type): boolean {
  const promises = objectMembersOf(facts, type).filter(member => isPromiseMember(facts, member));
  return promises.length > 0 && promises.every(member => facts.symbolOfType(genericOf(facts, member))?.name === 'Promise');
}

const PRIMITIVE_TYPE_NODES: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.StringKeyword, SyntaxKind.NumberKeyword, SyntaxKind.BooleanKeyword, SyntaxKind.BigIntKeyword, SyntaxKind.SymbolKeyword,
  SyntaxKind.UndefinedKeyword, SyntaxKind.VoidKeyword, SyntaxKind.NeverKeyword, SyntaxKind.LiteralType, SyntaxKind.TypePredicate,
]);

export function isPrimitiveTypeNode(node: ts.TypeNode | undefined): boolean {
  return node !== undefined && (PRIMITIVE_TYPE_NODES.has(node.kind) || (ts.isUnionTypeNode(node) && node.types.every(isPrimitiveTypeNode)));
}

/** Rules out by syntax alone, to spare the compiler a question. `true` promises nothing. */
export function couldBePromise(expression: ts.Node, depth = 0): boolean {
  const node = withoutParentheses(expression);
  const callee = calleeOf(node);
  if (callee) {
    const declaration = variableOf(callee);
    const fn = constantValueOf(declaration) ?? declaration;
    return callee.kind !== SyntaxKind.SuperKeyword && !(fn && isFunction(fn) && ts.isCallExpression(node) && isPrimitiveTypeNode(fn.type));
  }
  if (ts.isIdentifier(node)) {
    const declaration = variableOf(node);
    if (!declaration) return node.text !== 'undefined';
    const value = typeNodeOf(declaration) ? undefined : constantValueOf(declaration);
    return !isPrimitiveTypeNode(typeNodeOf(declaration)) && (!value || depth > 3 || couldBePromise(value, depth + 1));
  }
  if (ts.isBinaryExpression(node)) return VALUE_OPERATORS.has(node.operatorToken.kind);
  return isReference(node) || ts.isConditionalExpression(node) || ts.isNonNullExpression(node) || ts.isAssertionExpression(node) || ts.isSatisfiesExpression(node) || node.kind === SyntaxKind.ThisKeyword;
}

/** Operators whose result is one of their operands. */
const VALUE_OPERATORS: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.AmpersandAmpersandToken, SyntaxKind.BarBarToken, SyntaxKind.QuestionQuestionToken, SyntaxKind.CommaToken, SyntaxKind.EqualsToken,
  SyntaxKind.QuestionQuestionEqualsToken, SyntaxKind.BarBarEqualsToken, SyntaxKind.AmpersandAmpersandEqualsToken,
]);

/** Whether an expression is known to be a promise, at least some of the time. */
export function isPromise(facts: Facts, expression: ts.Node): boolean {
  return couldBePromise(expression) && includesPromise(facts, facts.typeOf(expression));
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
  if (isPrimitiveTypeNode(value.type) || (value.body && !value.type && !returnedBy(value).some(result => couldBePromise(result)))) return false;
  const returned = returnTypeOfFunction(facts, value);
  return returned !== undefined && includesPromise(facts, returned);
}
