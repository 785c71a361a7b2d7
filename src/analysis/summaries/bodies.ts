import * as ts from 'typescript/ast';
import { RATE_LIMITED_MEMBERS, RATE_LIMITER_NAME, TRANSPARENT_WRAPPERS } from '../../knowledge/wrappers.js';
import { type Facts, recursiveFact } from '../facts.js';
import { ownMembersOf } from '../shapes/members.js';
import {
  asMethodCall,
  calleeNameOf,
  declaredNameOf,
  invocationOf,
  isReference,
  receiverOf,
  unwrap,
} from '../syntax/expressions.js';
import {
  type FunctionNode,
  hasAwait,
  isAsync,
  isInlineFunction,
  parametersOf,
  returnedBy,
} from '../syntax/functions.js';
import { usesOf, variableOf } from '../syntax/scope.js';
import {
  definitionOf,
  functionCalledBy,
  functionOf,
  isBuiltInMethod,
  valueOfDeclaration,
} from '../types/definitions.js';
import { propertyTypeOf } from '../types/types.js';

// What a call does is decided by the body that runs in the end. Unlike `functionOf`, these facts see through wrappers,
// so they serve to judge a call, and never to rewrite its callee.

/** The visible function that does the work of a callee or callback. */
export function bodyBehind(facts: Facts, expression: ts.Node): FunctionNode | undefined {
  const fn = functionOf(facts, expression);
  if (fn) return fn;
  const wrapping = wrappingBehind(facts, expression);
  return wrapping
    ? bodyWrappedBy(facts, wrapping)
    : (defaultBodyOf(facts, expression) ?? usualBodyOf(facts, expression));
}

/** An interface whose own file has one class for it is that class, but in tests. */
function usualBodyOf(facts: Facts, expression: ts.Node): FunctionNode | undefined {
  const { node: member } = definitionOf(facts, expression);
  if (!member || !ts.isInterfaceDeclaration(member.parent)) return undefined;
  const contract = member.parent.name.text;
  const classes = member.getSourceFile().statements.filter(ts.isClassDeclaration);
  const [only, another] = classes.filter(each => implementsNamed(each, contract));
  const method = only && !another ? ownMembersOf(only).get(declaredNameOf(member))?.at(-1) : undefined;
  return method && ts.isMethodDeclaration(method) && method.body ? method : undefined;
}

function implementsNamed({ heritageClauses }: ts.ClassDeclaration, contract: string): boolean {
  const clause = heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ImplementsKeyword);
  return clause?.types.some(type => type.getText().split('<')[0] === contract) ?? false;
}

/** `function start({ read = readFile } = {})`: the default is what runs, and the parameter is there for tests. */
function defaultBodyOf(facts: Facts, expression: ts.Node): FunctionNode | undefined {
  const variable = variableOf(expression);
  if (!variable || !(ts.isParameterDeclaration(variable) || ts.isBindingElement(variable))) return undefined;
  // A function that is written in place is only a stand-in for what callers pass.
  return variable.initializer && isReference(variable.initializer)
    ? functionOf(facts, variable.initializer)
    : undefined;
}

/** The same for the callee of a call. */
export function bodyCalledBy(facts: Facts, call: ts.Node): FunctionNode | undefined {
  if (!ts.isCallExpression(call)) return functionCalledBy(facts, call);
  if (isBuiltInMethod(facts, call.expression)) return undefined;
  return functionCalledBy(facts, call) ?? bodyBehind(facts, call.expression);
}

/** Whether a call goes through a throttle or debounce, which gives the result of an earlier run, or nothing. */
export function isRateLimited(facts: Facts, call: ts.Node): boolean {
  if (!ts.isCallExpression(call)) return false;
  const wrapping = wrappingBehind(facts, call.expression);
  if (wrapping && limitsRate(wrapping)) return true;
  const callee = facts.typeOf(call.expression);
  return RATE_LIMITED_MEMBERS.every(name => propertyTypeOf(facts, callee, name));
}

export function limitsRate(call: ts.Node): boolean {
  return RATE_LIMITER_NAME.test(calleeNameOf(call) ?? '');
}

/** The call that made a function, as in `const save = useCallback(…)`. */
function wrappingBehind(facts: Facts, expression: ts.Node): ts.CallExpression | undefined {
  const node = unwrap(expression);
  if (ts.isCallExpression(node)) return node;
  const { node: declaration } = definitionOf(facts, node);
  const value = declaration && valueOfDeclaration(declaration);
  return value && ts.isCallExpression(value) ? value : undefined;
}

const bodyWrappedBy: (facts: Facts, wrapping: ts.CallExpression) => FunctionNode | undefined = recursiveFact(
  (facts, wrapping: ts.CallExpression): FunctionNode | undefined => {
    const bound = asMethodCall(wrapping, 'bind');
    if (bound) return bodyBehind(facts, receiverOf(bound));
    const [wrapped] = wrapping.arguments;
    if (wrapped && passesThrough(facts, wrapping)) return bodyBehind(facts, wrapped);
    return functionMadeBy(facts, wrapping);
  },
  undefined,
);

/** `asyncHandler(route)` gives the function that its own body makes, which may well catch what `route` throws. */
function functionMadeBy(facts: Facts, wrapping: ts.CallExpression): FunctionNode | undefined {
  const factory = functionCalledBy(facts, wrapping);
  const [only, another] = factory && !isAsync(factory) ? returnedBy(factory) : [];
  return only && !another ? functionOf(facts, only) : undefined;
}

/** Whether a function is the result of a call whose body does not show, so that nothing is known of what it does. */
export function isMadeUnseen(facts: Facts, expression: ts.Node): boolean {
  return wrappingBehind(facts, expression) !== undefined && !bodyBehind(facts, expression);
}

function passesThrough(facts: Facts, wrapping: ts.CallExpression): boolean {
  if (TRANSPARENT_WRAPPERS.has(calleeNameOf(wrapping) ?? '') || limitsRate(wrapping)) return true;
  const wrapper = functionCalledBy(facts, wrapping);
  const [parameter] = wrapper ? parametersOf(wrapper) : [];
  const results = wrapper ? returnedBy(wrapper) : [];
  return parameter !== undefined && results.length > 0 && results.every(result => relaysTo(result, parameter));
}

/** `fn` itself, or `(...args) => fn(...args)`. */
function relaysTo(result: ts.Node, parameter: ts.Node): boolean {
  const node = unwrap(result);
  if (!isInlineFunction(node)) return variableOf(node) === parameter;
  const [only, another] = returnedBy(node);
  if (!only || another || hasAwait(node)) return false;
  return usesOf(parameter).some(use => invocationOf(use) === unwrap(only));
}
