import * as ts from 'typescript/ast';
import type { Symbol as TsSymbol } from 'typescript/sync';
import { contractsOf } from '../../analysis/callbacks/contracts.js';
import { isEventName } from '../../analysis/callbacks/events.js';
import { isYargsHandler } from '../../analysis/callbacks/yargs.js';
import type { Facts } from '../../analysis/facts.js';
import { keyOf } from '../../analysis/references/references.js';
import { declaredNameOf, typeNodeOf, valueOfProperty } from '../../analysis/syntax/expressions.js';
import { isAsync, isFunction, qualifiedName, withOverloads } from '../../analysis/syntax/functions.js';
import { functionOf } from '../../analysis/types/definitions.js';
import { originOf, packageOf } from '../../analysis/types/origins.js';
import { returnsPromise } from '../../analysis/types/promise-values.js';
import { declarationsOf } from '../../analysis/types/symbols.js';
import { promiseReturnType } from '../editor/signatures.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { allowsPromise, familiesOf } from './families.js';
import { followDeclaration } from './follow.js';
import { makeAsync } from './make-async.js';

/** A member changes together with the contracts it implements, and with all that implement it. */
export function followContracts(planner: Planner, facts: Facts, member: ts.Node): Change[] {
  if (isYargsHandler(facts, member)) return [];
  const above = contractsOf(facts, member).filter(contract => !allowsPromise(facts, facts.typeOfSymbol(contract)));
  for (const contract of above) requireOwnContract(facts, contract, member);
  const key = keyOf(member);
  const { structuralContracts, implementations } = familiesOf(planner, member);
  const relatives = [
    ...above.flatMap(contract => declarationsOf(facts, contract)),
    ...(structuralContracts.get(key) ?? []),
    ...(implementations.get(key) ?? []),
  ];
  return relatives.filter(other => keyOf(other) !== key).map(other => convertMember(planner, other));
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
  if (!isContract(subject))
    return planner.change('member', subject, (member, facts) => planImplementation(planner, facts, member));
  return planner.change(
    'member',
    subject,
    (member, facts) => planContract(planner, facts, member),
    'returns a promise',
  );
}

/** Whether a member only says what its function must be like. */
function isContract(member: ts.Node): boolean {
  if (ts.isTypeElement(member)) return true;
  if (isFunction(member)) return !member.body;
  return ts.isPropertyDeclaration(member) && !member.initializer;
}

function planContract(planner: Planner, facts: Facts, member: ts.Node): Plan {
  const signature = requireOwnSignature(member);
  if (isEventName(declaredNameOf(member) ?? '')) {
    const advice = 'Make the handler async by hand, and catch errors inside it.';
    throw refusalOf(member, 'is an event slot, where nobody would wait', advice);
  }
  // One of the overloads makes the change for them all.
  const overloads = withOverloads(signature);
  const implementation = overloads.find(each => isFunction(each) && each.body);
  if (implementation) return { requires: [convertMember(planner, implementation)] };
  const [first = signature] = overloads;
  if (first !== signature) return { requires: [convertMember(planner, first)] };
  return {
    edits: overloads.flatMap(each => promiseReturnType(facts, each)),
    requires: [followDeclaration(planner, member)],
  };
}

/** The signature that is written in a member itself, and so can change without touching other code. */
function requireOwnSignature(member: ts.Node): ts.SignatureDeclaration {
  const type = typeNodeOf(member);
  if (ts.isSignatureDeclaration(member)) return member;
  if (type && ts.isFunctionTypeNode(type)) return type;
  const fault = `is declared as \`${type?.getText() ?? 'any'}\`, which other code may share`;
  throw refusalOf(member, fault, 'Let that type return a promise, and run this again.');
}

function planImplementation(planner: Planner, facts: Facts, member: ts.Node): Plan {
  const value = ts.isPropertyDeclaration(member) ? (member.initializer ?? member) : valueOfProperty(member);
  const fn = functionOf(facts, value);
  if (fn) return isAsync(fn) ? {} : { requires: [makeAsync(planner, fn)] };
  if (returnsPromise(facts, value)) return {};
  const fault = 'implements the same contract with a function whose body cannot be seen';
  throw refusalOf(member, fault, 'Wrap it in an async function, and run this again.');
}

function refusalOf(member: ts.Node, fault: string, advice: string): Refusal {
  return new Refusal(member, `\`${qualifiedName(member)}\` ${fault}`, advice);
}
