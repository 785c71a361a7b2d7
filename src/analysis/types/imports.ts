import { isBuiltin } from 'node:module';
import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { ModuleKind } from 'typescript/sync';
import { NAMES_FOLDER } from '../../knowledge/file-names.js';
import { folderOf, resolvePath } from '../../support/paths.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { nearestPackage } from '../../workspace/projects/packages.js';
import { fact, type Facts } from '../facts.js';
import { stringValueOf } from '../syntax/expressions.js';
import { hasModifier } from '../syntax/functions.js';
import { bindingsOf, isExported } from '../syntax/scope.js';
import { fileOf } from '../syntax/tree.js';

// Most imports name a declaration in a neighbouring file. Following one by hand spares the compiler two questions.

const sourceFilesOf = fact((facts, _key: null) => new Set(facts.project.sourceFiles));

const EXTENSION = /\.[jt]s$/;

/** The TypeScript file that a relative specifier names, when there can be no doubt about it. */
export function neighbourNamedBy(facts: Facts, specifier: ts.Node): string | undefined {
  if (!TAKES_SHORT_CUTS || facts.project.options.moduleSuffixes) return undefined;
  const text = stringValueOf(specifier);
  if (!text?.startsWith('.') || NAMES_FOLDER.test(text)) return undefined;
  if (!EXTENSION.test(text) && mayNeedExtensions(facts, specifier.getSourceFile())) return undefined;
  const file = `${resolvePath(folderOf(fileOf(specifier)), text.replace(EXTENSION, ''))}.ts`;
  return sourceFilesOf(facts, null).has(file) ? file : undefined;
}

/** Node's ES modules resolve no import that lacks its extension. */
const mayNeedExtensions = fact(({ project, codebase }, { fileName }: ts.SourceFile): boolean => {
  if (project.options.module === ModuleKind.Preserve) return false;
  return /\.m[jt]s$/.test(fileName) || nearestPackage(codebase.disk, folderOf(fileName))?.manifest.type === 'module';
});

export const neighbourOf = fact((facts, specifier: ts.Node): ts.SourceFile | undefined => {
  const file = neighbourNamedBy(facts, specifier);
  return file === undefined ? undefined : facts.program.getSourceFile(file);
});

/** The module specifier of an import binding. */
export function specifierOf(binding: ts.ImportSpecifier | ts.NamespaceImport | ts.ImportClause): ts.Node {
  let clause: ts.Node = binding;
  while (!ts.isImportClause(clause)) clause = clause.parent;
  return (clause.parent as ts.ImportDeclaration).moduleSpecifier;
}

/** The function, variable or class that a neighbour declares and exports under a name. */
export function neighbourExport(facts: Facts, specifier: ts.Node, name: string): ts.Node | undefined {
  const file = neighbourOf(facts, specifier);
  const declaration = file && bindingsOf(file).get(name);
  if (!declaration || !isExported(declaration)) return undefined;
  return hasModifier(declaration, SyntaxKind.DefaultKeyword) ? undefined : declaration;
}

/** The same for two specifiers only if they name the same module. */
export const moduleKeyOf = fact((facts, specifier: ts.Node): string => {
  const text = stringValueOf(specifier) ?? '';
  if (text.startsWith('node:') && isBuiltin(text)) return text;
  const file = fileOf(specifier);
  const folder = folderOf(file);
  const isRelative = text.startsWith('.');
  // With `rootDirs`, a relative path depends on where it starts.
  const base =
    isRelative && facts.project.options.rootDirs ? folder : facts.codebase.workspace.tree.resolutionBaseOf(folder);
  const target = isRelative ? `${resolvePath(folder, text)} ${NAMES_FOLDER.test(text)}` : text;
  // The extension and the form of the import choose among a package's conditional exports.
  return `${base} ${file.slice(-4)} ${specifier.parent.kind} ${target}`;
});
