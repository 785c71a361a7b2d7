import * as ts from 'typescript/ast';
import { unique } from '../../support/collections.js';
import type { Codebase } from '../codebase.js';
import { isMember } from '../references/keys.js';
import { keyOf, memberNameOf, referencesIn } from '../references/references.js';
import { invocationOf } from '../syntax/expressions.js';
import { holderOf, isInlineFunction } from '../syntax/functions.js';
import { declarationsOf } from '../types/symbols.js';
import { objectMembersOf } from '../types/types.js';
import { objectExtendedBy } from './added-members.js';
import { untypedUsesOfExported, usesThroughLoads } from './loaded-exports.js';
import { usesThroughThis } from './own-exports.js';
import { prototypeMemberOf, prototypeOwnerOf } from './prototypes.js';
import { factsAt, isUntyped, sourcesOf } from './sources.js';

/** The accesses on untyped values that mean a member, or may. Those that mean another of its name are left out. */
export interface UntypedUses {
  readonly certain: readonly ts.Node[];
  readonly possible: readonly ts.Node[];
}

/** Whether a declaration is a member of a class, a type, a literal or a prototype, or is added to an object. */
export function isMethodLike(declaration: ts.Node): boolean {
  return isMember(declaration) || (prototypeOwnerOf(declaration) ?? objectExtendedBy(declaration)) !== undefined;
}

/** The uses that the compiler finds, and those on untyped values that are known to mean the declaration. */
export function allUsesOf(codebase: Codebase, declaration: ts.Node): ts.Node[] {
  const typed = referencesIn(codebase).usesOf(declaration);
  const ofExport = [...usesThroughThis(declaration), ...usesThroughLoads(codebase, declaration)];
  const ofMember = isMethodLike(declaration) ? untypedUsesOfMember(codebase, declaration).certain : [];
  return unique([...typed, ...ofExport, ...ofMember]);
}

/** Whether an access on an untyped value is known to mean some other member than this one. */
export function meansAnother(codebase: Codebase, access: ts.Node, member: ts.Node): boolean {
  if (!isMethodLike(member)) return false;
  return meaningsOf(codebase, access, memberNameOf(member) ?? '')?.includes(keyOf(member)) === false;
}

export function untypedUsesOfMember(codebase: Codebase, member: ts.Node): UntypedUses {
  const name = memberNameOf(member) ?? '';
  const key = keyOf(member);
  const certain: ts.Node[] = [];
  const possible: ts.Node[] = [];
  for (const use of referencesIn(codebase).untypedUsesOf(name)) {
    const meanings = meaningsOf(codebase, use, name);
    if (meanings?.every(each => each === key)) certain.push(use);
    else if (!meanings || meanings.includes(key)) possible.push(use);
  }
  return { certain, possible };
}

/** Stands for every member that is declared outside the project. */
const EXTERNAL = 'external';

/** The keys of the members that an access may mean; nothing unless all that is put into its receiver is known. */
function meaningsOf(codebase: Codebase, access: ts.Node, name: string): string[] | undefined {
  if (!ts.isAccessExpression(access)) return undefined;
  const meanings = sourcesOf(codebase, access.expression).map(source => meaningsOn(codebase, source, name));
  const isKnown = meanings.length > 0 && meanings.every(each => each.length > 0);
  return isKnown ? meanings.flat() : undefined;
}

function meaningsOn(codebase: Codebase, source: ts.Node, name: string): string[] {
  const inherited = prototypeMemberOf(codebase, source, name);
  if (inherited) return [keyOf(inherited)];
  if (isUntyped(codebase, source)) return [];
  const facts = factsAt(codebase, source);
  const properties = objectMembersOf(facts, facts.typeOf(source)).flatMap(type => facts.propertyOf(type, name) ?? []);
  return properties.flatMap(property => {
    const own = declarationsOf(facts, property);
    return own.length > 0 ? own.map(keyOf) : [EXTERNAL];
  });
}

export function callsOfAnyType(codebase: Codebase, fn: ts.Node): ts.Node[] {
  const own = codebase.ownNode(fn);
  const declaration = isInlineFunction(own) ? holderOf(own) : own;
  if (!declaration) return [];
  const uses = unique([...allUsesOf(codebase, declaration), ...untypedUsesOfExported(codebase, declaration)]);
  return uses.flatMap(use => invocationOf(use) ?? []);
}
