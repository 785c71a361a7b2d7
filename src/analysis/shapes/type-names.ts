import * as ts from 'typescript/ast';
import type { Facts } from '../facts.js';
import { declaredNameOf } from '../syntax/expressions.js';
import { bindingsOf, isExported, isImport } from '../syntax/scope.js';
import { statementsOf } from '../syntax/statements.js';
import { isJavaScript, syntaxFact } from '../syntax/tree.js';
import { moduleKeyOf, neighbourOf, specifierOf } from '../types/imports.js';
import { hasNamespaces } from '../types/symbols.js';

/**
 * The declaration of a type's name, in its own file or through an import of a neighbour. An import that reading cannot
 * follow gives the import itself, and a global gives nothing.
 */
export function typeDeclarationOf(facts: Facts, name: ts.Node): ts.Node | undefined {
  if (ts.isQualifiedName(name)) return namespacedType(facts, name.left, name.right.text);
  if (ts.isPropertyAccessExpression(name)) return namespacedType(facts, name.expression, name.name.text);
  if (!ts.isIdentifier(name)) return undefined;
  return localTypeOf(name) ?? importedTypeOf(facts, name);
}

function localTypeOf({ text, parent }: ts.Identifier): ts.Node | undefined {
  for (let scope: ts.Node | undefined = parent; scope; scope = scope.parent) {
    // A mapped or conditional type binds names of its own.
    if (ts.isMappedTypeNode(scope) || ts.isConditionalTypeNode(scope)) return scope;
    const declaration = canDeclareTypes(scope) ? typesIn(scope).get(text) : undefined;
    if (declaration) return declaration;
  }
  return undefined;
}

function canDeclareTypes(node: ts.Node): boolean {
  if (ts.isSignatureDeclaration(node) || ts.isObjectTypeDeclaration(node)) return true;
  return ts.isTypeAliasDeclaration(node) || statementsOf(node) !== undefined;
}

function importedTypeOf(facts: Facts, name: ts.Identifier): ts.Node | undefined {
  const binding = bindingsOf(name.getSourceFile()).get(name.text);
  if (!binding || !isImport(binding)) return undefined;
  if (!ts.isImportSpecifier(binding)) return binding;
  return exportedType(facts, binding, (binding.propertyName ?? binding.name).text);
}

function namespacedType(facts: Facts, namespace: ts.Node, name: string): ts.Node | undefined {
  const binding = ts.isIdentifier(namespace) ? bindingsOf(namespace.getSourceFile()).get(namespace.text) : undefined;
  return binding && ts.isNamespaceImport(binding) ? exportedType(facts, binding, name) : undefined;
}

function exportedType(facts: Facts, binding: ts.ImportSpecifier | ts.NamespaceImport, name: string): ts.Node {
  const file = neighbourOf(facts, specifierOf(binding));
  const declaration = file && typesIn(file).get(name);
  return declaration && isExported(declaration) ? declaration : binding;
}

/** The types that a scope declares. A name that may have several parts maps to the scope, which has no shape. */
const typesIn = syntaxFact((scope: ts.Node): ReadonlyMap<string | undefined, ts.Node> => {
  const { typeParameters = [] } = scope as { typeParameters?: readonly ts.Node[] };
  const types = new Map<string | undefined, ts.Node>();
  for (const declaration of [...typeParameters, ...(statementsOf(scope) ?? [])].filter(declaresType)) {
    const name = declaredNameOf(declaration);
    const hasOtherParts = types.has(name) || (ts.isInterfaceDeclaration(declaration) && isOpenScope(scope));
    types.set(name, hasOtherParts ? scope : declaration);
  }
  return types;
});

function declaresType(node: ts.Node): boolean {
  if (ts.isTypeParameterDeclaration(node) || ts.isTypeAliasDeclaration(node)) return true;
  return ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node) || ts.isEnumDeclaration(node);
}

/** A namespace, or the top level of a script: other files add to what it declares. */
function isOpenScope(scope: ts.Node): boolean {
  return ts.isModuleBlock(scope) || (ts.isSourceFile(scope) && scope.externalModuleIndicator === undefined);
}

/** The same for two references to a global or imported type only if they name the same one. */
export function keyOfForeignType(facts: Facts, { typeName }: ts.TypeReferenceNode): string {
  const file = typeName.getSourceFile();
  if (!ts.isIdentifier(typeName) || hasNamespaces(file)) return `${file.fileName} ${typeName.getText()}`;
  const binding = bindingsOf(file).get(typeName.text);
  // JSDoc declares types in comments.
  if (!binding && !isJavaScript(typeName)) return typeName.text;
  if (!binding || !ts.isImportSpecifier(binding)) return `${file.fileName} ${typeName.text}`;
  return `${moduleKeyOf(facts, specifierOf(binding))} ${(binding.propertyName ?? binding.name).text}`;
}
