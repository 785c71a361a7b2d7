import * as ts from 'typescript/ast';
import { asPlainAssignment, declaredNameOf, lastNameOf } from '../syntax/expressions.js';
import { fileOf, rowOf } from '../syntax/tree.js';

// What a declaration is looked up by.

/** A key for a node that is the same in every program. */
export function keyOf(node: ts.Node): string {
  return `${fileOf(node)}:${rowOf(node)}`;
}

export function isMember(node: ts.Node): boolean {
  return ts.isClassElement(node) || ts.isTypeElement(node) || ts.isObjectLiteralElementLike(node);
}

/** The name by which a declaration is reached as a property; in JavaScript an assignment can declare one. */
export function memberNameOf(declaration: ts.Node): string | undefined {
  const assignment = asPlainAssignment(declaration);
  if (assignment) return lastNameOf(assignment.left);
  return ts.isExportAssignment(declaration) ? 'default' : declaredNameOf(declaration);
}
