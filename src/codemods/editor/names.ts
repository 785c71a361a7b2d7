import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { declaredNameOf, nameNodeOf, stringValueOf } from '../../analysis/syntax/expressions.js';
import { enclosingFunctions, isFunction } from '../../analysis/syntax/functions.js';
import { bindingsOf, isImport, isRequireCall, isVariableUse, lookUp } from '../../analysis/syntax/scope.js';
import { ancestorsOf, isJavaScript, nodesIn } from '../../analysis/syntax/tree.js';
import { isMember } from '../../analysis/references/references.js';
import type { ImportNeed } from './edit.js';

export interface Imported {
  readonly local: string;
  readonly imports: readonly ImportNeed[];
}

/** Hands out names that collide neither with the code nor with one another. One serves a round of edits. */
export class Names {
  private readonly inCode = new Map<ts.Node, ReadonlySet<string>>();
  private readonly given = new Map<ts.Node, Set<string>>();
  private readonly counters = new Map<ts.Node, Map<string, number>>();
  private readonly imported = new Map<string, Imported>();

  /** A name for a new variable near a node. Callbacks may be inlined, so it is unique in the outermost function. */
  fresh(near: ts.Node, wanted: string): string {
    const scope = outermostScopeOf(near);
    const counters = this.counters.get(scope) ?? new Map<string, number>();
    this.counters.set(scope, counters);
    for (let count = counters.get(wanted) ?? 1; ; count++) {
      const name = count === 1 ? wanted : `${wanted}${count}`;
      if (this.namesIn(scope).has(name) || !this.claim(near, name)) continue;
      counters.set(wanted, count + 1);
      return name;
    }
  }

  /** A name for a variable that lives only within one node, and so need only be unique there. */
  within(node: ts.Node, wanted: string): string {
    return this.namesIn(node).has(wanted) ? this.fresh(node, wanted) : wanted;
  }

  /** Reserves a name that a variable already has, for when it moves to a wider scope. False if some edit has it. */
  claim(near: ts.Node, name: string): boolean {
    const scope = outermostScopeOf(near);
    const given = this.given.get(scope) ?? new Set<string>();
    this.given.set(scope, given);
    return !given.has(name) && !this.given.get(near.getSourceFile())?.has(name) && given.add(name).has(name);
  }

  /** The local name of an export of one of Node's modules, and the import that it takes. */
  fromNode(near: ts.Node, bareModule: string, name: string): Imported {
    const file = near.getSourceFile();
    const existing = [...bindingsOf(file)].find(
      ([local, binding]) => isImportOf(binding, bareModule, name) && lookUp(local, near) === binding,
    );
    if (existing) return { local: existing[0], imports: [] };
    const key = `${file.fileName} ${bareModule} ${name}`;
    let imported = this.imported.get(key);
    if (!imported) {
      const local = this.fresh(file, this.namesIn(file).has(name) ? `${name}Async` : name);
      this.imported.set(
        key,
        (imported = {
          local,
          imports: [{ module: specifierFor(file, bareModule), name, local, style: importStyleOf(file) }],
        }),
      );
    }
    return imported;
  }

  private namesIn(scope: ts.Node): ReadonlySet<string> {
    let names = this.inCode.get(scope);
    if (!names) {
      const variables = nodesIn(scope, SyntaxKind.Identifier).filter(
        name =>
          isVariableUse(name) ||
          (nameNodeOf(name.parent) === name && !isMember(name.parent) && !ts.isPropertyAccessExpression(name.parent)),
      );
      this.inCode.set(scope, (names = new Set(variables.map(name => name.text))));
    }
    return names;
  }
}

function outermostScopeOf(node: ts.Node): ts.Node {
  if (ts.isSourceFile(node)) return node;
  const outermost = enclosingFunctions(node).at(-1) ?? (isFunction(node) ? node : undefined);
  // A callback at the top level may be inlined there.
  return outermost && !ts.isCallExpression(outermost.parent) ? outermost : node.getSourceFile();
}

const withoutScheme = (specifier: string | undefined): string | undefined => specifier?.replace(/^node:/, '');

function isImportOf(binding: ts.Node, bareModule: string, name: string): boolean {
  if (!ts.isImportSpecifier(binding) && !ts.isBindingElement(binding)) return false;
  const source = ts.isImportSpecifier(binding)
    ? ancestorsOf(binding).find(ts.isImportDeclaration)?.moduleSpecifier
    : requiredBy(binding.parent.parent);
  return (
    withoutScheme(stringValueOf(source)) === bareModule &&
    (binding.propertyName?.getText() ?? declaredNameOf(binding)) === name
  );
}

function requiredBy(declaration: ts.Node): ts.Node | undefined {
  const call = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  return call && ts.isCallExpression(call) && isRequireCall(call) ? call.arguments[0] : undefined;
}

/** With or without `node:`, as the file's other imports are. */
function specifierFor(file: ts.SourceFile, bareModule: string): string {
  const specifiers = file.imports.flatMap(specifier => stringValueOf(specifier) ?? []);
  const same = specifiers.find(specifier => withoutScheme(specifier) === bareModule);
  const isBare =
    !specifiers.some(specifier => specifier.startsWith('node:')) &&
    specifiers.some(specifier => /^(?:fs|path|util|os|zlib|crypto|child_process|async_hooks)$/.test(specifier));
  return same ?? (isBare ? bareModule : `node:${bareModule}`);
}

function importStyleOf(file: ts.SourceFile): ImportNeed['style'] {
  const hasImports =
    [...bindingsOf(file).values()].some(isImport) ||
    (file.externalModuleIndicator !== undefined && file.externalModuleIndicator !== true);
  return isJavaScript(file) && !hasImports && !file.fileName.endsWith('.mjs') ? 'require' : 'import';
}
