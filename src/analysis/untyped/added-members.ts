import * as ts from 'typescript/ast';
import type { Facts } from '../facts.js';
import { asPlainAssignment } from '../syntax/expressions.js';
import { declarationOf } from '../syntax/scope.js';
import { declarationsOf } from '../types/symbols.js';

/** The declaration of `api` in `api.load = …`. */
export function objectExtendedBy(node: ts.Node): ts.Node | undefined {
  const target = asPlainAssignment(node)?.left;
  if (!target || !ts.isPropertyAccessExpression(target) || !ts.isIdentifier(target.expression)) return undefined;
  const owner = declarationOf(target.expression);
  return owner && (ts.isVariableDeclaration(owner) || ts.isFunctionDeclaration(owner)) ? owner : undefined;
}

/** The same, if that assignment is all that declares the member. */
export function ownerOfAddedMember(facts: Facts, node: ts.Node): ts.Node | undefined {
  const owner = objectExtendedBy(node);
  const target = asPlainAssignment(node)?.left;
  if (!owner || !target || !ts.isPropertyAccessExpression(target)) return undefined;
  const symbol = facts.symbolAt(target.name);
  const [first, another] = symbol ? declarationsOf(facts, symbol) : [];
  return first === node && !another ? owner : undefined;
}
