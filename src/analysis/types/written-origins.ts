import * as ts from 'typescript/ast';
import { folderOf } from '../../support/paths.js';
import { nearestPackage } from '../../workspace/projects/packages.js';
import { type Facts, fact } from '../facts.js';
import { declaredNameOf, stringValueOf, unwrap } from '../syntax/expressions.js';
import { qualifiedName } from '../syntax/functions.js';
import { constantValueOf, isRequireCall, variableOf } from '../syntax/scope.js';
import { ancestorsOf, fileOf } from '../syntax/tree.js';
import type { Origin } from './origins.js';

// Not every library has typings in `node_modules`. A project may carry them itself, or go without.

export const packageNameIn = fact(({ codebase }: Facts, folder: string): string =>
  String(nearestPackage(codebase.disk, folder, manifest => 'name' in manifest)?.manifest.name ?? ''),
);

/** A declaration in the project belongs to the `declare module` around it, or else to the nearest `package.json`. */
export const declaredOriginOf = fact((facts, declaration: ts.Node): Origin => {
  const modules = ancestorsOf(declaration).filter(ts.isModuleDeclaration);
  const ambient = modules.map(({ name }) => stringValueOf(name)).find(name => name !== undefined);
  const home = ambient ?? packageNameIn(facts, folderOf(fileOf(declaration)));
  const namespace = ambient === undefined ? undefined : namespaceOf(declaration);
  return `${home}#${namespace ? `${namespace}.` : ''}${qualifiedName(declaration)}`;
});

function namespaceOf({ parent }: ts.Node): string | undefined {
  const module = parent.parent;
  if (!ts.isModuleBlock(parent) || !ts.isModuleDeclaration(module)) return undefined;
  return ts.isIdentifier(module.name) ? module.name.text : undefined;
}

/** The export that a name or a member of a module stands for, going by the `import` or `require` alone. */
export function importedOriginOf(reference: ts.Node): Origin | undefined {
  if (ts.isPropertyAccessExpression(reference))
    return exportOf(moduleHeldBy(reference.expression), reference.name.text);
  const binding = variableOf(reference);
  if (!binding || !(ts.isImportSpecifier(binding) || ts.isBindingElement(binding))) return undefined;
  const name = binding.propertyName?.getText() ?? declaredNameOf(binding);
  if (ts.isImportSpecifier(binding)) return exportOf(moduleImportedBy(binding), name);
  return exportOf(moduleRequiredBy(binding.parent.parent), name);
}

function exportOf(module: string | undefined, name: string | undefined): Origin | undefined {
  return module && name && `${module}#${name}`;
}

function moduleHeldBy(expression: ts.Node): string | undefined {
  const binding = variableOf(expression);
  if (!binding) return undefined;
  if (ts.isImportClause(binding) || ts.isNamespaceImport(binding)) return moduleImportedBy(binding);
  return constantValueOf(binding) && moduleRequiredBy(binding);
}

function moduleImportedBy(binding: ts.Node): string | undefined {
  return stringValueOf(ancestorsOf(binding).find(ts.isImportDeclaration)?.moduleSpecifier);
}

function moduleRequiredBy(variable: ts.Node): string | undefined {
  const value = ts.isVariableDeclaration(variable) && variable.initializer && unwrap(variable.initializer);
  return value && ts.isCallExpression(value) && isRequireCall(value) ? stringValueOf(value.arguments[0]) : undefined;
}
