import type * as ts from 'typescript/ast';
import { ObjectFlags, type Signature, type Type, TypeFlags } from 'typescript/sync';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { fact, type Facts } from '../facts.js';

const NULLISH = TypeFlags.Null | TypeFlags.Undefined | TypeFlags.Void;

export function isNullishType(type: Type): boolean {
  return (type.flags & NULLISH) !== 0;
}

export function isObjectLike(type: Type): boolean {
  return (type.flags & (TypeFlags.Object | TypeFlags.Intersection)) !== 0;
}

export function isAny(type: Type): boolean {
  return (type.flags & TypeFlags.Any) !== 0;
}

/** `any`, `unknown`, `object` or a type that depends on a type parameter: it may be anything. */
export function isOpaque(type: Type): boolean {
  return (
    (type.flags & (TypeFlags.Any | TypeFlags.Unknown | TypeFlags.NonPrimitive | TypeFlags.InstantiableNonPrimitive)) !==
    0
  );
}

/** The members of a union, or the type itself. A type parameter counts as its constraint, if that is an object type. */
export function membersOf(facts: Facts, type: Type): readonly Type[] {
  if (type.flags & (TypeFlags.Boolean | TypeFlags.EnumLike)) return [type];
  if (type.isUnionType()) return facts.constituentsOf(type);
  const constraint = type.flags & TypeFlags.TypeParameter ? facts.constraintOf(type) : undefined;
  return constraint && isObjectLike(constraint) ? [type, constraint] : [type];
}

export function objectMembersOf(facts: Facts, type: Type): Type[] {
  return membersOf(facts, type).filter(isObjectLike);
}

/** `Array` for `string[]`: what all instances of a generic type have in common is learnt once. */
export function genericOf(facts: Facts, type: Type): Type {
  return type.isTypeReference() && !type.isClassOrInterface() ? facts.targetOf(type) : type;
}

/** The type of a property, in whichever member of a union has it. */
export function propertyTypeOf(facts: Facts, type: Type, name: string): Type | undefined {
  for (const member of objectMembersOf(facts, type)) {
    const property = facts.propertyOf(genericOf(facts, member), name) && facts.propertyOf(member, name);
    if (property) return facts.typeOfSymbol(property);
  }
  return undefined;
}

export const signaturesOf = fact((facts, type: Type): readonly Signature[] =>
  objectMembersOf(facts, type).flatMap(member => (mayBeCallable(facts, member) ? facts.callSignaturesOf(member) : [])),
);

/** A short cut: no object literal can be called, nor an instance of a generic type that cannot. */
function mayBeCallable(facts: Facts, type: Type): boolean {
  if (!TAKES_SHORT_CUTS || !type.isObjectType()) return true;
  if (type.objectFlags & (ObjectFlags.ObjectLiteral | ObjectFlags.Mapped)) return false;
  const generic = genericOf(facts, type);
  return generic === type || facts.callSignaturesOf(generic).length > 0;
}

export function returnTypesOf(facts: Facts, type: Type): Type[] {
  return signaturesOf(facts, type).map(signature => facts.returnTypeOf(signature));
}

/** The return type of a function or method declaration, written or inferred. */
export function returnTypeOfFunction(facts: Facts, fn: ts.Node): Type | undefined {
  return returnTypesOf(facts, facts.typeOf(fn)).at(-1);
}

export function parameterTypesOf(facts: Facts, signature: Signature): Type[] {
  return facts.parametersOf(signature).map(parameter => facts.typeOfSymbol(parameter));
}

export function isVoid(facts: Facts, type: Type): boolean {
  const members = membersOf(facts, type);
  return members.every(isNullishType) && members.some(member => member.flags & TypeFlags.Void);
}

export function isBoolean(type: Type): boolean {
  return (type.flags & TypeFlags.BooleanLike) !== 0;
}
