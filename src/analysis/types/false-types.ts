import * as ts from 'typescript/ast';
import type { Signature, Type } from 'typescript/sync';
import { WRAPPER_OF_MEMBERS } from '../../knowledge/conventions.js';
import { NEXT } from '../../knowledge/runtime.js';
import { closureOf } from '../../support/collections.js';
import type { Facts } from '../facts.js';
import { pipelineOf } from '../flow/promise-flow.js';
import { dependsOn } from '../runtime/realm.js';
import { withBases } from '../shapes/members.js';
import {
  asAssignment,
  declaredNameOf,
  isMethodCall,
  isNullish,
  isReference,
  isWritten,
  lastNameOf,
  methodNameOf,
  receiverOf,
  unwrap,
  withWrappers,
} from '../syntax/expressions.js';
import {
  functionNameNode,
  isAsync,
  isFunction,
  isGenerator,
  isInlineFunction,
  returnedBy,
} from '../syntax/functions.js';
import { accessesOf, isRequireCall, throughConstant, variableOf } from '../syntax/scope.js';
import { containerOf, contains, isJavaScript, nodesIn, ownAncestorsOf, syntaxFact } from '../syntax/tree.js';
import { functionCalledBy } from './definitions.js';
import { excludesPromise, includesPromise, isAlwaysPromise } from './promise-types.js';
import { declarationOfSignature, declarationsOf, symbolOf } from './symbols.js';
import { genericOf, isAny, parameterTypesOf, propertyTypeOf, returnTypesOf, signaturesOf } from './types.js';

// Places where the compiler's type is not what the value is at run time. No finding may rest on such a type.

/**
 * Whether a call in JavaScript gives a promise that its type does not show: JSDoc names an async function's value where
 * it should name the promise, or the receiver is a field whose type comes from a placeholder.
 */
export function hidesPromise(facts: Facts, call: ts.Node): boolean {
  if (!isJavaScript(call) || !ts.isCallExpression(call)) return false;
  const { head } = pipelineOf(call);
  const callee = functionCalledBy(facts, head);
  if (callee) return isAsync(callee) && !isGenerator(callee);
  const results = hiddenSignaturesOf(facts, head).map(signature => facts.returnTypeOf(signature));
  return results.length > 0 && results.every(type => isAlwaysPromise(facts, type));
}

/** The signatures of a method whose receiver JavaScript declares as `field = null`, and sets once in a constructor. */
export function hiddenSignaturesOf(facts: Facts, call: ts.Node): readonly Signature[] {
  if (!isJavaScript(call) || !isMethodCall(call)) return [];
  const receiver = throughConstant(receiverOf(call));
  const field = ts.isPropertyAccessExpression(receiver) ? symbolOf(facts, receiver) : undefined;
  const declaration = field && declarationsOf(facts, field).find(ts.isPropertyDeclaration);
  const value = declaration && valueFromConstructor(declaration);
  const method = value && propertyTypeOf(facts, facts.typeOf(value), methodNameOf(call));
  return method ? signaturesOf(facts, method) : [];
}

const valueFromConstructor = syntaxFact((field: ts.PropertyDeclaration): ts.Node | undefined => {
  if (field.type || !field.initializer || !isNullish(field.initializer)) return undefined;
  const [only, another] = valuesAssignedTo(field);
  return only && !another && ts.isConstructorDeclaration(containerOf(only)) ? only : undefined;
});

function valuesAssignedTo(field: ts.PropertyDeclaration): ts.Node[] {
  const accesses = accessesOf(field.getSourceFile(), declaredNameOf(field)).filter(each =>
    contains(field.parent, each),
  );
  return accesses.filter(isWritten).flatMap(target => asAssignment(withWrappers(target).parent)?.right ?? []);
}

/** Whether a call is a promise only because an `any` fitted the overload for async functions. */
export function isPromiseByAny(facts: Facts, call: ts.Node): boolean {
  if (!ts.isCallExpression(call)) return false;
  const index = call.arguments.findIndex(argument => givesAny(facts, unwrap(argument)));
  if (index < 0) return false;
  return signaturesOf(facts, facts.typeOf(call.expression)).some(overload => {
    const parameters = parameterTypesOf(facts, overload);
    const slot = parameters[index];
    if (!slot || parameters.length !== call.arguments.length || signaturesOf(facts, slot).length === 0) return false;
    return !includesPromise(facts, facts.returnTypeOf(overload));
  });
}

/** Whether another overload of a callee gives a promise. Which one runs then hangs on values that types may not show. */
export function hasAsyncOverload(facts: Facts, call: ts.Node): boolean {
  if (!ts.isCallExpression(call) || !mayPickWrongOverload(facts, call)) return false;
  return returnTypesOf(facts, facts.typeOf(call.expression)).some(result => includesPromise(facts, result));
}

/** A callback picks its overload for certain. */
function mayPickWrongOverload(facts: Facts, call: ts.CallExpression): boolean {
  if (call.arguments.some(isInlineFunction)) return false;
  return isJavaScript(call) || call.arguments.some(argument => isAny(facts.typeOf(argument)));
}

function givesAny(facts: Facts, argument: ts.Node): boolean {
  if (!isInlineFunction(argument) || isAsync(argument)) return false;
  return returnedBy(argument).some(result => isAny(facts.typeOf(result)));
}

/** Whether only a type assertion says that a callee gives a promise, against what the compiler knew of the value. */
export function isPromiseByAssertion(facts: Facts, call: ts.Node): boolean {
  if (!ts.isCallExpression(call) || isJavaScript(call)) return false;
  const assertion = assertionThatTypes(facts, call.expression) ?? assertionThatMakes(facts, call.expression);
  return assertion !== undefined && holdsOnlySyncFunctions(facts, facts.typeOf(unwrap(assertion.expression)));
}

/** The assertion in which a callee's type is written out. */
function assertionThatTypes(facts: Facts, callee: ts.Node): ts.AssertionExpression | undefined {
  const [only, another] = signaturesOf(facts, facts.typeOf(callee));
  const declaration = only && !another ? declarationOfSignature(facts, only) : undefined;
  if (!declaration || !ts.isFunctionTypeNode(declaration)) return undefined;
  const assertion = ownAncestorsOf(declaration).find(ts.isAssertionExpression);
  return assertion && contains(assertion.type, declaration) ? assertion : undefined;
}

/** `const save = useSave()`, where that hook returns `… as typeof librarySave`. */
function assertionThatMakes(facts: Facts, callee: ts.Node): ts.AssertionExpression | undefined {
  const factory = functionCalledBy(facts, throughConstant(callee));
  const [only, another] = factory ? returnedBy(factory) : [];
  const result = only && !another ? withWrappers(unwrap(only)) : undefined;
  return result && ts.isAssertionExpression(result) ? result : undefined;
}

/** A function, or a dictionary of functions. */
function holdsOnlySyncFunctions(facts: Facts, type: Type): boolean {
  const entries = facts.checker.getIndexInfosOfType(type).map(({ valueType }) => valueType);
  const results = [type, ...entries].flatMap(each => returnTypesOf(facts, each));
  return results.length > 0 && results.every(result => excludesPromise(facts, result));
}

/** `promisify(exports)`: a module that hands its exports to a helper may have each replaced by a wrapper. */
export function mayBeWrapped(facts: Facts, fn: ts.Node): boolean {
  const target = functionNameNode(fn);
  if (!isJavaScript(fn) || !target || !ts.isPropertyAccessExpression(target)) return false;
  const owner = target.expression.getText();
  const handovers = topLevelCallsIn(fn.getSourceFile()).filter(call => call.arguments[0]?.getText() === owner);
  return handovers.some(call => mayWrapMembers(facts, call));
}

const topLevelCallsIn = syntaxFact((file: ts.SourceFile): ts.CallExpression[] =>
  file.statements
    .filter(ts.isExpressionStatement)
    .map(({ expression }) => expression)
    .filter(ts.isCallExpression),
);

/** A helper is judged by its code and that of the functions it calls, and where there is none to see by its name. */
function mayWrapMembers(facts: Facts, handover: ts.CallExpression): boolean {
  const callsIn = (fn: ts.Node): ts.CallExpression[] => nodesIn(fn, ts.SyntaxKind.CallExpression);
  const calls = closureOf([handover], call => {
    const helper = helperRunBy(facts, call);
    return helper ? callsIn(helper).filter(inner => inner.arguments.some(isParameter)) : [];
  });
  return [...calls].some(call => {
    const helper = helperRunBy(facts, call);
    return helper ? replacesMembers(helper) : WRAPPER_OF_MEMBERS.test(call.expression.getText());
  });
}

/** Only its type leads to the function of `require('./promisify')(exports)`. */
function helperRunBy(facts: Facts, call: ts.CallExpression): ts.Node | undefined {
  if (!isRequireCall(call.expression)) return functionCalledBy(facts, call);
  const [signature] = signaturesOf(facts, facts.typeOf(call.expression));
  const declaration = signature && declarationOfSignature(facts, signature);
  return declaration && isFunction(declaration) && declaration.body ? declaration : undefined;
}

/** As in `module[name] = wrap(module[name])`. */
function replacesMembers(helper: ts.Node): boolean {
  const members = nodesIn(helper, ts.SyntaxKind.ElementAccessExpression);
  return members.some(member => isWritten(member) && isParameter(member.expression));
}

function isParameter(value: ts.Node): boolean {
  return variableOf(value)?.kind === ts.SyntaxKind.Parameter;
}

/** JavaScript types a parameter by its default, and callers may pass a function that gives something else. */
export function isTypedByDefault(call: ts.Node): boolean {
  const variable = isJavaScript(call) && ts.isCallExpression(call) ? variableOf(call.expression) : undefined;
  if (!variable || !(ts.isParameterDeclaration(variable) || ts.isBindingElement(variable))) return false;
  return variable.initializer !== undefined && isInlineFunction(variable.initializer);
}

/** Whether a property's type can be taken at its word that a value is there. */
export function isAlwaysSet(facts: Facts, declaration: ts.Node): boolean {
  if (ts.isGetAccessorDeclaration(declaration)) return true;
  if (ts.isPropertyAssignment(declaration)) return !isNullish(declaration.initializer);
  if (ts.isPropertyDeclaration(declaration)) return isInitialised(declaration);
  if (!facts.project.dialect.strictNulls) return false;
  return ts.isPropertySignatureDeclaration(declaration) || ts.isParameterDeclaration(declaration);
}

function isInitialised(field: ts.PropertyDeclaration): boolean {
  if (field.initializer) return !isNullish(field.initializer);
  return valuesAssignedTo(field).some(value => ts.isConstructorDeclaration(containerOf(value)) && !isNullish(value));
}

/** Whether a reference is a promise although its type says otherwise. */
export function isUndeclaredPromise(facts: Facts, reference: ts.Node): boolean {
  return isReference(reference) && (isNarrowedAway(facts, reference) || isRouteProp(facts, reference));
}

/** The compiler does not see a callback's assignment, and so may hold a variable to be still `undefined`. */
function isNarrowedAway(facts: Facts, reference: ts.Node): boolean {
  const symbol = symbolOf(facts, reference);
  return symbol !== undefined && includesPromise(facts, facts.typeOfSymbol(symbol));
}

/** Next.js passes a page its `params` as a promise, whatever the annotation says. */
function isRouteProp(facts: Facts, reference: ts.Node): boolean {
  return NEXT.promisedProps.has(lastNameOf(reference) ?? '') && dependsOn(facts, reference, NEXT.name);
}

/** Whether a value is of a class whose base did not resolve, and so may have a `then` that its type lacks. */
export function hasUnseenBase(facts: Facts, value: ts.Node): boolean {
  const type = facts.typeOf(value);
  const instances = type.isTypeParameter() ? facts.constraintOf(type) : type;
  const symbol = instances?.isObjectType() ? facts.symbolOfType(genericOf(facts, instances)) : undefined;
  const classes = symbol ? declarationsOf(facts, symbol).filter(ts.isClassLikeDeclaration) : [];
  return classes.flatMap(each => withBases(facts, each)).some(each => extendsAny(facts, each));
}

function extendsAny(facts: Facts, declaration: ts.Node): boolean {
  const clauses = ts.isClassLikeDeclaration(declaration) ? declaration.heritageClauses : undefined;
  const [base] = clauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types ?? [];
  return base !== undefined && ts.isExpressionWithTypeArguments(base) && isAny(facts.typeOf(base.expression));
}
