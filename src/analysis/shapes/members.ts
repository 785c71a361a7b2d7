import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { addTo, closureOf } from '../../support/collections.js';
import { type Facts, fact } from '../facts.js';
import { declaredNameOf } from '../syntax/expressions.js';
import { hasModifier } from '../syntax/functions.js';
import { syntaxFact } from '../syntax/tree.js';
import { typeDeclarationOf } from './type-names.js';

/** The classes and interfaces that a declaration extends; nothing if one of them cannot be found by reading. */
export const basesOf = fact((facts, declaration: ts.ObjectTypeDeclaration): ts.ObjectTypeDeclaration[] | undefined => {
  if (ts.isTypeLiteralNode(declaration)) return [];
  const extension = declaration.heritageClauses?.find(clause => clause.token === SyntaxKind.ExtendsKeyword);
  const names = (extension?.types ?? []).map(base => (ts.isTypeReferenceNode(base) ? base.typeName : base.expression));
  const bases = names.map(name => typeDeclarationOf(facts, name));
  return bases.every(base => base !== undefined && ts.isObjectTypeDeclaration(base)) ? bases : undefined;
});

/** A type and those it extends, nearest first, as far as they can be found by reading. */
export const withBases = fact((facts, declaration: ts.ObjectTypeDeclaration): readonly ts.ObjectTypeDeclaration[] => [
  ...closureOf([declaration], type => basesOf(facts, type) ?? []),
]);

/** Whether all the members of a type can be read in the project. */
export function isFullyWritten(facts: Facts, declaration: ts.ObjectTypeDeclaration): boolean {
  return withBases(facts, declaration).every(type => basesOf(facts, type) !== undefined);
}

/** The declarations of a member, in a type or the nearest of its bases that has it. */
export function memberOf(facts: Facts, owner: ts.ObjectTypeDeclaration, name: string): readonly ts.Node[] | undefined {
  for (const type of withBases(facts, owner)) {
    const members = ownMembersOf(type).get(name);
    if (members) return members;
    // Which of several bases wins is the compiler's to say.
    if (basesOf(facts, type)?.length !== 1) return undefined;
  }
  return undefined;
}

/** The instance members that a class, interface or type literal declares itself, each with its overloads. */
export const ownMembersOf = syntaxFact(
  (owner: ts.ObjectTypeDeclaration): ReadonlyMap<string | undefined, ts.Node[]> => {
    const members: readonly ts.Node[] = owner.members;
    const parameters = members.filter(ts.isConstructorDeclaration).flatMap(constructor => constructor.parameters);
    const byName = new Map<string | undefined, ts.Node[]>();
    for (const member of [...members, ...parameters.filter(parameter => parameter.modifiers)]) {
      if (!hasModifier(member, SyntaxKind.StaticKeyword)) addTo(byName, declaredNameOf(member), member);
    }
    return byName;
  },
);
