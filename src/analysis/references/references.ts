import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Symbol as TsSymbol } from 'typescript/sync';
import { addTo } from '../../support/collections.js';
import { isDeclarationPath } from '../../support/paths.js';
import type { Codebase } from '../codebase.js';
import type { Facts } from '../facts.js';
import {
  asPlainAssignment,
  declaredNameOf,
  invocationOf,
  lastNameOf,
  nameNodeOf,
  stringValueOf,
} from '../syntax/expressions.js';
import { holderOf, isInlineFunction } from '../syntax/functions.js';
import { declarationOf, identifiersOf, isExported, isRequireCall, isVariableUse, usesOf } from '../syntax/scope.js';
import { fileOf, isJavaScript, nodesIn, rowOf } from '../syntax/tree.js';
import { declarationsOf, destructuredPropertyOf, isModuleBinding, throughAlias } from '../types/definitions.js';
import { isAny } from '../types/types.js';

/** A key for a node that is the same in every program. */
export function keyOf(node: ts.Node): string {
  return `${fileOf(node)}:${rowOf(node)}`;
}

/** What all the uses of one name in the workspace refer to. */
interface NameIndex {
  /** Property accesses, and destructuring elements, by the key of each declaration they may denote. */
  readonly accesses: Map<string, ts.Node[]>;
  /** Accesses on values of unknown type, which may denote anything of that name. */
  readonly untyped: ts.Node[];
  /** Members of classes, interfaces and literals. */
  readonly members: ts.Node[];
}

/**
 * Finds uses across files and packages. Each name and each import is resolved once, so that following a chain costs
 * as much as its links, however large the workspace. All nodes it gives belong to the project that owns their file.
 */
export class References {
  private readonly codebase: Codebase;
  private readonly names = new Map<string, NameIndex>();
  private words: Map<string, string[]> | undefined;
  private importIndex: Map<string, ts.Node[]> | undefined;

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
    const isLexical =
      ts.isFunctionDeclaration(declaration) ||
      ts.isFunctionExpression(declaration) ||
      ts.isVariableDeclaration(declaration) ||
      ts.isParameterDeclaration(declaration) ||
      ts.isBindingElement(declaration) ||
      ts.isClassDeclaration(declaration);
    const local = isLexical ? [...usesOf(declaration)] : [];
    const file = declaration.getSourceFile();
    const isTopLevel =
      isLexical &&
      !ts.isParameterDeclaration(declaration) &&
      (ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration).parent === file;
    if (
      isLexical &&
      !isTopLevel &&
      !isExported(declaration) &&
      !ts.isParameterPropertyDeclaration(declaration, declaration.parent)
    )
      return local;

    const key = keyOf(declaration);
    const imported = (this.imports().get(key) ?? []).flatMap((binding): readonly ts.Node[] =>
      ts.isCallExpression(binding) ? [binding] : usesOf(binding),
    );
    const names = [
      memberNameOf(declaration),
      ...(this.imports().get(`exported ${key}`)?.map(declaredNameOf) ?? []),
      ...(isTopLevel ? exportNamesIn(local) : []),
    ];
    const accessed = [...new Set(names)].flatMap(name =>
      name === undefined ? [] : (this.index(name).accesses.get(key) ?? []),
    );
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
    return this.imports().get(keyOf(declaration)) ?? [];
  }

  filesMentioning(name: string): readonly string[] {
    if (!this.words) {
      this.words = new Map();
      for (const file of this.files) {
        for (const word of new Set(this.codebase.textOf(file).match(/[\p{ID_Start}$_][\p{ID_Continue}$]*/gu)))
          addTo(this.words, word, file);
      }
    }
    return this.words.get(name.replace('#', '')) ?? [];
  }

  private index(name: string): NameIndex {
    let index = this.names.get(name);
    if (index) return index;
    index = { accesses: new Map(), untyped: [], members: [] };
    for (const [facts, files] of this.byProject(this.filesMentioning(name))) {
      const mentions = files.flatMap(file => [
        ...(identifiersOf(file).get(name) ?? []),
        ...(file.text.includes(`${name}'`) || file.text.includes(`${name}"`)
          ? nodesIn(file, SyntaxKind.StringLiteral).filter(literal => literal.text === name)
          : []),
      ]);
      index.members.push(
        ...mentions
          .filter(mention => nameNodeOf(mention.parent) === mention && isMember(mention.parent))
          .map(mention => mention.parent),
      );
      const uses = mentions.flatMap(mention => accessAt(mention) ?? []);
      const targets = facts.questions.map(uses, use => targetsOf(facts, use));
      for (const [position, use] of uses.entries()) {
        const found = targets[position] ?? [];
        if (found === 'untyped') index.untyped.push(use);
        else for (const target of found) addTo(index.accesses, keyOf(target), use);
      }
    }
    this.names.set(name, index);
    return index;
  }

  private imports(): Map<string, ts.Node[]> {
    if (this.importIndex) return this.importIndex;
    const index = new Map<string, ts.Node[]>();
    for (const [facts, files] of this.byProject(this.files.filter(file => !isDeclarationPath(file)))) {
      const bindings = files.flatMap(moduleBindingsIn);
      const targets = facts.questions.map(bindings, binding => importedBy(facts, binding));
      for (const [position, binding] of bindings.entries()) {
        for (const target of targets[position] ?? [])
          addTo(index, `${ts.isExportSpecifier(binding) ? 'exported ' : ''}${keyOf(target)}`, binding);
      }
    }
    return (this.importIndex = index);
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

export function isMember(node: ts.Node): boolean {
  return ts.isClassElement(node) || ts.isTypeElement(node) || ts.isObjectLiteralElementLike(node);
}

/** The name by which a declaration is reached as a property; in JavaScript an assignment can declare one. */
export function memberNameOf(declaration: ts.Node): string | undefined {
  const assignment = asPlainAssignment(declaration);
  return assignment
    ? lastNameOf(assignment.left)
    : ts.isExportAssignment(declaration)
      ? 'default'
      : declaredNameOf(declaration);
}

/** The names that `exports.other = name` and `export default name` add. */
function exportNamesIn(uses: readonly ts.Node[]): (string | undefined)[] {
  return ['default', ...uses.map(use => (asPlainAssignment(use.parent) ? memberNameOf(use.parent) : undefined))];
}

/** The access, destructuring element or global use in which a name stands. */
function accessAt(name: ts.Node): ts.Node | undefined {
  const { parent } = name;
  if (ts.isPropertyAccessExpression(parent) && parent.name === name) return parent;
  if (
    ts.isElementAccessExpression(parent) &&
    stringValueOf(parent.argumentExpression) !== undefined &&
    parent.argumentExpression === name
  )
    return parent;
  if (ts.isBindingElement(parent) && (parent.propertyName ?? parent.name) === name)
    return ts.isObjectBindingPattern(parent.parent) && !isModuleBinding(parent) ? parent : undefined;
  return ts.isIdentifier(name) && isVariableUse(name) && !declarationOf(name) ? name : undefined;
}

function targetsOf(facts: Facts, use: ts.Node): ts.Node[] | 'untyped' {
  const found = ts.isBindingElement(use)
    ? destructuredPropertyOf(facts, use)
    : facts.symbolAt(ts.isElementAccessExpression(use) ? use.argumentExpression : (nameNodeOf(use) ?? use));
  const symbol = found && throughAlias(facts, found);
  if (symbol) return declarationsOf(facts, symbol);
  return ts.isAccessExpression(use) || (ts.isBindingElement(use) && isAny(facts.typeOf(use))) ? 'untyped' : [];
}

function moduleBindingsIn(file: ts.SourceFile): ts.Node[] {
  const variables = isJavaScript(file)
    ? [...nodesIn(file, SyntaxKind.VariableDeclaration), ...nodesIn(file, SyntaxKind.BindingElement)].filter(
        isModuleBinding,
      )
    : [];
  const inlineRequires = file.imports
    .map(specifier => specifier.parent)
    .filter(call => isRequireCall(call) && !ts.isVariableDeclaration(call.parent));
  const imports = (
    [
      SyntaxKind.ImportClause,
      SyntaxKind.ImportSpecifier,
      SyntaxKind.NamespaceImport,
      SyntaxKind.ImportEqualsDeclaration,
    ] as const
  ).flatMap((kind): ts.Node[] => nodesIn(file, kind));
  const renamedExports = nodesIn(file, SyntaxKind.ExportSpecifier).filter(specifier => specifier.propertyName);
  return [
    ...[...variables, ...imports, ...renamedExports].filter(binding => declaredNameOf(binding) !== undefined),
    ...inlineRequires,
  ];
}

function importedBy(facts: Facts, binding: ts.Node): ts.Node[] {
  const symbol: TsSymbol | undefined = ts.isCallExpression(binding)
    ? facts.symbolOfType(facts.typeOf(binding))
    : facts.symbolAt(nameNodeOf(binding) ?? binding);
  const target = symbol && throughAlias(facts, symbol);
  return target ? declarationsOf(facts, target).filter(declaration => declaration !== binding) : [];
}
