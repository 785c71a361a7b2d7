import * as ts from 'typescript/ast';
import type { Symbol as TsSymbol } from 'typescript/sync';
import { type Facts, fact } from '../facts.js';
import { declaredNameOf } from '../syntax/expressions.js';
import { hasModifier } from '../syntax/functions.js';
import { objectMembersOf } from '../types/types.js';

/** The members that a member of a class, interface or object literal implements or overrides. */
export const contractsOf = fact((facts: Facts, member: ts.Node): TsSymbol[] => {
  const name = declaredNameOf(member);
  const owner = member.parent;
  if (name === undefined) return [];
  const isStatic = hasModifier(member, ts.SyntaxKind.StaticKeyword);
  const clauses =
    ts.isClassLikeDeclaration(owner) || ts.isInterfaceDeclaration(owner) ? [...(owner.heritageClauses ?? [])] : [];
  const inherited = clauses.flatMap(clause =>
    clause.types.flatMap(base => {
      if (!isStatic) return [facts.typeOf(base)];
      return clause.token === ts.SyntaxKind.ExtendsKeyword && ts.isExpressionWithTypeArguments(base)
        ? [facts.typeOf(base.expression)]
        : [];
    }),
  );
  const expected = ts.isObjectLiteralExpression(owner) ? facts.contextualTypeOf(owner) : undefined;
  return [...inherited, ...(expected ? [expected] : [])]
    .flatMap(type => objectMembersOf(facts, type))
    .flatMap(type => facts.propertyOf(type, name) ?? []);
});
