import { type Symbol as TsSymbol, type Type, TypeFlags } from 'typescript/sync';
import { OBJECT } from '../../knowledge/origins.js';
import { fact, type Facts } from '../facts.js';
import { typeIs } from './library-table.js';
import { elementTypesOf, extendsType } from './origins.js';
import {
  genericOf,
  isNullishType,
  isObjectLike,
  isOpaque,
  membersOf,
  objectMembersOf,
  parameterTypesOf,
  signaturesOf,
} from './types.js';

/** Whether an object type has a `then` that takes a callback. */
const isThenable = fact((facts, type: Type): boolean => {
  const then = facts.propertyOf(type, 'then');
  return then !== undefined && isThenOfPromise(facts, type, then);
});

function isThenOfPromise(facts: Facts, type: Type, then: TsSymbol): boolean {
  const takesCallback = signaturesOf(facts, facts.typeOfSymbol(then)).some(signature => {
    const [first] = parameterTypesOf(facts, signature);
    if (!first) return false;
    return signature.hasRestParameter || isOpaque(first) || signaturesOf(facts, first).length > 0;
  });
  return takesCallback && !typeIs(facts, type, 'not-a-promise');
}

export function isPromiseMember(facts: Facts, type: Type): boolean {
  return isObjectLike(type) && isThenable(facts, genericOf(facts, type));
}

/** Whether some member of a type is known to be a promise. */
export function includesPromise(facts: Facts, type: Type): boolean {
  return membersOf(facts, type).some(member => isPromiseMember(facts, member));
}

export function isAlwaysPromise(facts: Facts, type: Type): boolean {
  const members = type.isUnionType() ? membersOf(facts, type) : [type];
  return members.every(member => includesPromise(facts, member));
}

/** Whether a value of this type is known to be no promise. */
export function excludesPromise(facts: Facts, type: Type): boolean {
  return membersOf(facts, type).every(member => {
    if (isOpaque(member) || member.flags & TypeFlags.Never) return false;
    if (!isObjectLike(member)) return true;
    if (member.isIntersectionType() && facts.constituentsOf(member).some(isOpaque)) return false;
    return !facts.propertyOf(genericOf(facts, member), 'then') && !fitsAnyPromise(facts, member);
  });
}

/** Any promise fits a type as wide as `{}`. */
const fitsAnyPromise = fact((facts, type: Type): boolean => {
  if (extendsType(facts, type, OBJECT)) return true;
  return facts.checker.getPropertiesOfType(type).length === 0 && facts.callSignaturesOf(type).length === 0;
});

export function includesNullish(facts: Facts, type: Type): boolean {
  return membersOf(facts, type).some(isNullishType);
}

export function holdsPromises(facts: Facts, type: Type): boolean {
  return elementTypesOf(facts, type).some(element => includesPromise(facts, element));
}

/** Whether every promise in a type is the language's own, as against a thenable or a subclass with more to offer. */
export function isNativePromise(facts: Facts, type: Type): boolean {
  const promises = objectMembersOf(facts, type).filter(member => isPromiseMember(facts, member));
  const isNative = (member: Type): boolean => facts.symbolOfType(genericOf(facts, member))?.name === 'Promise';
  return promises.length > 0 && promises.every(isNative);
}

/** `sometimes` is `T | Promise<T>`, and `optional` a promise that may be missing. */
export type Presence = 'always' | 'sometimes' | 'optional' | undefined;

export function presenceIn(facts: Facts, type: Type): Presence {
  if (!includesPromise(facts, type)) return undefined;
  if (isAlwaysPromise(facts, type)) return 'always';
  if (includesNullish(facts, type)) return 'optional';
  const [plain, another] = membersOf(facts, type).filter(member => !isPromiseMember(facts, member));
  // `false | Promise<T>` is another way to say "or nothing".
  return plain && !another && plain.flags & TypeFlags.BooleanLiteral ? 'optional' : 'sometimes';
}
