import type * as ts from 'typescript/ast';
import type { Facts } from '../facts.js';
import { shapeOfHolder } from './holders.js';
import { isFullyWritten, ownMembersOf, withBases } from './members.js';

/** Whether a parameter could be an instance of a class or interface of some package. `true` says nothing. */
export function couldBeForeignObject(facts: Facts, parameter: ts.ParameterDeclaration): boolean {
  const shape = shapeOfHolder(facts, parameter);
  if (shape?.kind === 'object') return !isFullyWritten(facts, shape.declaration);
  return shape === undefined || shape.kind === 'plain';
}

/** Whether a parameter could have one of these members. `true` says nothing. */
export function couldHaveMember(facts: Facts, parameter: ts.ParameterDeclaration, names: readonly string[]): boolean {
  if (couldBeForeignObject(facts, parameter)) return true;
  const shape = shapeOfHolder(facts, parameter);
  if (shape?.kind !== 'object') return false;
  return withBases(facts, shape.declaration).some(type => names.some(name => ownMembersOf(type).has(name)));
}
