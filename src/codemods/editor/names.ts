import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isMember } from '../../analysis/references/references.js';
import { hostCallOf, lastNameOf, nameNodeOf, rootOf } from '../../analysis/syntax/expressions.js';
import { enclosingFunctions, isFunction } from '../../analysis/syntax/functions.js';
import { isVariableUse } from '../../analysis/syntax/scope.js';
import { ancestorsOf, nodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { TEST_CALLS } from '../../knowledge/testing.js';
import { getOrCompute } from '../../support/collections.js';
import type { ImportNeed } from './edit.js';
import { importedNameAt, importStyleOf, specifierFor } from './node-imports.js';

export interface Imported {
  readonly local: string;
  readonly imports: readonly ImportNeed[];
}

/** The names that edits have taken at one node. */
interface Taken {
  /** New names, which no edit above or below the node may introduce as well. */
  readonly reserved: Set<string>;
  readonly reservedBelow: Set<string>;
  /** The variables that edits declare right in this scope. */
  readonly declared: Set<string>;
  /** For each wanted name, the number to try next: the 3 of `value3`. */
  readonly nextNumbers: Map<string, number>;
}

/** Hands out names that collide neither with the code nor with one another. One serves a round of edits. */
export class Names {
  private readonly taken = new Map<ts.Node, Taken>();
  private readonly imported = new Map<string, Imported>();
  private readonly knowsScheme: (file: ts.SourceFile) => boolean;

  /** `knowsScheme` says whether a file can import from `node:…`. */
  constructor(knowsScheme: (file: ts.SourceFile) => boolean = () => true) {
    this.knowsScheme = knowsScheme;
  }

  /** A name for a new variable near a node. It is unique in the nearest function that no edit may inline. */
  fresh(near: ts.Node, wanted: string): string {
    const scope = lastingScopeOf(near);
    return this.numbered(scope, wanted, name => !variableNamesIn(scope).has(name) && this.reserve(scope, name));
  }

  /** A name for a variable that lives only within one node, and so need only be unique there. */
  within(node: ts.Node, wanted: string): string {
    return variableNamesIn(node).has(wanted) ? this.fresh(node, wanted) : wanted;
  }

  /** Reserves a name that a variable already has, for when it moves to a wider scope. False if some edit has it. */
  claim(near: ts.Node, name: string): boolean {
    return this.reserve(lastingScopeOf(near), name);
  }

  /** Lets a variable keep its name in a wider scope, if its own `mentions` are the only ones there. */
  keep(near: ts.Node, name: string, mentions: number): boolean {
    const all = nodesIn(lastingScopeOf(near), SyntaxKind.Identifier).filter(each => each.text === name);
    return all.length === mentions && this.claim(near, name);
  }

  /** The first of `value`, `value2`, `value3` and so on that `take` accepts. */
  numbered(scope: ts.Node, wanted: string, take: (name: string) => boolean): string {
    if (take(wanted)) return wanted;
    const { nextNumbers } = this.takenAt(scope);
    let number = nextNumbers.get(wanted) ?? 2;
    while (!take(`${wanted}${number}`)) number++;
    nextNumbers.set(wanted, number + 1);
    return `${wanted}${number}`;
  }

  /** Takes a new name for all of a node. False if an edit of that node, or of one around or inside it, has it. */
  reserve(region: ts.Node, name: string): boolean {
    const own = this.takenAt(region);
    const around = ancestorsOf(region).map(above => this.takenAt(above));
    if (own.reservedBelow.has(name) || [own, ...around].some(({ reserved }) => reserved.has(name))) return false;
    own.reserved.add(name);
    for (const { reservedBelow } of around) reservedBelow.add(name);
    return true;
  }

  /** Takes a name in one scope only, so that other blocks may have it too. False if some edit has it there. */
  declare(scope: ts.Node, name: string): boolean {
    const { declared } = this.takenAt(scope);
    if (declared.has(name)) return false;
    declared.add(name);
    return true;
  }

  /** The local name of an export of one of Node's modules, and the import that it takes. */
  fromNode(near: ts.Node, bareModule: string, name: string, alias = name): Imported {
    const existing = importedNameAt(near, bareModule, name);
    if (existing !== undefined) return { local: existing, imports: [] };
    const file = near.getSourceFile();
    const key = `${file.fileName} ${bareModule} ${name}`;
    const imported = this.imported.get(key) ?? this.newImport(file, bareModule, name, alias);
    this.imported.set(key, imported);
    return imported;
  }

  /** How a file names one of Node's modules. */
  specifierFor(file: ts.SourceFile, bareModule: string): string {
    return specifierFor(file, bareModule, this.knowsScheme(file));
  }

  private newImport(file: ts.SourceFile, bareModule: string, name: string, alias: string): Imported {
    const local = this.fresh(file, variableNamesIn(file).has(alias) ? `${alias}Async` : alias);
    const need = { module: this.specifierFor(file, bareModule), name, local, style: importStyleOf(file) };
    return { local, imports: [need] };
  }

  private takenAt(node: ts.Node): Taken {
    return getOrCompute(this.taken, node, () => ({
      reserved: new Set(),
      reservedBelow: new Set(),
      declared: new Set(),
      nextNumbers: new Map(),
    }));
  }
}

/** The names of all variables that some code declares or uses. */
export const variableNamesIn = syntaxFact((root: ts.Node): ReadonlySet<string> => {
  const variables = nodesIn(root, SyntaxKind.Identifier).filter(name => isVariableUse(name) || declaresVariable(name));
  return new Set(variables.map(name => name.text));
});

function declaresVariable(name: ts.Identifier): boolean {
  const { parent } = name;
  if (isMember(parent) || ts.isPropertyAccessExpression(parent)) return false;
  return nameNodeOf(parent) === name;
}

function lastingScopeOf(node: ts.Node): ts.Node {
  if (ts.isSourceFile(node)) return node;
  const functions = isFunction(node) ? [...enclosingFunctions(node), node] : enclosingFunctions(node);
  return functions.find(fn => !mayBeInlined(fn)) ?? node.getSourceFile();
}

function mayBeInlined(fn: ts.Node): boolean {
  const host = hostCallOf(fn);
  return host !== undefined && !TEST_CALLS.has(lastNameOf(rootOf(host.call.expression)) ?? '');
}
