import * as ts from 'typescript/ast';
import { calleeOf, lastNameOf, stringValueOf, unwrap } from '../../../analysis/syntax/expressions.js';
import { constantValueOf, variableOf } from '../../../analysis/syntax/scope.js';
import { ancestorsOf, fileOf } from '../../../analysis/syntax/tree.js';
import { MODULE_LOADER } from '../../../knowledge/unparsed-files.js';
import type { Import } from './specifiers.js';

/** The import that a value comes from. */
export interface Load extends Import {
  /** The value is the module itself, as against something that is got from it. */
  readonly isDirect: boolean;
}

/** The import behind the object that a mention takes its name from, as far as the text shows it. */
export function loadBehind(mention: ts.Node): Load | undefined {
  const passed = new Set<ts.Node>();
  let isDirect = true;
  for (let node = ownerOf(mention); node && !passed.has(node); node = sourceOf(node)) {
    const specifier = specifierLoadedBy(node);
    if (specifier !== undefined) return { file: fileOf(mention), specifier, isDirect };
    passed.add(node);
    isDirect &&= !isDerived(node);
  }
  return undefined;
}

function isDerived(node: ts.Node): boolean {
  const isNamedPart = ts.isImportSpecifier(node) || ts.isBindingElement(node);
  return isNamedPart || ts.isAccessExpression(node) || ts.isCallOrNewExpression(node);
}

function ownerOf(mention: ts.Node): ts.Node | undefined {
  return ts.isIdentifier(mention) ? undefined : sourceOf(mention);
}

/** One step back towards where a value comes from. */
function sourceOf(node: ts.Node): ts.Node | undefined {
  if (ts.isAccessExpression(node) || ts.isAwaitExpression(node)) return unwrap(node.expression);
  if (ts.isCallOrNewExpression(node)) return unwrap(node.expression);
  if (ts.isIdentifier(node)) return variableOf(node);
  if (ts.isBindingElement(node)) return node.parent.parent;
  if (!ts.isVariableDeclaration(node)) return statementImporting(node);
  const value = ts.isIdentifier(node.name) ? constantValueOf(node) : node.initializer;
  return value && unwrap(value);
}

function statementImporting(binding: ts.Node): ts.Node | undefined {
  return ancestorsOf(binding).find(above => ts.isImportDeclaration(above) || ts.isExportDeclaration(above));
}

export function specifierLoadedBy(node: ts.Node): string | undefined {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return stringValueOf(node.moduleSpecifier);
  if (ts.isImportEqualsDeclaration(node) && ts.isExternalModuleReference(node.moduleReference)) {
    return stringValueOf(node.moduleReference.expression);
  }
  if (!ts.isCallExpression(node) || !isLoader(calleeOf(node) ?? node.expression)) return undefined;
  // A computed specifier may be any module.
  return stringValueOf(node.arguments[0]) ?? '';
}

/** Also what `createRequire` has made, under any name. */
function isLoader(callee: ts.Node): boolean {
  const maker = constantValueOf(variableOf(callee)) ?? callee;
  const named = ts.isCallExpression(maker) ? maker.expression : callee;
  return MODULE_LOADER.test(lastNameOf(named) ?? '') || callee.kind === ts.SyntaxKind.ImportKeyword;
}
