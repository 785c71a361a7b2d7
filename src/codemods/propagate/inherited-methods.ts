import { EventEmitter } from 'node:events';
import * as ts from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { keyOf, referencesIn } from '../../analysis/references/references.js';
import { quote } from '../../analysis/syntax/expressions.js';
import { moduleMemberOf } from '../../analysis/types/module-members.js';
import {
  constructorWith,
  foreignBasesOf,
  inheritanceOf,
  prototypeMembersNamed,
} from '../../analysis/untyped/prototypes.js';
import { IMPORTED_EMITTER } from '../../knowledge/frameworks.js';
import { Refusal } from '../plan/refusal.js';

const WRITE_A_CLASS = 'Write it as a class, and run this again.';

/** A method of a prototype may be inherited. If it overrides or is overridden, a call does not show which one runs. */
export function requireNoOverride(codebase: Codebase, constructor: ts.Node, member: ts.Node, name: string): void {
  if (!inheritanceOf(codebase, constructor)) return;
  const base = foreignBasesOf(codebase, constructor).find(each => !isKnownToLack(each, name));
  if (base) throw new Refusal(base, `\`${name}\` may override a method of ${quote(base)}`, WRITE_A_CLASS);
  const rival = namesakesWithKin(codebase, name).find(each => keyOf(each) !== keyOf(member));
  if (!rival) return;
  const reason = `\`${name}\` may override or be overridden, by way of an inheritance that cannot be followed`;
  throw new Refusal(rival, reason, WRITE_A_CLASS);
}

function isKnownToLack(base: ts.Node, name: string): boolean {
  return IMPORTED_EMITTER.test(moduleMemberOf(base) ?? '') && !(name in EventEmitter.prototype);
}

/** The members of a name whose class or prototype takes part in some inheritance. */
function namesakesWithKin(codebase: Codebase, name: string): ts.Node[] {
  const ofPrototypes = prototypeMembersNamed(codebase, name).filter(member => {
    const constructor = constructorWith(codebase, member);
    return !constructor || inheritanceOf(codebase, constructor) !== undefined;
  });
  const members = referencesIn(codebase).membersNamed(name);
  return [
    ...ofPrototypes,
    ...members.filter(({ parent }) => ts.isClassLikeDeclaration(parent) && parent.heritageClauses),
  ];
}
