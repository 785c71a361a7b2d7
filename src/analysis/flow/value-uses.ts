import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { PROMISE } from '../../knowledge/origins.js';
import { type Facts, recursiveFact } from '../facts.js';
import { placeOf, writesIn } from '../shared-state/places.js';
import { isStoredPromise } from '../summaries/stored-promises.js';
import { calleeOf, isBinary, isMethodCall, withoutParentheses, withWrappers } from '../syntax/expressions.js';
import { constantValueOf, declarationOf, usesOf } from '../syntax/scope.js';
import { containerOf } from '../syntax/tree.js';
import { isAlwaysSet, isPromiseByAny } from '../types/false-types.js';
import { valueIs } from '../types/library-table.js';
import { extendsType } from '../types/origins.js';
import { includesNullish, includesPromise, type Presence, presenceIn } from '../types/promise-types.js';
import { presenceOf } from '../types/promise-values.js';
import { declarationsOf, symbolOf } from '../types/symbols.js';
import { returnTypesOf } from '../types/types.js';
import { destinationOf } from './promise-flow.js';
import { apiOf } from '../types/definitions.js';

/** How far an expression is known to be a promise that is there, as against a place where one may be kept. */
export type Certainty = 'always' | 'sometimes' | undefined;

/** Testing a promise that may be missing asks whether it exists. */
function certaintyOf(presence: Presence): Certainty {
  return presence === 'optional' ? undefined : presence;
}

export function promisePresenceOf(facts: Facts, expression: ts.Node): Certainty {
  const node = withoutParentheses(expression);
  if (ts.isIdentifier(node)) return presenceOfName(facts, node);
  if (ts.isPropertyAccessExpression(node)) return presenceOfProperty(facts, node);
  const callee = calleeOf(node);
  return callee && presenceOfResult(facts, node, callee);
}

function presenceOfResult(facts: Facts, call: ts.Node, callee: ts.Node): Certainty {
  let presence = presenceOf(facts, call);
  if (!presence || isPromiseByAny(facts, call)) return undefined;
  // A package's `T | Promise<T>` is a promise only for whoever has asked for one, by an option or a schema.
  if (presence === 'sometimes' && apiOf(facts, call) !== undefined) return undefined;
  // `user?.isAdmin()` is undefined only for want of a user.
  const [declared] = ts.isOptionalChain(call) ? returnTypesOf(facts, facts.typeOf(callee)) : [];
  if (declared) presence = presenceIn(facts, declared);
  if (presence === 'optional' || isStoredPromise(facts, call) || valueIs(facts, call, 'safe-to-float'))
    return undefined;
  return presence;
}

function presenceOfName(facts: Facts, name: ts.Identifier): Certainty {
  const variable = declarationOf(name);
  const presence = variable && presenceOfVariable(facts, variable);
  // The variable may have been narrowed to its plain half.
  return presence && certaintyOf(presenceOf(facts, name)) && presence;
}

const presenceOfVariable: (facts: Facts, variable: ts.Node) => Certainty = recursiveFact(
  (facts, variable: ts.Node): Certainty => {
    if (ts.isParameterDeclaration(variable)) return isPromiseParameter(facts, variable) ? 'always' : undefined;
    const value = constantValueOf(variable);
    const presence = value && promisePresenceOf(facts, value);
    return presence === 'sometimes' && usesOf(variable).some(isPromiseAware) ? undefined : presence;
  },
  undefined,
);

function isPromiseParameter(facts: Facts, parameter: ts.ParameterDeclaration): boolean {
  if (!parameter.type || !facts.project.dialect.strictNulls) return false;
  return presenceOf(facts, parameter.name) === 'always' && presenceIn(facts, facts.typeOf(parameter)) === 'always';
}

/** Code that tells the two halves of `T | Promise<T>` apart knows what it is doing. */
function isPromiseAware(use: ts.Node): boolean {
  const { parent } = withWrappers(use);
  if (ts.isTypeOfExpression(parent) || isBinary(parent, SyntaxKind.InstanceOfKeyword)) return true;
  if (ts.isCallExpression(parent) && !isMethodCall(parent)) return true;
  const { kind } = destinationOf(use);
  return kind === 'awaited' || kind === 'piped';
}

function presenceOfProperty(facts: Facts, access: ts.PropertyAccessExpression): Certainty {
  if (presenceOf(facts, access) !== 'always' || !isAlwaysThere(facts, access)) return undefined;
  return valueIs(facts, access, 'safe-to-float') || isFilledNearby(access) ? undefined : 'always';
}

/** A function that sets a property knows better than its type whether it can be empty. */
function isFilledNearby(access: ts.Node): boolean {
  return writesIn(containerOf(access)).some(({ place, node }) => place === placeOf(access) && node.pos > access.pos);
}

/** Whether a property's type can be taken at its word that the promise is there. */
function isAlwaysThere(facts: Facts, access: ts.PropertyAccessExpression): boolean {
  const symbol = symbolOf(facts, access);
  const declared = symbol && facts.typeOfSymbol(symbol);
  if (!declared || !includesPromise(facts, declared) || includesNullish(facts, declared)) return false;
  if (!extendsType(facts, facts.typeOf(access), PROMISE)) return false;
  return declarationsOf(facts, symbol).every(declaration => isAlwaysSet(facts, declaration));
}
