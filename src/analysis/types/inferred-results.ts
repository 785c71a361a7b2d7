import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../facts.js';
import { parametersOf } from '../syntax/functions.js';
import { nodesIn } from '../syntax/tree.js';
import { signaturesOf } from './types.js';

/**
 * Whether a call has whatever type its place expects, as that of `parse<T>(text: string): T` has. After the `return` of
 * an async function, that includes a promise.
 */
export function takesTypeFromContext(facts: Facts, call: ts.Node): boolean {
  if (!ts.isCallExpression(call) || call.typeArguments) return false;
  const overloads = signaturesOf(facts, facts.typeOf(call.expression));
  return overloads.length > 0 && overloads.every(({ declaration }) => returnsFreeType(declaration?.resolve(), call));
}

/** Its result is a type parameter about which no argument says anything. */
function returnsFreeType(signature: ts.Node | undefined, call: ts.CallExpression): boolean {
  if (!signature || !ts.isSignatureDeclaration(signature)) return false;
  const result = signature.type?.getText();
  if (!signature.typeParameters?.some(({ name, constraint }) => name.text === result && !constraint)) return false;
  const given = call.arguments.some(ts.isSpreadElement) ? undefined : call.arguments.length;
  const mentioned = parametersOf(signature)
    .slice(0, given)
    .flatMap(parameter => nodesIn(parameter, SyntaxKind.Identifier));
  return !mentioned.some(({ text }) => text === result);
}
