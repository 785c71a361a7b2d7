import * as ts from 'typescript/ast';
import { declaredNameOf, stringValueOf, unwrap } from './expressions.js';
import { constantValueOf, isRequireCall, variableOf } from './scope.js';
import { ancestorsOf, syntaxFact } from './tree.js';

/** The name under which a package exports what an expression stands for, going by the file's imports alone. */
export function packageExportOf(expression: ts.Node, packageName: string): string | undefined {
  if (!specifiersOf(expression.getSourceFile()).has(packageName)) return undefined;
  const node = unwrap(expression);
  if (ts.isPropertyAccessExpression(node))
    return moduleOf(node.expression) === packageName ? node.name.text : undefined;
  const binding = variableOf(node);
  if (!binding || (!ts.isImportSpecifier(binding) && !ts.isBindingElement(binding))) return undefined;
  if (sourceOf(binding) !== packageName) return undefined;
  return binding.propertyName?.getText() ?? declaredNameOf(binding);
}

const specifiersOf = syntaxFact((file: ts.SourceFile) => new Set(file.imports.map(stringValueOf)));

/** The module that an expression stands for as a whole. */
function moduleOf(expression: ts.Node): string | undefined {
  const binding = variableOf(expression);
  if (binding && (ts.isImportClause(binding) || ts.isNamespaceImport(binding))) return importedModuleOf(binding);
  if (binding && ts.isImportEqualsDeclaration(binding)) {
    const { moduleReference } = binding;
    return ts.isExternalModuleReference(moduleReference) ? stringValueOf(moduleReference.expression) : undefined;
  }
  const value = constantValueOf(binding) ?? unwrap(expression);
  return ts.isCallExpression(value) && isRequireCall(value) ? stringValueOf(value.arguments[0]) : undefined;
}

function sourceOf(binding: ts.ImportSpecifier | ts.BindingElement): string | undefined {
  if (ts.isImportSpecifier(binding)) return importedModuleOf(binding);
  const declaration = binding.parent.parent;
  return ts.isVariableDeclaration(declaration) && declaration.initializer
    ? moduleOf(declaration.initializer)
    : undefined;
}

function importedModuleOf(binding: ts.Node): string | undefined {
  return stringValueOf(ancestorsOf(binding).find(ts.isImportDeclaration)?.moduleSpecifier);
}
