// What a `require` loads where the compiler loses track: the result is assigned late, or the path is put together.

import { isAbsolute } from 'node:path';
import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { MODULE_FOLDER, PATH_JOINERS, REQUIRE_SUFFIXES } from '../../knowledge/commonjs.js';
import { addTo } from '../../support/collections.js';
import { folderOf, resolvePath } from '../../support/paths.js';
import { manifestAt } from '../../workspace/projects/packages.js';
import type { Codebase } from '../codebase.js';
import { referencesIn } from '../references/references.js';
import { asPlainAssignment, isBinary, isNullish, isWritten, stringValueOf, unwrap } from '../syntax/expressions.js';
import { globalNameOf, isRequireCall, throughConstant, usesOf, variableOf } from '../syntax/scope.js';
import { fileOf, nodesIn } from '../syntax/tree.js';
import { moduleMemberOf } from '../types/module-members.js';

/** The `require` calls that an expression stands for. None, if its variable is ever given anything else. */
export function loadsBehind(expression: ts.Node): ts.CallExpression[] {
  const variable = variableOf(expression);
  const values = variable ? valuesOf(variable) : [unwrap(expression)];
  const loads = values.filter(ts.isCallExpression).filter(isRequireCall);
  return loads.length === values.length ? loads : [];
}

/** A write that is no plain assignment stands for itself. */
function valuesOf(variable: ts.Node): ts.Node[] {
  if (!ts.isVariableDeclaration(variable) || !ts.isVariableStatement(variable.parent.parent)) return [];
  const writes = usesOf(variable).filter(isWritten);
  const assigned = writes.map(write => asPlainAssignment(write.parent)?.right ?? write);
  const values = variable.initializer ? [variable.initializer, ...assigned] : assigned;
  return values.map(unwrap).filter(value => !isNullish(value));
}

/** The variable that a load goes into and no further, if that holds nothing but the same module. */
export function variableHolding(load: ts.Node): ts.Node | undefined {
  const name = nameGiven(load);
  const loads = name ? loadsBehind(name) : [];
  const specifiers = new Set(loads.map(each => each.arguments[0]?.getText()));
  return name && specifiers.size === 1 ? variableOf(name) : undefined;
}

function nameGiven(load: ts.Node): ts.Node | undefined {
  const { parent } = load;
  if (!isRequireCall(load)) return undefined;
  if (ts.isVariableDeclaration(parent)) return parent.name;
  return ts.isExpressionStatement(parent.parent) ? asPlainAssignment(parent)?.left : undefined;
}

/** The `require` calls whose path leads to a file. */
export function loadsOf(codebase: Codebase, file: string): readonly ts.CallExpression[] {
  return codebase.once(loadsByFile).get(file) ?? [];
}

function loadsByFile(codebase: Codebase): Map<string, ts.CallExpression[]> {
  const loads = new Map<string, ts.CallExpression[]>();
  const references = referencesIn(codebase);
  const ownFiles = new Set(references.files);
  const loaders = references.filesMentioning('require').flatMap(file => codebase.sourceFile(file) ?? []);
  for (const call of loaders.flatMap(file => nodesIn(file, SyntaxKind.CallExpression)).filter(isRequireCall)) {
    const file = candidatesFor(codebase, call).find(each => ownFiles.has(each));
    if (file !== undefined) addTo(loads, file, call);
  }
  return loads;
}

/** The files that Node tries, in its order. */
function candidatesFor({ disk }: Codebase, load: ts.CallExpression): string[] {
  const [argument] = load.arguments;
  const specifier = argument && pathWrittenBy(argument);
  const isRelative = specifier?.startsWith('.') ?? false;
  if (specifier === undefined || !(isRelative || isAbsolute(specifier))) return [];
  const path = resolvePath(folderOf(fileOf(load)), specifier);
  const main = manifestAt(disk, path)?.main;
  const stems = typeof main === 'string' ? [resolvePath(path, main), path] : [path];
  return stems.flatMap(stem => REQUIRE_SUFFIXES.map(suffix => stem + suffix));
}

/** Reads strings, `__dirname`, and sums and joins of those. */
function pathWrittenBy(expression: ts.Node, around: readonly ts.Node[] = []): string | undefined {
  const node = throughConstant(expression);
  if (around.includes(node)) return undefined;
  if (globalNameOf(node) === MODULE_FOLDER) return folderOf(fileOf(node));
  const read = (parts: readonly ts.Node[]): string[] | undefined => {
    const texts = parts.flatMap(part => pathWrittenBy(part, [...around, node]) ?? []);
    return texts.length === parts.length ? texts : undefined;
  };
  if (ts.isBinaryExpression(node) && isBinary(node, SyntaxKind.PlusToken))
    return read([node.left, node.right])?.join('');
  if (!ts.isCallExpression(node)) return stringValueOf(node);
  const joiner = moduleMemberOf(node.expression) ?? '';
  const parts = PATH_JOINERS.has(joiner) ? read(node.arguments) : undefined;
  return parts && startsAtRoot(parts) ? resolvePath(...parts) : undefined;
}

/** Only then do `join` and `resolve` agree, whatever the working folder is. */
function startsAtRoot(parts: readonly string[]): boolean {
  return parts.findLastIndex(part => isAbsolute(part)) === 0;
}
