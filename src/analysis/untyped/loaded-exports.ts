// Uses of a CommonJS export that have no type, although the text shows which module they take it from.

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { COMMONJS_EXPORTS_OBJECT } from '../../knowledge/frameworks.js';
import type { Codebase } from '../codebase.js';
import { memberNameOf, referencesIn } from '../references/references.js';
import { asPlainAssignment, stringValueOf, withWrappers } from '../syntax/expressions.js';
import { fileOf, nodesIn } from '../syntax/tree.js';
import { isModuleBinding } from '../types/definitions.js';
import { loadsBehind, loadsOf } from './loads.js';
import { exportNameOf } from './own-exports.js';
import { isUntyped } from './sources.js';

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
    .filter(element => takesByName(element, name) && isUntyped(codebase, element));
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
