import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isMember } from '../../analysis/references/references.js';
import { nameNodeOf } from '../../analysis/syntax/expressions.js';
import { enclosingFunctions, isFunction } from '../../analysis/syntax/functions.js';
import { isVariableUse } from '../../analysis/syntax/scope.js';
import { nodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import type { ImportNeed } from './edit.js';
import { importedNameAt, importStyleOf, specifierFor } from './node-imports.js';

export interface Imported {
  readonly local: string;
  readonly imports: readonly ImportNeed[];
}

/** The names that edits have taken in one function or file. */
interface Taken {
  readonly names: Set<string>;
  /** For each wanted name, the number to try next: the 3 of `value3`. */
  readonly nextNumbers: Map<string, number>;
}

/** Hands out names that collide neither with the code nor with one another. One serves a round of edits. */
export class Names {
  private readonly taken = new Map<ts.Node, Taken>();
  private readonly imported = new Map<string, Imported>();

  /** A name for a new variable near a node. Callbacks may be inlined, so it is unique in the outermost function. */
  fresh(near: ts.Node, wanted: string): string {
    const scope = outermostScopeOf(near);
    const { nextNumbers } = this.takenIn(scope);
    for (let number = nextNumbers.get(wanted) ?? 1; ; number++) {
      const name = number === 1 ? wanted : `${wanted}${number}`;
      if (variableNamesIn(scope).has(name) || !this.claim(near, name)) continue;
      nextNumbers.set(wanted, number + 1);
      return name;
    }
  }

  /** A name for a variable that lives only within one node, and so need only be unique there. */
  within(node: ts.Node, wanted: string): string {
    return variableNamesIn(node).has(wanted) ? this.fresh(node, wanted) : wanted;
  }

  /** Reserves a name that a variable already has, for when it moves to a wider scope. False if some edit has it. */
  claim(near: ts.Node, name: string): boolean {
    const { names } = this.takenIn(outermostScopeOf(near));
    if (names.has(name) || this.takenIn(near.getSourceFile()).names.has(name)) return false;
    names.add(name);
    return true;
  }

  /** The local name of an export of one of Node's modules, and the import that it takes. */
  fromNode(near: ts.Node, bareModule: string, name: string): Imported {
    const existing = importedNameAt(near, bareModule, name);
    if (existing !== undefined) return { local: existing, imports: [] };
    const file = near.getSourceFile();
    const key = `${file.fileName} ${bareModule} ${name}`;
    const imported = this.imported.get(key) ?? this.newImport(file, bareModule, name);
    this.imported.set(key, imported);
    return imported;
  }

  private newImport(file: ts.SourceFile, bareModule: string, name: string): Imported {
    const local = this.fresh(file, variableNamesIn(file).has(name) ? `${name}Async` : name);
    const need = { module: specifierFor(file, bareModule), name, local, style: importStyleOf(file) };
    return { local, imports: [need] };
  }

  private takenIn(scope: ts.Node): Taken {
    const taken = this.taken.get(scope) ?? { names: new Set(), nextNumbers: new Map() };
    this.taken.set(scope, taken);
    return taken;
  }
}

const variableNamesIn = syntaxFact((root: ts.Node): ReadonlySet<string> => {
  const variables = nodesIn(root, SyntaxKind.Identifier).filter(name => isVariableUse(name) || declaresVariable(name));
  return new Set(variables.map(name => name.text));
});

function declaresVariable(name: ts.Identifier): boolean {
  const { parent } = name;
  if (isMember(parent) || ts.isPropertyAccessExpression(parent)) return false;
  return nameNodeOf(parent) === name;
}

function outermostScopeOf(node: ts.Node): ts.Node {
  if (ts.isSourceFile(node)) return node;
  const outermost = enclosingFunctions(node).at(-1) ?? node;
  if (!isFunction(outermost)) return node.getSourceFile();
  // A callback at the top level may be inlined there.
  return ts.isCallExpression(outermost.parent) ? node.getSourceFile() : outermost;
}
