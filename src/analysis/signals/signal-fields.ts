import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../facts.js';
import { alternativesOf, asPlainAssignment, declaredNameOf, rootOf, unwrap } from '../syntax/expressions.js';
import { enclosingClass } from '../syntax/functions.js';
import { accessesOf, throughConstant, variableOf } from '../syntax/scope.js';
import { contains, ownAncestorsOf } from '../syntax/tree.js';
import { isSignalType, signalOptionOf } from './signals.js';

/** `this.signal` or `this.options.signal`, where the object was given that field and did not make it. */
export function isGivenSignalField(facts: Facts, expression: ts.Node): boolean {
  const node = throughConstant(expression);
  if (!ts.isPropertyAccessExpression(node)) return false;
  const holder = unwrap(node.expression);
  if (holder.kind === SyntaxKind.ThisKeyword) return isGivenField(node) && isSignalType(facts, facts.typeOf(node));
  return isGivenField(holder) && signalOptionOf(facts, facts.typeOf(holder)) === node.name.text;
}

function isGivenField(field: ts.Node): boolean {
  if (!ts.isPropertyAccessExpression(field) || field.expression.kind !== SyntaxKind.ThisKeyword) return false;
  const owner = enclosingClass(field);
  if (!owner) return false;
  const name = field.name.text;
  const parameters = owner.members.filter(ts.isConstructorDeclaration).flatMap(each => [...each.parameters]);
  if (parameters.some(parameter => parameter.modifiers && declaredNameOf(parameter) === name)) return true;
  return accessesOf(field.getSourceFile(), name)
    .filter(access => contains(owner, access))
    .some(isAssignedFromParameter);
}

function isAssignedFromParameter(access: ts.Node): boolean {
  const assignment = asPlainAssignment(access.parent);
  if (assignment?.left !== access) return false;
  const variables = alternativesOf(assignment.right).flatMap(value => variableOf(rootOf(value)) ?? []);
  return variables.some(variable => [variable, ...ownAncestorsOf(variable)].some(ts.isParameterDeclaration));
}
