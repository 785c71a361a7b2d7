import { type Type, TypeFlags } from 'typescript/sync';
import { fact, type Facts } from '../facts.js';
import { packageOf } from '../types/origins.js';
import { genericOf, isNullishType, signaturesOf } from '../types/types.js';
import { PLAIN, PRIMITIVE, type Shape, SOME_PROMISE } from './shape.js';

const PRIMITIVE_FLAGS = TypeFlags.StringLike | TypeFlags.NumberLike | TypeFlags.BigIntLike | TypeFlags.BooleanLike;

/** The shape that a type has whatever its type arguments are, so that one answer serves all its uses. */
export function shapeOfCompilerType(facts: Facts, type: Type): Shape | undefined {
  if (type.flags & PRIMITIVE_FLAGS || isNullishType(type)) return PRIMITIVE;
  const generic = genericOf(facts, type);
  return generic.isClassOrInterface() ? shapeOfInstances(facts, generic) : undefined;
}

const shapeOfInstances = fact((facts, type: Type): Shape | undefined => {
  if (facts.propertyOf(type, 'then')) return isStandardPromise(facts, type) ? SOME_PROMISE : undefined;
  const mayBeList = facts.propertyOf(type, 'forEach') !== undefined;
  return mayBeList || signaturesOf(facts, type).length > 0 ? undefined : PLAIN;
});

function isStandardPromise(facts: Facts, type: Type): boolean {
  const symbol = facts.symbolOfType(type);
  return symbol?.name === 'Promise' && packageOf(facts, symbol) === 'lib';
}
