import { createRequire } from 'node:module';
import type * as Morph from 'ts-morph';
import type { ImportNeed } from './edit.js';

// Edited text has to be parsed before its imports can be put right. That is ts-morph's job, and takes syntax only.

export interface ImportedName {
  readonly node: Morph.Node;
  readonly local: string;
}

/** An `import` or a `const … = require(…)` at the top level. */
export interface ImportStatement {
  readonly statement: Morph.Node;
  readonly module: string;
  readonly style: ImportNeed['style'];
  /** The braces, with what is between them, if names can be added there. */
  readonly list: Morph.Node | undefined;
  readonly elements: readonly ImportedName[];
  /** The default import, which keeps the statement alive when its list is empty. */
  readonly defaultName: Morph.Node | undefined;
  /** The one name that a statement without braces declares. */
  readonly soleName: string | undefined;
}

export interface ParsedFile {
  readonly file: Morph.SourceFile;
  readonly imports: readonly ImportStatement[];
  /** The imports that come before all other code. */
  readonly leadingImports: readonly ImportStatement[];
  /** Where the first statement starts that is no directive, such as `'use strict'`. */
  readonly codeStart: number;
}

let loaded: typeof Morph | undefined;

/** It is slow to load, and most runs do without it. */
function morph(): typeof Morph {
  loaded ??= createRequire(import.meta.url)('ts-morph') as typeof Morph;
  return loaded;
}

export function parseImports(name: string, text: string): ParsedFile {
  const { Project } = morph();
  const options = { useInMemoryFileSystem: true, skipLoadingLibFiles: true, compilerOptions: { allowJs: true } };
  const file = new Project(options).createSourceFile(name, text);
  const code = file.getStatements().filter(statement => !isDirective(statement));
  const imports = code.flatMap(statement => asImport(statement) ?? asRequire(statement) ?? []);
  const leadingImports = imports.filter(({ statement }, index) => statement === code[index]);
  return { file, imports, leadingImports, codeStart: code[0]?.getStart(true) ?? 0 };
}

function isDirective(statement: Morph.Node): boolean {
  const { Node } = morph();
  return Node.isExpressionStatement(statement) && Node.isStringLiteral(statement.getExpression());
}

function asImport(statement: Morph.Node): ImportStatement | undefined {
  const { Node } = morph();
  if (!Node.isImportDeclaration(statement)) return undefined;
  const bindings = statement.getImportClause()?.getNamedBindings();
  const list = Node.isNamedImports(bindings) && !statement.isTypeOnly() ? bindings : undefined;
  const specifiers = list?.getElements() ?? [];
  return {
    statement,
    module: statement.getModuleSpecifierValue(),
    style: 'import',
    list,
    elements: specifiers.map(node => ({ node, local: node.getAliasNode()?.getText() ?? node.getName() })),
    defaultName: statement.getDefaultImport(),
    soleName: soleNameOf(statement),
  };
}

function soleNameOf(statement: Morph.ImportDeclaration): string | undefined {
  const defaultName = statement.getDefaultImport();
  if (!defaultName) return statement.getNamespaceImport()?.getText();
  return statement.getImportClause()?.getNamedBindings() ? undefined : defaultName.getText();
}

const REQUIRE_CALL = /^require\((['"])([^'"]+)\1\)(\.[\w$]+)?$/;

function asRequire(statement: Morph.Node): ImportStatement | undefined {
  const { Node } = morph();
  if (!Node.isVariableStatement(statement) || statement.hasExportKeyword()) return undefined;
  const [first, another] = statement.getDeclarations();
  const [, , module, member] = REQUIRE_CALL.exec(first?.getInitializer()?.getText() ?? '') ?? [];
  if (!first || module === undefined) return undefined;
  const list = another || member ? undefined : extensiblePatternOf(first);
  const elements = (list?.getElements() ?? []).map(node => ({ node, local: node.getName() }));
  const soleName = !another && Node.isIdentifier(first.getNameNode()) ? first.getName() : undefined;
  return { statement, module, style: 'require', list, elements, defaultName: undefined, soleName };
}

/** Nothing can follow a rest element. */
function extensiblePatternOf(declaration: Morph.VariableDeclaration): Morph.ObjectBindingPattern | undefined {
  const pattern = declaration.getNameNode();
  if (!morph().Node.isObjectBindingPattern(pattern)) return undefined;
  return pattern.getText().includes('...') ? undefined : pattern;
}

/** The elements of a variable's object pattern, if it has one from which any can be taken out. */
export function boundElementsOf(declaration: Morph.VariableDeclaration): Morph.BindingElement[] | undefined {
  return extensiblePatternOf(declaration)?.getElements();
}

/** Those of some imported names that stand only once in the file, in their import. */
export function unusedAmong(names: ReadonlySet<string>, { file }: ParsedFile): Set<string> {
  if (names.size === 0) return new Set();
  const { ts } = morph();
  const mentions = new Map<string, number>();
  const visit = (node: Morph.ts.Node): void => {
    const isMember = ts.isPropertyAccessExpression(node.parent) && node.parent.name === node;
    if (ts.isIdentifier(node) && !isMember) mentions.set(node.text, (mentions.get(node.text) ?? 0) + 1);
    ts.forEachChild(node, visit);
  };
  ts.forEachChild(file.compilerNode, visit);
  return new Set([...names].filter(name => mentions.get(name) === 1));
}
