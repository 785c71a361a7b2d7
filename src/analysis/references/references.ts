import * as ts from 'typescript/ast';
import { addTo } from '../../support/collections.js';
import { isDeclarationPath } from '../../support/paths.js';
import type { Codebase } from '../codebase.js';
import type { Facts } from '../facts.js';
import { asPlainAssignment, declaredNameOf, invocationOf } from '../syntax/expressions.js';
import { holderOf, isInlineFunction } from '../syntax/functions.js';
import { isExported, usesOf } from '../syntax/scope.js';
import { type ImportIndex, indexImports } from './import-index.js';
import { keyOf, memberNameOf } from './keys.js';
import { indexName, type NameIndex } from './name-index.js';

export { isMember, keyOf, memberNameOf } from './keys.js';

const WORD = /[\p{ID_Start}$_][\p{ID_Continue}$]*/gu;

/**
 * Finds uses across files and packages. Each name and each import is resolved once, so that following a chain costs
 * as much as its links, however large the workspace. All nodes it gives belong to the project that owns their file.
 */
export class References {
  private readonly codebase: Codebase;
  private readonly names = new Map<string, NameIndex>();
  private filesByWord: Map<string, string[]> | undefined;
  private importIndex: ImportIndex | undefined;

  constructor(codebase: Codebase) {
    this.codebase = codebase;
  }

  /** The source files of the workspace, with those of its projects that ignore rules hide. */
  get files(): string[] {
    const { workspace, projects } = this.codebase;
    const visible = workspace.files.filter(file => projects.isSource(file));
    const included = [...new Set(visible.map(file => projects.projectOf(file)))]
      .flatMap(project => project.sourceFiles)
      .filter(file => !workspace.isExternal(file));
    return [...new Set([...visible, ...included])].filter(file => !file.endsWith('.json'));
  }

  /** The expressions that denote a declaration, and the destructuring elements that copy it. */
  usesOf(declaration: ts.Node): ts.Node[] {
    const local = isLexical(declaration) ? [...usesOf(declaration)] : [];
    if (isConfinedToItsScope(declaration)) return local;
    const imported = this.importsOf(declaration).flatMap((binding): readonly ts.Node[] =>
      ts.isCallExpression(binding) ? [binding] : usesOf(binding),
    );
    const key = keyOf(declaration);
    const accessed = this.propertyNamesOf(declaration, local).flatMap(name => this.index(name).accesses.get(key) ?? []);
    return [...new Set([...local, ...imported, ...accessed])];
  }

  untypedUsesOf(name: string): readonly ts.Node[] {
    return this.index(name).untyped;
  }

  membersNamed(name: string): readonly ts.Node[] {
    return this.index(name).members;
  }

  /** The calls of a function that can be found by its name. */
  callsOf(fn: ts.Node): ts.Node[] {
    const own = this.codebase.ownNode(fn);
    const declaration = isInlineFunction(own) ? holderOf(own) : own;
    return declaration ? this.usesOf(declaration).flatMap(use => invocationOf(use) ?? []) : [];
  }

  /** The bindings and `require` calls that import a declaration or, given a file, its whole module. */
  importsOf(declaration: ts.Node): readonly ts.Node[] {
    return this.imports().imports.get(keyOf(declaration)) ?? [];
  }

  filesMentioning(name: string): readonly string[] {
    this.filesByWord ??= this.indexWords();
    return this.filesByWord.get(name.replace('#', '')) ?? [];
  }

  /** Every name under which a declaration may be a property of an object or a module. */
  private propertyNamesOf(declaration: ts.Node, localUses: readonly ts.Node[]): string[] {
    const renamed = this.imports().renamedExports.get(keyOf(declaration)) ?? [];
    const assigned = isTopLevel(declaration) ? exportNamesIn(localUses) : [];
    const names = new Set([memberNameOf(declaration), ...renamed.map(declaredNameOf), ...assigned]);
    return [...names].filter(name => name !== undefined);
  }

  private indexWords(): Map<string, string[]> {
    const filesByWord = new Map<string, string[]>();
    for (const file of this.files) {
      for (const word of new Set(this.codebase.textOf(file).match(WORD))) addTo(filesByWord, word, file);
    }
    return filesByWord;
  }

  private index(name: string): NameIndex {
    const index = this.names.get(name) ?? indexName(name, this.byProject(this.filesMentioning(name)));
    this.names.set(name, index);
    return index;
  }

  private imports(): ImportIndex {
    this.importIndex ??= indexImports(this.byProject(this.files.filter(file => !isDeclarationPath(file))));
    return this.importIndex;
  }

  private byProject(files: readonly string[]): Map<Facts, ts.SourceFile[]> {
    const groups = new Map<Facts, ts.SourceFile[]>();
    for (const name of files) {
      const file = this.codebase.sourceFile(name);
      if (file) addTo(groups, this.codebase.factsFor(name), file);
    }
    return groups;
  }
}

const createReferences = (codebase: Codebase): References => new References(codebase);

export function referencesIn(codebase: Codebase): References {
  return codebase.once(createReferences);
}

/** Whether a declaration binds a name in a scope, as against being a member of something. */
function isLexical(declaration: ts.Node): boolean {
  return (
    ts.isFunctionDeclaration(declaration) ||
    ts.isFunctionExpression(declaration) ||
    ts.isVariableDeclaration(declaration) ||
    ts.isParameterDeclaration(declaration) ||
    ts.isBindingElement(declaration) ||
    ts.isClassDeclaration(declaration)
  );
}

function isTopLevel(declaration: ts.Node): boolean {
  if (!isLexical(declaration)) return false;
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return ts.isSourceFile(statement.parent);
}

function isConfinedToItsScope(declaration: ts.Node): boolean {
  if (!isLexical(declaration) || isTopLevel(declaration) || isExported(declaration)) return false;
  return !ts.isParameterPropertyDeclaration(declaration, declaration.parent);
}

/** The names that `exports.other = name` and `export default name` add. */
function exportNamesIn(uses: readonly ts.Node[]): (string | undefined)[] {
  const assignments = uses.flatMap(use => asPlainAssignment(use.parent) ?? []);
  return ['default', ...assignments.map(memberNameOf)];
}
