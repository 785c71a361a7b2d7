import * as ts from 'typescript/ast';
import type { Codebase } from '../../../analysis/codebase.js';
import { isMember, memberNameOf } from '../../../analysis/references/references.js';
import { asPlainAssignment, methodCallOn, methodNameOf, withWrappers } from '../../../analysis/syntax/expressions.js';
import { type FunctionNode, hasModifier, holderOf, isInlineFunction } from '../../../analysis/syntax/functions.js';
import { globalNameOf, identifiersOf, isExported } from '../../../analysis/syntax/scope.js';
import { containerOf, syntaxFact } from '../../../analysis/syntax/tree.js';
import { assignsExportsObject } from '../../../analysis/untyped/loaded-exports.js';
import { allUsesOf } from '../../../analysis/untyped/members.js';
import { COMMONJS_EXPORT_TARGET } from '../../../knowledge/frameworks.js';
import { closureOf } from '../../../support/collections.js';
import { reExportsOf } from './parsed-mentions.js';

/**
 * How other files can get at a declaration. A `module` is a default export or a whole `module.exports`: each importer
 * gives it a name of its own, so it is the file's name that they mention.
 */
export type Reach = 'export' | 'module' | 'global' | 'member';

/** A name under which a function can be called from outside its own scope. */
export interface Alias {
  readonly declaration: ts.Node;
  readonly name: string;
  readonly reach: Reach;
}

/** The function's own declaration, and every variable, property and export that it is copied to. */
export function holdersOf(codebase: Codebase, fn: FunctionNode): ts.Node[] {
  const own = isInlineFunction(fn) ? holderOf(fn) : fn;
  return [...closureOf(own ? [own] : [], holder => copiesOf(codebase, holder))];
}

function copiesOf(codebase: Codebase, holder: ts.Node): ts.Node[] {
  if (ts.isExportSpecifier(holder)) return [];
  const uses = allUsesOf(codebase, holder);
  return [...uses.flatMap(use => copyMadeBy(use) ?? []), ...reExportsOf(codebase, holder)];
}

function copyMadeBy(use: ts.Node): ts.Node | undefined {
  if (ts.isBindingElement(use)) return use;
  const method = methodCallOn(use);
  const value = method && methodNameOf(method) === 'bind' ? method : use;
  const { parent } = withWrappers(value);
  return ts.isShorthandPropertyAssignment(parent) || ts.isExportSpecifier(parent) ? parent : holderOf(value);
}

export function aliasOf(declaration: ts.Node): Alias[] {
  const name = memberNameOf(declaration) ?? 'default';
  const reach = isWholeModule(declaration, name) ? 'module' : reachOf(declaration);
  return reach && !name.startsWith('#') ? [{ declaration, name, reach }] : [];
}

function isWholeModule(declaration: ts.Node, name: string): boolean {
  if (hasModifier(declaration, ts.SyntaxKind.DefaultKeyword) || assignsExportsObject(declaration)) return true;
  return name === 'default' && !isMember(declaration);
}

function reachOf(declaration: ts.Node): Reach | undefined {
  const assignment = asPlainAssignment(declaration);
  if (assignment) return reachOfTarget(assignment.left);
  if (isMember(declaration)) return assignsExportsObject(withWrappers(declaration.parent).parent) ? 'export' : 'member';
  const variable = ts.isBindingElement(declaration) ? declaration.parent.parent : declaration;
  if (ts.isExportSpecifier(declaration) || isExported(variable)) return 'export';
  const container = containerOf(declaration);
  return ts.isSourceFile(container) && isScript(container) ? 'global' : undefined;
}

function reachOfTarget(target: ts.Node): Reach | undefined {
  if (COMMONJS_EXPORT_TARGET.test(target.getText())) return 'export';
  if (globalNameOf(target) !== undefined) return 'global';
  return ts.isAccessExpression(target) ? 'member' : undefined;
}

/** What a file without imports or exports declares is global, if a page loads it. */
const isScript = syntaxFact((file: ts.SourceFile): boolean => {
  const isModuleSyntax = (statement: ts.Statement): boolean =>
    ts.isImportDeclaration(statement) ||
    ts.isExportDeclaration(statement) ||
    ts.isExportAssignment(statement) ||
    isExported(statement);
  return !file.statements.some(isModuleSyntax) && !identifiersOf(file).has('require');
});
