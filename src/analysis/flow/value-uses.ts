import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Type, TypeFlags } from 'typescript/sync';
import type { Facts } from '../facts.js';
import { isStoredPromise } from '../summaries/stored-promises.js';
import { calleeOf, isMethodCall, withoutParentheses, withWrappers } from '../syntax/expressions.js';
import { constantValueOf, usesOf, variableOf } from '../syntax/scope.js';
import { declarationsOf, symbolOf } from '../types/definitions.js';
import { valueIs } from '../types/library-table.js';
import { extendsType } from '../types/origins.js';
import {
  couldBePromise,
  includesNullish,
  includesPromise,
  isMisdocumented,
  isAlwaysPromise,
  isPromiseMember,
} from '../types/promise-types.js';
import { membersOf, returnTypesOf } from '../types/types.js';
import { destinationOf } from './promise-flow.js';

/** How far an expression is known to be a promise that is there, as against a place where one may be kept. */
export type Presence = 'always' | 'sometimes' | undefined;

/** `sometimes` is `T | Promise<T>`. A type that allows "nothing" gives no answer: testing it asks whether it exists. */
function presenceIn(facts: Facts, type: Type): Presence {
  if (!includesPromise(facts, type) || includesNullish(facts, type)) return undefined;
  if (isAlwaysPromise(facts, type)) return 'always';
  const plain = membersOf(facts, type).filter(member => !isPromiseMember(facts, member));
  return plain.length === 1 && plain[0] && plain[0].flags & TypeFlags.BooleanLiteral ? undefined : 'sometimes';
}

export function promisePresenceOf(facts: Facts, expression: ts.Node, depth = 0): Presence {
  const node = withoutParentheses(expression);
  if (ts.isElementAccessExpression(node) || !couldBePromise(facts, node)) return undefined;
  const callee = calleeOf(node);
  if (callee) {
    if (!includesPromise(facts, facts.typeOf(node))) return isMisdocumented(facts, node) ? 'always' : undefined;
    // `user?.isAdmin()` is undefined only for want of a user.
    const [declared] = ts.isOptionalChain(node) ? returnTypesOf(facts, facts.typeOf(callee)) : [];
    const presence = presenceIn(facts, declared ?? facts.typeOf(node));
    return presence && !isStoredPromise(facts, node) && !valueIs(facts, node, 'safe-to-float') ? presence : undefined;
  }
  const variable = variableOf(node);
  if (variable && ts.isIdentifier(node)) {
    const value = depth < 4 ? constantValueOf(variable) : undefined;
    const isPromiseParameter =
      ts.isParameterDeclaration(variable) && variable.type !== undefined && facts.project.dialect.strictNulls;
    const presence = value
      ? promisePresenceOf(facts, value, depth + 1)
      : isPromiseParameter && presenceIn(facts, facts.typeOf(variable)) === 'always'
        ? 'always'
        : undefined;
    if (!presence || !presenceIn(facts, facts.typeOf(node))) return undefined;
    return presence === 'always' || !usesOf(variable).some(isPromiseAware) ? presence : undefined;
  }
  if (!ts.isPropertyAccessExpression(node)) return undefined;
  return presenceIn(facts, facts.typeOf(node)) === 'always' &&
    isAlwaysSet(facts, node) &&
    !valueIs(facts, node, 'safe-to-float')
    ? 'always'
    : undefined;
}

/** Code that tells the two halves of `T | Promise<T>` apart knows what it is doing. */
function isPromiseAware(use: ts.Node): boolean {
  const { parent } = withWrappers(use);
  const isInspected =
    ts.isTypeOfExpression(parent) ||
    (ts.isBinaryExpression(parent) && parent.operatorToken.kind === SyntaxKind.InstanceOfKeyword);
  return (
    isInspected ||
    ['awaited', 'chained'].includes(destinationOf(use).kind) ||
    (ts.isCallExpression(parent) && !isMethodCall(parent))
  );
}

/** Whether a property's type can be taken at its word that the promise is there. */
function isAlwaysSet(facts: Facts, access: ts.PropertyAccessExpression): boolean {
  const symbol = symbolOf(facts, access);
  if (
    !symbol ||
    !includesPromise(facts, facts.typeOfSymbol(symbol)) ||
    includesNullish(facts, facts.typeOfSymbol(symbol))
  )
    return false;
  return (
    extendsType(facts, facts.typeOf(access), /^lib#Promise/) &&
    declarationsOf(facts, symbol).every(declaration => {
      if (ts.isGetAccessorDeclaration(declaration) || ts.isPropertyAssignment(declaration)) return true;
      if (ts.isPropertyDeclaration(declaration))
        return (
          declaration.initializer !== undefined || (!declaration.postfixToken && facts.project.dialect.strictNulls)
        );
      return (
        facts.project.dialect.strictNulls &&
        (ts.isPropertySignatureDeclaration(declaration) || ts.isParameterDeclaration(declaration))
      );
    })
  );
}
