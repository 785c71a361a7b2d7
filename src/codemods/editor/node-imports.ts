import * as ts from 'typescript/ast';
import { declaredNameOf, stringValueOf } from '../../analysis/syntax/expressions.js';
import { bindingsOf, isImport, isRequireCall, lookUp } from '../../analysis/syntax/scope.js';
import { ancestorsOf, isJavaScript, syntaxFact } from '../../analysis/syntax/tree.js';
import { COMMON_NODE_MODULES } from '../../knowledge/writing.js';
import { addTo } from '../../support/collections.js';
import type { ImportNeed } from './edit.js';

// What a file imports from Node's modules, and how it would import more. A bare module's name has no `node:`.

const SCHEME = 'node:';

interface NamedImport {
  readonly local: string;
  readonly binding: ts.Node;
}

/** The name under which an export is already imported, unless that is shadowed at the place. */
export function importedNameAt(place: ts.Node, bareModule: string, name: string): string | undefined {
  const imports = namedImportsOf(place.getSourceFile()).get(`${bareModule}#${name}`);
  return imports?.find(({ local, binding }) => lookUp(local, place) === binding)?.local;
}

/** By `module#export`. */
const namedImportsOf = syntaxFact((file: ts.SourceFile): ReadonlyMap<string, readonly NamedImport[]> => {
  const imports = new Map<string, NamedImport[]>();
  for (const [local, binding] of bindingsOf(file)) {
    if (!ts.isImportSpecifier(binding) && !ts.isBindingElement(binding)) continue;
    const specifier = stringValueOf(moduleSpecifierOf(binding));
    if (specifier === undefined) continue;
    const name = binding.propertyName?.getText() ?? declaredNameOf(binding);
    addTo(imports, `${withoutScheme(specifier)}#${name}`, { local, binding });
  }
  return imports;
});

function moduleSpecifierOf(binding: ts.ImportSpecifier | ts.BindingElement): ts.Node | undefined {
  if (ts.isImportSpecifier(binding)) return ancestorsOf(binding).find(ts.isImportDeclaration)?.moduleSpecifier;
  const declaration = binding.parent.parent;
  const value = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  if (!value || !ts.isCallExpression(value)) return undefined;
  return isRequireCall(value) ? value.arguments[0] : undefined;
}

function withoutScheme(specifier: string): string {
  return specifier.startsWith(SCHEME) ? specifier.slice(SCHEME.length) : specifier;
}

/** With or without `node:`, as the file's other imports are. Without any of those, it is used if it is known. */
export function specifierFor(file: ts.SourceFile, bareModule: string, knowsScheme: boolean): string {
  const specifiers = file.imports.flatMap(specifier => stringValueOf(specifier) ?? []);
  const same = specifiers.find(specifier => withoutScheme(specifier) === bareModule);
  if (same !== undefined) return same;
  const writesScheme = specifiers.some(specifier => specifier.startsWith(SCHEME));
  const omitsScheme = !knowsScheme || specifiers.some(specifier => COMMON_NODE_MODULES.has(specifier));
  return omitsScheme && !writesScheme ? bareModule : SCHEME + bareModule;
}

export function importStyleOf(file: ts.SourceFile): ImportNeed['style'] {
  if (!isJavaScript(file) || file.fileName.endsWith('.mjs')) return 'import';
  return hasModuleSyntax(file) ? 'import' : 'require';
}

function hasModuleSyntax(file: ts.SourceFile): boolean {
  if ([...bindingsOf(file).values()].some(isImport)) return true;
  // `true` stands for a file that only the compiler's options make a module.
  return file.externalModuleIndicator !== undefined && file.externalModuleIndicator !== true;
}
