import * as ts from 'typescript/ast';
import type { Symbol as TsSymbol, Type } from 'typescript/sync';
import { contractsOf } from '../../analysis/callbacks/contracts.js';
import { isEventName } from '../../analysis/callbacks/events.js';
import type { Facts } from '../../analysis/facts.js';
import { keyOf, referencesIn } from '../../analysis/references/references.js';
import { declaredNameOf, typeNodeOf, valueOfProperty } from '../../analysis/syntax/expressions.js';
import { hasModifier, isAsync, isFunction, qualifiedName, withOverloads } from '../../analysis/syntax/functions.js';
import { fileOf, nodeAtRow, rowOf } from '../../analysis/syntax/tree.js';
import { functionOf } from '../../analysis/types/definitions.js';
import { originOf, packageOf } from '../../analysis/types/origins.js';
import { includesPromise } from '../../analysis/types/promise-types.js';
import { returnsPromise } from '../../analysis/types/promise-values.js';
import { declarationsOf } from '../../analysis/types/symbols.js';
import { returnTypesOf } from '../../analysis/types/types.js';
import { addTo } from '../../support/collections.js';
import { promiseReturnType } from '../editor/signatures.js';
import type { Change, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { followDeclaration } from './follow.js';
import { makeAsync } from './make-async.js';

/** A member changes together with the contracts it implements, and with all that implement it. */
export function followContracts(planner: Planner, facts: Facts, member: ts.Node): Change[] {
  const above = contractsOf(facts, member).filter(contract => !allowsPromise(facts, facts.typeOfSymbol(contract)));
  for (const contract of above) requireOwnContract(facts, contract, member);
  const family = familiesOf(planner, member);
  const declarations = [
    ...above.flatMap(contract => declarationsOf(facts, contract)),
    ...(family.structuralContracts.get(keyOf(member)) ?? []),
  ];
  const below = family.implementations.get(keyOf(member)) ?? [];
  return [...declarations, ...below]
    .filter(other => keyOf(other) !== keyOf(member))
    .map(other => convertMember(planner, other));
}

function allowsPromise(facts: Facts, type: Type): boolean {
  const returned = returnTypesOf(facts, type);
  return returned.length > 0 && returned.every(each => includesPromise(facts, each));
}

export function requireOwnContract(facts: Facts, contract: TsSymbol, member: ts.Node): void {
  if (packageOf(facts, contract) === '') return;
  const [home, name] = originOf(facts, contract).replace(/^lib#/, 'the platform#').split('#');
  throw new Refusal(
    member,
    `\`${qualifiedName(member)}\` implements \`${name}\` of ${home}, whose callers do not await it`,
    'Start the work there, and handle its failure with `.catch`.',
  );
}

function convertMember(planner: Planner, subject: ts.Node): Change {
  const isContract =
    ts.isTypeElement(subject) ||
    (isFunction(subject) && !subject.body) ||
    (ts.isPropertyDeclaration(subject) && !subject.initializer);
  return planner.change(
    'member',
    subject,
    (member, facts) => {
      const type = typeNodeOf(member);
      if (isContract) {
        const signature = ts.isSignatureDeclaration(member)
          ? member
          : type && ts.isFunctionTypeNode(type)
            ? type
            : undefined;
        if (!signature)
          throw new Refusal(
            member,
            `\`${qualifiedName(member)}\` is declared as \`${type?.getText() ?? 'any'}\`, which other code may share`,
            'Let that type return a promise, and run this again.',
          );
        if (isEventName(declaredNameOf(member) ?? ''))
          throw new Refusal(
            member,
            `\`${qualifiedName(member)}\` is an event slot, where nobody would wait`,
            'Make the handler async by hand, and catch errors inside it.',
          );
        const implementation = withOverloads(signature).find(each => isFunction(each) && each.body);
        if (implementation || signature !== withOverloads(signature)[0])
          return { requires: [convertMember(planner, implementation ?? withOverloads(signature)[0] ?? member)] };
        return {
          edits: withOverloads(signature).flatMap(each => promiseReturnType(facts, each)),
          requires: [followDeclaration(planner, member)],
        };
      }
      const value = ts.isPropertyDeclaration(member) ? (member.initializer ?? member) : valueOfProperty(member);
      const fn = functionOf(facts, value);
      if (fn ? isAsync(fn) : returnsPromise(facts, value)) return {};
      if (!fn)
        throw new Refusal(
          member,
          `\`${qualifiedName(member)}\` implements the same contract with a function whose body cannot be seen`,
          'Wrap it in an async function, and run this again.',
        );
      return { requires: [makeAsync(planner, fn)] };
    },
    isContract ? 'returns a promise' : undefined,
  );
}

interface Families {
  /** By contract. */
  readonly implementations: Map<string, ts.Node[]>;
  /** By member: the interfaces that its class fits without saying so. */
  readonly structuralContracts: Map<string, ts.Node[]>;
}

const familiesByName = (): Map<string, Families> => new Map();

function familiesOf(planner: Planner, member: ts.Node): Families {
  const name = declaredNameOf(member) ?? '';
  const known = planner.codebase.once(familiesByName);
  const families = known.get(name) ?? findFamilies(planner, referencesIn(planner.codebase).membersNamed(name));
  known.set(name, families);
  return families;
}

function findFamilies(planner: Planner, members: readonly ts.Node[]): Families {
  const families: Families = { implementations: new Map(), structuralContracts: new Map() };
  const signatures = members.filter(
    member =>
      ts.isTypeElement(member) &&
      returnTypesOf(planner.factsAt(member), planner.factsAt(member).typeOf(member)).length > 0,
  );
  for (const member of members) {
    const facts = planner.factsAt(member);
    const declared = contractsOf(facts, member).flatMap(contract => declarationsOf(facts, contract));
    // A class can be passed for an interface that it never names, and its `void` method then turn async unnoticed.
    const fitted =
      !ts.isClassLikeDeclaration(member.parent) || hasModifier(member, ts.SyntaxKind.StaticKeyword)
        ? []
        : signatures.filter(
            signature =>
              !declared.some(each => keyOf(each) === keyOf(signature)) && fits(facts, member.parent, signature),
          );
    for (const contract of [...declared, ...fitted]) addTo(families.implementations, keyOf(contract), member);
    for (const contract of fitted) addTo(families.structuralContracts, keyOf(member), contract);
  }
  return families;
}

function fits(facts: Facts, owner: ts.Node, signature: ts.Node): boolean {
  const file = facts.program.getSourceFile(fileOf(signature));
  const own = file && nodeAtRow(file, rowOf(signature));
  return (
    own !== undefined &&
    !allowsPromise(facts, facts.typeOf(own)) &&
    facts.checker.isTypeAssignableTo(facts.typeOf(owner), facts.typeOf(own.parent))
  );
}
