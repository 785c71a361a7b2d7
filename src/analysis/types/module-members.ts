import * as ts from 'typescript/ast';
import { declaredNameOf, stringValueOf, unwrap } from '../syntax/expressions.js';
import { constantValueOf, isReassigned, isRequireCall, variableOf } from '../syntax/scope.js';
import { specifierOf } from './imports.js';

/** Constants may name each other in a circle. */
const MOST_RENAMINGS = 8;

/**
 * What an expression takes from a module, as `fs#readFile`, or `fs` for the module itself. It goes by the imports as
 * they are written, and so needs no typings.
 */
export function moduleMemberOf(expression: ts.Node, renamings = 0): string | undefined {
  const node = unwrap(expression);
  if (ts.isCallExpression(node)) return isRequireCall(node) ? moduleNamedBy(node.arguments[0]) : undefined;
  if (ts.isPropertyAccessExpression(node)) return memberOf(moduleMemberOf(node.expression, renamings), node.name.text);
  const declaration = renamings < MOST_RENAMINGS ? variableOf(node) : undefined;
  return declaration && boundMemberOf(declaration, renamings + 1);
}

function boundMemberOf(declaration: ts.Node, renamings: number): string | undefined {
  if (ts.isImportClause(declaration) || ts.isNamespaceImport(declaration)) {
    return moduleNamedBy(specifierOf(declaration));
  }
  if (ts.isImportSpecifier(declaration)) return memberOf(moduleNamedBy(specifierOf(declaration)), keyOf(declaration));
  if (ts.isBindingElement(declaration)) return destructuredMemberOf(declaration, renamings);
  const value = constantValueOf(declaration);
  return value && moduleMemberOf(value, renamings);
}

function destructuredMemberOf(element: ts.BindingElement, renamings: number): string | undefined {
  const variable = element.parent.parent;
  if (!ts.isVariableDeclaration(variable) || !variable.initializer || isReassigned(element)) return undefined;
  return memberOf(moduleMemberOf(variable.initializer, renamings), keyOf(element));
}

function keyOf(binding: ts.ImportSpecifier | ts.BindingElement): string | undefined {
  return binding.propertyName?.getText() ?? declaredNameOf(binding);
}

function moduleNamedBy(specifier: ts.Node | undefined): string | undefined {
  return stringValueOf(specifier)?.replace(/^node:/, '');
}

function memberOf(owner: string | undefined, name: string | undefined): string | undefined {
  if (owner === undefined || name === undefined) return undefined;
  return owner.includes('#') ? `${owner}.${name}` : `${owner}#${name}`;
}
