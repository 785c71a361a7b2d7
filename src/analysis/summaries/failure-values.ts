import * as ts from 'typescript/ast';
import type { Type } from 'typescript/sync';
import { FAILURE_FIELDS, OUTCOMES, RESULT_FIELDS } from '../../knowledge/conventions.js';
import type { Facts } from '../facts.js';
import { stringValueOf, withWrappers } from '../syntax/expressions.js';
import { usesOf } from '../syntax/scope.js';
import { isAny, objectMembersOf, propertyTypeOf } from '../types/types.js';

/** Whether a call whose body cannot be seen has caught its failure, and gives that as its result. */
export function givesFailureAsValue(facts: Facts, call: ts.Node): boolean {
  const type = facts.typeOf(call);
  if (isAny(type)) return isAskedForOutcome(call);
  const [result] = type.isTypeReference() ? facts.typeArgumentsOf(type) : [];
  return result !== undefined && holdsOutcome(facts, result);
}

/** `{ data, error }`, or a union of which only some members have a failure. */
function holdsOutcome(facts: Facts, result: Type): boolean {
  if (RESULT_FIELDS.every(name => propertyTypeOf(facts, result, name))) return true;
  const members = objectMembersOf(facts, result);
  const failures = members.filter(member => FAILURE_FIELDS.some(name => facts.propertyOf(member, name)));
  return failures.length > 0 && failures.length < members.length;
}

/** `const answer = await client.load()`, and then `answer.state === 'failed'`. */
function isAskedForOutcome(call: ts.Node): boolean {
  const wait = withWrappers(call).parent;
  const variable = ts.isAwaitExpression(wait) ? withWrappers(wait).parent : undefined;
  if (!variable || !ts.isVariableDeclaration(variable)) return false;
  return usesOf(variable).some(({ parent: member }) => {
    const test = member.parent;
    if (!ts.isPropertyAccessExpression(member) || !ts.isBinaryExpression(test)) return false;
    return OUTCOMES.has(stringValueOf(test.right) ?? '');
  });
}
