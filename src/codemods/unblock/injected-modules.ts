// `proxyquire('./store', { fs })` loads a module that no import shows.

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { importGraphOf } from '../../analysis/references/file-imports.js';
import { stringValueOf, withWrappers } from '../../analysis/syntax/expressions.js';
import { isRequireCall, usesOf } from '../../analysis/syntax/scope.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import { DEEP_INJECTION, DEPENDENCY_INJECTORS, LOADING_INJECTORS, OTHER_INJECTORS } from '../../knowledge/stubs.js';
import { folderOf, resolvePath, withoutExtension } from '../../support/paths.js';

/** Proxyquire gives its stand-ins only to the module that it loads, which may hand them to those that it imports. */
export function mayGetInjected(codebase: Codebase, test: string, file: string): boolean {
  const injected = DEEP_INJECTION.test(codebase.textOf(test)) ? undefined : filesInjectedBy(codebase, test);
  if (!injected || injected.length === 0) return true;
  return codebase.once(importGraphOf).withImports(injected).has(file);
}

/** The project's files that a test loads through such a tool. Nothing if any of them cannot be told. */
export function filesInjectedBy(codebase: Codebase, test: string): string[] | undefined {
  const text = codebase.textOf(test);
  if (!DEPENDENCY_INJECTORS.test(text)) return [];
  const file = OTHER_INJECTORS.test(text) ? undefined : codebase.sourceFile(test);
  const tools = file ? toolsIn(file) : [];
  const loads = tools.flatMap(specifiersGivenTo).map(specifier => filesNamed(codebase, test, specifier));
  return loads.length > 0 && loads.every(files => files.length > 0) ? loads.flat() : undefined;
}

/** The expressions that stand for what a tool's package exports. */
function toolsIn(file: ts.SourceFile): ts.Node[] {
  const namesTool = (specifier: ts.Node | undefined): boolean =>
    LOADING_INJECTORS.includes(stringValueOf(specifier) ?? '');
  const required = nodesIn(file, SyntaxKind.CallExpression).filter(
    call => isRequireCall(call) && namesTool(call.arguments[0]),
  );
  const imports = file.statements.filter(ts.isImportDeclaration).filter(each => namesTool(each.moduleSpecifier));
  return [...required, ...imports.flatMap(bindingsOfImport).flatMap(binding => usesOf(binding))];
}

function bindingsOfImport({ importClause }: ts.ImportDeclaration): ts.Node[] {
  if (!importClause) return [];
  const { name, namedBindings } = importClause;
  const named = namedBindings && ts.isNamedImports(namedBindings) ? namedBindings.elements : [namedBindings];
  return [name && importClause, ...named].filter(binding => binding !== undefined);
}

/** Follows a tool through its settings and constants to its loads. An `undefined` is a use that cannot be read. */
function specifiersGivenTo(tool: ts.Node): (string | undefined)[] {
  const { parent } = withWrappers(tool);
  if (ts.isExpressionStatement(parent)) return [];
  if (ts.isPropertyAccessExpression(parent)) return specifiersGivenTo(parent);
  if (ts.isVariableDeclaration(parent) && ts.isIdentifier(parent.name))
    return usesOf(parent).flatMap(specifiersGivenTo);
  if (!ts.isCallExpression(parent) || parent.expression !== withWrappers(tool)) return [undefined];
  return parent.arguments.length === 0 ? specifiersGivenTo(parent) : [stringValueOf(parent.arguments[0])];
}

function filesNamed({ workspace }: Codebase, test: string, specifier: string | undefined): string[] {
  if (!specifier?.startsWith('.')) return [];
  const path = resolvePath(folderOf(test), specifier);
  const stems = [path, withoutExtension(path), `${path}/index`];
  return workspace.files.filter(file => stems.includes(withoutExtension(file)));
}
