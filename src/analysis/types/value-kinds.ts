import { SymbolFlags, type Type, TypeFlags } from 'typescript/sync';
import { CLOSING_METHODS } from '../../knowledge/resources.js';
import type { Facts } from '../facts.js';
import { isNullishType, isOpaque, membersOf, objectMembersOf, propertyTypeOf, signaturesOf } from './types.js';

/** What it costs to make a value twice: nothing, some work, or something that is left open. */
export type ValueKind = 'scalar' | 'data' | 'resource' | 'unknown';

const SCALAR = TypeFlags.StringLike | TypeFlags.NumberLike | TypeFlags.BigIntLike | TypeFlags.BooleanLike;

export function kindOfValue(facts: Facts, type: Type): ValueKind {
  const members = membersOf(facts, type).filter(member => !isNullishType(member));
  if (members.some(isOpaque)) return 'unknown';
  if (members.every(member => member.flags & SCALAR)) return 'scalar';
  const parts = [type, ...fieldTypesOf(facts, type)];
  return parts.some(part => hasToBeClosed(facts, part)) ? 'resource' : 'data';
}

/** An entry of a pool holds its connection beside some bookkeeping. */
function fieldTypesOf(facts: Facts, type: Type): Type[] {
  const fields = objectMembersOf(facts, type).flatMap(member => facts.checker.getPropertiesOfType(member));
  return fields.filter(field => field.flags & SymbolFlags.Property).map(field => facts.typeOfSymbol(field));
}

function hasToBeClosed(facts: Facts, type: Type): boolean {
  return [...CLOSING_METHODS].some(name => {
    const member = propertyTypeOf(facts, type, name);
    return member !== undefined && signaturesOf(facts, member).length > 0;
  });
}
