import * as ts from 'typescript/ast';
import { declaredNameOf, stringValueOf, unwrap } from '../syntax/expressions.js';
import { constantValueOf, isReassigned, isRequireCall, variableOf } from '../syntax/scope.js';
import { syntaxFact } from '../syntax/tree.js';
import { specifierOf } from './imports.js';
import type { Origin } from './origins.js';

/** Constants may name each other in a circle. */
const MOST_RENAMINGS = 8;

/**
 * What an expression takes from a module, as `node:fs#readFile`, or `node:fs` for the module itself. It goes by the
 * imports as they are written, and so needs no typings.
 */
export function importedOriginOf(expression: ts.Node, renamings = 0): Origin | undefined {
  const node = unwrap(expression);
  if (ts.isCallExpression(node)) return isRequireCall(node) ? stringValueOf(node.arguments[0]) : undefined;
  if (ts.isPropertyAccessExpression(node)) {
    return memberOf(importedOriginOf(node.expression, renamings), node.name.text);
  }
  const declaration = renamings < MOST_RENAMINGS ? variableOf(node) : undefined;
  return declaration && boundMemberOf(declaration, renamings + 1);
}

/** The same without `node:`, which an import may leave out. */
export function moduleMemberOf(expression: ts.Node): string | undefined {
  return importedOriginOf(expression)?.replace(/^node:/, '');
}

/** The name under which a package exports what an expression stands for. */
export function packageExportOf(expression: ts.Node, packageName: string): string | undefined {
  if (!specifiersOf(expression.getSourceFile()).has(packageName)) return undefined;
  const [module, name] = importedOriginOf(expression)?.split('#') ?? [];
  return module === packageName ? name : undefined;
}

export const specifiersOf = syntaxFact((file: ts.SourceFile) => new Set(file.imports.map(stringValueOf)));

function boundMemberOf(declaration: ts.Node, renamings: number): string | undefined {
  if (ts.isImportClause(declaration) || ts.isNamespaceImport(declaration)) {
    return stringValueOf(specifierOf(declaration));
  }
  if (ts.isImportSpecifier(declaration)) return memberOf(stringValueOf(specifierOf(declaration)), keyOf(declaration));
  if (ts.isImportEqualsDeclaration(declaration)) {
    const { moduleReference } = declaration;
    return ts.isExternalModuleReference(moduleReference) ? stringValueOf(moduleReference.expression) : undefined;
  }
  if (ts.isBindingElement(declaration)) return destructuredMemberOf(declaration, renamings);
  const value = constantValueOf(declaration);
  return value && importedOriginOf(value, renamings);
}

function destructuredMemberOf(element: ts.BindingElement, renamings: number): string | undefined {
  const variable = element.parent.parent;
  if (!ts.isVariableDeclaration(variable) || !variable.initializer || isReassigned(element)) return undefined;
  return memberOf(importedOriginOf(variable.initializer, renamings), keyOf(element));
}

function keyOf(binding: ts.ImportSpecifier | ts.BindingElement): string | undefined {
  return binding.propertyName?.getText() ?? declaredNameOf(binding);
}

function memberOf(owner: string | undefined, name: string | undefined): string | undefined {
  if (owner === undefined || name === undefined) return undefined;
  return owner.includes('#') ? `${owner}.${name}` : `${owner}#${name}`;
}
