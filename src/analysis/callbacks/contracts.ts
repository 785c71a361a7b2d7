import * as ts from 'typescript/ast';
import type { Symbol as TsSymbol, Type } from 'typescript/sync';
import { type Facts, fact } from '../facts.js';
import { declaredNameOf } from '../syntax/expressions.js';
import { hasModifier } from '../syntax/functions.js';
import { objectMembersOf } from '../types/types.js';

/** The members that a member of a class, interface or object literal implements or overrides. */
export const contractsOf = fact((facts: Facts, member: ts.Node): TsSymbol[] => {
  const name = declaredNameOf(member);
  if (name === undefined) return [];
  return typesToSatisfy(facts, member)
    .flatMap(type => objectMembersOf(facts, type))
    .flatMap(type => facts.propertyOf(type, name) ?? []);
});

function typesToSatisfy(facts: Facts, member: ts.Node): Type[] {
  const owner = member.parent;
  if (ts.isObjectLiteralExpression(owner)) {
    const expected = facts.contextualTypeOf(owner);
    return expected ? [expected] : [];
  }
  if (!ts.isClassLikeDeclaration(owner) && !ts.isInterfaceDeclaration(owner)) return [];
  const clauses = [...(owner.heritageClauses ?? [])];
  const isStatic = hasModifier(member, ts.SyntaxKind.StaticKeyword);
  const bases = clauses.flatMap((clause): readonly ts.Node[] => (isStatic ? baseConstructorsIn(clause) : clause.types));
  return bases.map(base => facts.typeOf(base));
}

/** Static members are inherited from the base class itself, and `implements` says nothing about them. */
function baseConstructorsIn(clause: ts.HeritageClause): ts.Node[] {
  if (clause.token !== ts.SyntaxKind.ExtendsKeyword) return [];
  return clause.types.flatMap(base => (ts.isExpressionWithTypeArguments(base) ? [base.expression] : []));
}
