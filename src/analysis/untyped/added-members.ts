import * as ts from 'typescript/ast';
import type { Facts } from '../facts.js';
import { asPlainAssignment } from '../syntax/expressions.js';
import { declarationOf } from '../syntax/scope.js';
import { declarationsOf } from '../types/symbols.js';

/** The declaration of `api`, if `api.load = …` is all that declares that member. */
export function ownerOfAddedMember(facts: Facts, node: ts.Node): ts.Node | undefined {
  const target = asPlainAssignment(node)?.left;
  if (!target || !ts.isPropertyAccessExpression(target) || !ts.isIdentifier(target.expression)) return undefined;
  const owner = declarationOf(target.expression);
  if (!owner || !(ts.isVariableDeclaration(owner) || ts.isFunctionDeclaration(owner))) return undefined;
  const symbol = facts.symbolAt(target.name);
  const [first, another] = symbol ? declarationsOf(facts, symbol) : [];
  return first === node && !another ? owner : undefined;
}
