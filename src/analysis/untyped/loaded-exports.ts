// Uses of a CommonJS export that have no type, although the text shows which module they take it from.

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { COMMONJS_EXPORTS_OBJECT } from '../../knowledge/frameworks.js';
import { closureOf } from '../../support/collections.js';
import type { Codebase } from '../codebase.js';
import { memberNameOf, referencesIn } from '../references/references.js';
import { asPlainAssignment, isWritten, stringValueOf, withWrappers } from '../syntax/expressions.js';
import { usesOf } from '../syntax/scope.js';
import { fileOf, nodesIn } from '../syntax/tree.js';
import { isModuleBinding } from '../types/definitions.js';
import { isAny } from '../types/types.js';
import { loadsBehind, loadsOf, variableHolding } from './loads.js';
import { exportNameOf } from './own-exports.js';

/** As `lib.load` is after `lib = require('./lib')`, or where that module exports a function with members. */
export function usesThroughLoads(codebase: Codebase, declaration: ts.Node): ts.Node[] {
  const file = declaration.getSourceFile();
  if (assignsExportsObject(declaration)) return loadsOf(codebase, fileOf(file)).filter(load => !isImport(load));
  const literal = exportsLiteralOf(declaration);
  const name = literal ? memberNameOf(declaration) : exportNameOf(declaration);
  if (name === undefined) return [];
  const known = new Set(loadsOfModule(codebase, file, literal));
  return untypedTakersOf(codebase, name).filter(taker => {
    const owner = ownerOf(taker);
    const loads = owner ? loadsBehind(owner) : [];
    return loads.length > 0 && loads.every(load => known.has(load));
  });
}

/** The same for a declaration under each name that it is exported by, and through the variables that copy it. */
export function untypedUsesOfExported(codebase: Codebase, declaration: ts.Node): ts.Node[] {
  const exports = referencesIn(codebase)
    .usesOf(declaration)
    .map(use => withWrappers(use).parent);
  const uses = [declaration, ...exports.filter(isExport)].flatMap(each => usesThroughLoads(codebase, each));
  return [...closureOf(uses, usesOfCopy)];
}

function isExport(node: ts.Node): boolean {
  return assignsExportsObject(node) || (exportsLiteralOf(node) ?? exportNameOf(node)) !== undefined;
}

function usesOfCopy(use: ts.Node): ts.Node[] {
  const { parent } = withWrappers(use);
  const variable = ts.isVariableDeclaration(parent) ? parent : variableHolding(use);
  const copy = ts.isBindingElement(use) ? use : variable;
  return copy ? usesOf(copy).filter(each => !isWritten(each)) : [];
}

/** The imports and `require` calls that give a whole module. `exported` is what it puts into `module.exports`. */
export function loadsOfModule(codebase: Codebase, file: ts.SourceFile, exported: ts.Node | undefined): ts.Node[] {
  const wholes = exported ? [file, exported, withWrappers(exported).parent] : [file];
  const resolved = wholes.flatMap(whole => referencesIn(codebase).importsOf(whole));
  return [...resolved, ...loadsOf(codebase, fileOf(file))];
}

export function assignsExportsObject(node: ts.Node): boolean {
  return asPlainAssignment(node)?.left.getText() === COMMONJS_EXPORTS_OBJECT;
}

/** The `{ … }` of `module.exports = { … }`, for one of its members. */
export function exportsLiteralOf({ parent }: ts.Node): ts.Node | undefined {
  return ts.isObjectLiteralExpression(parent) && assignsExportsObject(withWrappers(parent).parent) ? parent : undefined;
}

/** The compiler treats `const name = require('path')` in JavaScript as an import, whose uses are found already. */
function isImport(load: ts.CallExpression): boolean {
  return isModuleBinding(load.parent) && stringValueOf(load.arguments[0]) !== undefined;
}

/** The index of names leaves out the elements that destructure a `require`. */
function untypedTakersOf(codebase: Codebase, name: string): ts.Node[] {
  const references = referencesIn(codebase);
  const elements = references
    .filesMentioning(name)
    .flatMap(file => codebase.sourceFile(file) ?? [])
    .flatMap(file => nodesIn(file, SyntaxKind.BindingElement))
    .filter(element => takesByName(element, name) && isAny(codebase.factsFor(fileOf(element)).typeOf(element)));
  return [...references.untypedUsesOf(name), ...elements];
}

function takesByName(element: ts.BindingElement, name: string): boolean {
  if (element.dotDotDotToken || !ts.isObjectBindingPattern(element.parent)) return false;
  return (element.propertyName ?? element.name)?.getText() === name;
}

function ownerOf(taker: ts.Node): ts.Node | undefined {
  if (ts.isAccessExpression(taker)) return taker.expression;
  const variable = taker.parent.parent;
  return ts.isBindingElement(taker) && ts.isVariableDeclaration(variable) ? variable.initializer : undefined;
}
