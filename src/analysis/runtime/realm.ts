import { isBuiltin } from 'node:module';
import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { LISTENER_METHODS, PAGE_GLOBALS } from '../../knowledge/platform.js';
import {
  BROWSER_EVALUATOR,
  CLIENT_DIRECTIVE,
  DESKTOP_SHELL,
  OUTSIDE_PAGE_PACKAGES,
  PAGE_EVENT_TARGET,
  PAGE_PACKAGE,
  PAGE_PATH,
  SERVER_PATH,
} from '../../knowledge/realms.js';
import { ASSERT } from '../../knowledge/testing.js';
import { folderOf, relativePath } from '../../support/paths.js';
import {
  dependenciesIn,
  type Manifest,
  manifestAt,
  nearestPackage,
  type Package,
} from '../../workspace/projects/packages.js';
import type { Codebase } from '../codebase.js';
import { fact, type Facts } from '../facts.js';
import { isInComponent } from '../syntax/components.js';
import { asMethodCall, calleeNameOf, hostCallOf, receiverOf } from '../syntax/expressions.js';
import { enclosingFunctions } from '../syntax/functions.js';
import { declarationOf, identifiersOf, isVariableUse } from '../syntax/scope.js';
import { contains, nodesIn, ownAncestorsOf, syntaxFact } from '../syntax/tree.js';
import { extendsType } from '../types/origins.js';

/** Where a file's code runs. `server` is all that is not known to be one of the others: services, tools, libraries. */
export type Realm = 'test' | 'page' | 'server';

/** Evidence comes from the file and its package's manifest alone, so that one file and a whole run agree. */
export const realmOf = fact((facts, file: ts.SourceFile): Realm => {
  if (facts.codebase.isTestFile(file.fileName)) return 'test';
  if (isInComponent(file)) return 'page';
  if (showsServer(facts, file)) return 'server';
  return showsPage(file) || isInPagePackage(facts, file) ? 'page' : 'server';
});

export function isInPage(facts: Facts, node: ts.Node): boolean {
  return realmOf(facts, node.getSourceFile()) === 'page' || enclosingFunctions(node).some(isSentToBrowser);
}

/** Whether a rejection that nobody handles is a line in the console. Elsewhere it ends the process. */
export function onlyLogsRejections(facts: Facts, node: ts.Node): boolean {
  return isInPage(facts, node) || runtimeImportsOf(node.getSourceFile()).some(name => DESKTOP_SHELL.test(name));
}

export function isInTest(facts: Facts, node: ts.Node): boolean {
  const file = node.getSourceFile();
  return realmOf(facts, file) === 'test' || testsAmongCode(file).some(test => contains(test, node));
}

/** Some runners take their tests from the source files, and hand each its `assert`. */
const testsAmongCode = syntaxFact((file: ts.SourceFile): ts.Node[] => {
  if (!file.text.includes(ASSERT)) return [];
  const parameters =
    identifiersOf(file)
      .get(ASSERT)
      ?.map(({ parent }) => parent) ?? [];
  return parameters.filter(ts.isParameterDeclaration).map(({ parent }) => parent);
});

/** Whether a function handles a page's events, whatever else its file does. */
export function isPageHandler(facts: Facts, handler: ts.Node): boolean {
  if (isInPage(facts, handler) || ownAncestorsOf(handler).some(ts.isJsxAttribute)) return true;
  const registration = asMethodCall(hostCallOf(handler)?.call ?? handler, LISTENER_METHODS);
  return registration !== undefined && extendsType(facts, facts.typeOf(receiverOf(registration)), PAGE_EVENT_TARGET);
}

/** By its path or its imports. */
export const showsServer = fact(({ codebase }, file: ts.SourceFile): boolean => {
  if (SERVER_PATH.test(pathInPackage(codebase, file))) return true;
  return runtimeImportsOf(file).some(
    name => isBuiltin(name) || OUTSIDE_PAGE_PACKAGES.has(name) || SERVER_PATH.test(name),
  );
});

function showsPage(file: ts.SourceFile): boolean {
  if (CLIENT_DIRECTIVE.test(file.statements[0]?.getText() ?? '')) return true;
  if (runtimeImportsOf(file).some(name => PAGE_PACKAGE.test(name))) return true;
  if (nodesIn(file, SyntaxKind.JsxExpression).length > 0) return true;
  const mentioned = [...PAGE_GLOBALS].filter(name => file.text.includes(name));
  return mentioned.some(name => identifiersOf(file).get(name)?.some(readsGlobal));
}

/** `typeof window` is how code that runs anywhere asks where it is. */
function readsGlobal(name: ts.Node): boolean {
  if (!ts.isIdentifier(name) || !isVariableUse(name) || declarationOf(name)) return false;
  return !ts.isTypeOfExpression(name.parent) && !enclosingFunctions(name).some(isSentToBrowser);
}

/** `page.evaluate(() => document.title)` runs its function in a browser that this code drives. */
function isSentToBrowser(fn: ts.Node): boolean {
  return BROWSER_EVALUATOR.test(calleeNameOf(hostCallOf(fn)?.call ?? fn) ?? '');
}

function isInPagePackage({ codebase }: Facts, file: ts.SourceFile): boolean {
  const names = dependenciesIn(packageAround(codebase, file)?.manifest);
  if (!names.some(name => PAGE_PACKAGE.test(name))) return false;
  return PAGE_PATH.test(pathInPackage(codebase, file)) || !names.some(name => OUTSIDE_PAGE_PACKAGES.has(name));
}

function pathInPackage(codebase: Codebase, file: ts.SourceFile): string {
  return relativePath(packageAround(codebase, file)?.folder ?? codebase.workspace.root, file.fileName);
}

/** Whether the package of a node's file, or the workspace around it, lists a package among its dependencies. */
export function dependsOn(facts: Facts, node: ts.Node, name: string): boolean {
  return dependenciesAround(facts, manifestAround(facts, node.getSourceFile())).has(name);
}

const manifestAround = fact(({ codebase }, file: ts.SourceFile) => packageAround(codebase, file)?.manifest);

const dependenciesAround = fact(({ codebase: { disk, workspace } }, manifest: Manifest | undefined) => {
  return new Set([...dependenciesIn(manifest), ...dependenciesIn(manifestAt(disk, workspace.root))]);
});

function packageAround({ disk }: Codebase, { fileName }: ts.SourceFile): Package | undefined {
  return nearestPackage(disk, folderOf(fileName));
}

function runtimeImportsOf(file: ts.SourceFile): string[] {
  const specifiers = file.imports.filter(ts.isStringLiteralLikeNode).filter(({ pos }) => pos >= 0);
  return specifiers.filter(({ parent }) => !importsOnlyTypes(parent)).map(({ text }) => text);
}

function importsOnlyTypes(importer: ts.Node): boolean {
  if (!ts.isImportDeclaration(importer)) return ts.isLiteralTypeNode(importer);
  return importer.importClause?.phaseModifier === SyntaxKind.TypeKeyword;
}
