import { type Type, TypeFlags } from 'typescript/sync';
import { CLOSING_METHODS } from '../../knowledge/resources.js';
import type { Facts } from '../facts.js';
import { membersOf } from '../types/types.js';
import { isNullishType, isOpaque, propertyTypeOf, signaturesOf } from './types.js';

/** What it costs to make a value twice: nothing, some work, or something that is left open. */
export type ValueKind = 'scalar' | 'data' | 'resource' | 'unknown';

const SCALAR = TypeFlags.StringLike | TypeFlags.NumberLike | TypeFlags.BigIntLike | TypeFlags.BooleanLike;

export function kindOfValue(facts: Facts, type: Type): ValueKind {
  const members = membersOf(facts, type).filter(member => !isNullishType(member));
  if (members.some(isOpaque)) return 'unknown';
  if (members.every(member => member.flags & SCALAR)) return 'scalar';
  return hasToBeClosed(facts, type) ? 'resource' : 'data';
}

function hasToBeClosed(facts: Facts, type: Type): boolean {
  return [...CLOSING_METHODS].some(name => {
    const member = propertyTypeOf(facts, type, name);
    return member !== undefined && signaturesOf(facts, member).length > 0;
  });
}
