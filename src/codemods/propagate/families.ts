import * as ts from 'typescript/ast';
import type { Type } from 'typescript/sync';
import { contractsOf } from '../../analysis/callbacks/contracts.js';
import type { Facts } from '../../analysis/facts.js';
import { keyOf, referencesIn } from '../../analysis/references/references.js';
import { declaredNameOf } from '../../analysis/syntax/expressions.js';
import { hasModifier } from '../../analysis/syntax/functions.js';
import { fileOf, nodeAtRow, rowOf } from '../../analysis/syntax/tree.js';
import { includesPromise } from '../../analysis/types/promise-types.js';
import { declarationsOf } from '../../analysis/types/symbols.js';
import { returnTypesOf } from '../../analysis/types/types.js';
import { addTo } from '../../support/collections.js';
import type { Planner } from '../plan/planner.js';

/** Which of the workspace's members of one name implement which. */
export interface Families {
  /** By contract. */
  readonly implementations: Map<string, ts.Node[]>;
  /** By member: the interfaces that its class fits without saying so. */
  readonly structuralContracts: Map<string, ts.Node[]>;
}

const familiesByName = (): Map<string, Families> => new Map();

export function familiesOf(planner: Planner, member: ts.Node): Families {
  const name = declaredNameOf(member) ?? '';
  const known = planner.codebase.once(familiesByName);
  const families = known.get(name) ?? findFamilies(planner, referencesIn(planner.codebase).membersNamed(name));
  known.set(name, families);
  return families;
}

function findFamilies(planner: Planner, members: readonly ts.Node[]): Families {
  const families: Families = { implementations: new Map(), structuralContracts: new Map() };
  const signatures = members.filter(member => isCallableTypeElement(planner, member));
  for (const member of members) {
    const facts = planner.factsAt(member);
    const declared = contractsOf(facts, member).flatMap(contract => declarationsOf(facts, contract));
    const fitted = fittedBy(facts, member, signatures, new Set(declared.map(keyOf)));
    for (const contract of [...declared, ...fitted]) addTo(families.implementations, keyOf(contract), member);
    for (const contract of fitted) addTo(families.structuralContracts, keyOf(member), contract);
  }
  return families;
}

function isCallableTypeElement(planner: Planner, member: ts.Node): boolean {
  if (!ts.isTypeElement(member)) return false;
  const facts = planner.factsAt(member);
  return returnTypesOf(facts, facts.typeOf(member)).length > 0;
}

/** A class can be passed for an interface that it never names, and its `void` method then turn async unnoticed. */
function fittedBy(
  facts: Facts,
  member: ts.Node,
  signatures: readonly ts.Node[],
  declared: ReadonlySet<string>,
): ts.Node[] {
  const owner = member.parent;
  if (!ts.isClassLikeDeclaration(owner) || hasModifier(member, ts.SyntaxKind.StaticKeyword)) return [];
  return signatures.filter(signature => !declared.has(keyOf(signature)) && fits(facts, owner, signature));
}

function fits(facts: Facts, owner: ts.Node, signature: ts.Node): boolean {
  const file = facts.program.getSourceFile(fileOf(signature));
  if (!file) return false;
  const own = nodeAtRow(file, rowOf(signature));
  if (allowsPromise(facts, facts.typeOf(own))) return false;
  return facts.checker.isTypeAssignableTo(facts.typeOf(owner), facts.typeOf(own.parent));
}

/** Whether a function of this type may return a promise, whichever overload is called. */
export function allowsPromise(facts: Facts, type: Type): boolean {
  const returned = returnTypesOf(facts, type);
  return returned.length > 0 && returned.every(each => includesPromise(facts, each));
}
