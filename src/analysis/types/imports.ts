import { isBuiltin } from 'node:module';
import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { folderOf, resolvePath } from '../../support/paths.js';
import { type Facts, fact } from '../facts.js';
import { stringValueOf } from '../syntax/expressions.js';
import { hasModifier } from '../syntax/functions.js';
import { bindingsOf, declarationOf, isExported } from '../syntax/scope.js';

// Most imports name a declaration in a neighbouring file. Following those by hand spares the compiler two questions each.

const sourceFilesOf = fact(
  (facts, _key: null) => new Set(facts.project.options.moduleSuffixes ? [] : facts.project.sourceFiles),
);

/** The TypeScript file that a relative specifier names, when there can be no doubt about it. */
export function neighbourNamedBy(facts: Facts, specifier: ts.Node): string | undefined {
  const text = stringValueOf(specifier);
  if (!text?.startsWith('.') || /(?:^|\/)\.*$/.test(text)) return undefined;
  const file = `${resolvePath(folderOf(specifier.getSourceFile().fileName), text.replace(/\.[jt]s$/, ''))}.ts`;
  return sourceFilesOf(facts, null).has(file) ? file : undefined;
}

export const neighbourOf = fact((facts, specifier: ts.Node): ts.SourceFile | undefined => {
  const file = neighbourNamedBy(facts, specifier);
  return file === undefined ? undefined : facts.program.getSourceFile(file);
});

/** The module specifier of an import binding. */
export function specifierOf(binding: ts.ImportSpecifier | ts.NamespaceImport | ts.ImportClause): ts.Node {
  const clause = ts.isImportClause(binding)
    ? binding
    : ts.isNamespaceImport(binding)
      ? binding.parent
      : binding.parent.parent;
  return (clause.parent as ts.ImportDeclaration).moduleSpecifier;
}

/** The function, variable or class that a neighbour declares and exports under a name. */
export function neighbourExport(facts: Facts, specifier: ts.Node, name: string): ts.Node | undefined {
  const file = neighbourOf(facts, specifier);
  const declaration = file && bindingsOf(file).get(name);
  return declaration && isExported(declaration) && !hasModifier(declaration, SyntaxKind.DefaultKeyword)
    ? declaration
    : undefined;
}

const firstAskers = fact((_facts, _key: null) => new Map<string, ts.Node>());

/** Lets all nodes that are sure to get the same answer share the question of the first. */
export function sharedAsker<Asker extends ts.Node>(facts: Facts, key: string, node: Asker): Asker {
  const askers = firstAskers(facts, null);
  const first = askers.get(key);
  if (!first) askers.set(key, node);
  return (first ?? node) as Asker;
}

/** The same for two specifiers only if they name the same module. */
export const moduleKeyOf = fact((_facts, specifier: ts.Node): string => {
  const text = stringValueOf(specifier) ?? '';
  const { fileName } = specifier.getSourceFile();
  return text.startsWith('node:') && isBuiltin(text)
    ? text
    : `${folderOf(fileName)} ${fileName.slice(-4)} ${specifier.parent.kind} ${text}`;
});

const STANDARD_GLOBALS =
  /^(?:Promise|Object|Array|JSON|Math|Number|String|Boolean|Date|Reflect|Symbol|Buffer|console|parseInt|parseFloat|fetch|setTimeout|clearTimeout|setInterval|clearInterval)$/;

export function isStandardGlobal(name: ts.Identifier): boolean {
  return STANDARD_GLOBALS.test(name.text) && !declarationOf(name);
}
