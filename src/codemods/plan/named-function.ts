import * as ts from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { declaredNameOf } from '../../analysis/syntax/expressions.js';
import {
  enclosingFunctions,
  FUNCTION_KINDS,
  type FunctionNode,
  functionName,
  qualifiedName,
} from '../../analysis/syntax/functions.js';
import { containerOf, nodesIn } from '../../analysis/syntax/tree.js';
import { AwaitfulError } from '../../support/errors.js';
import { isSourcePath, resolvePath } from '../../support/paths.js';
import { didYouMean } from '../../support/spelling.js';

const FILE_AND_NAME = /^(.+?\.(?:[cm]?[jt]sx?|vue|svelte)|(?:[^#]*\/)?[^#./]+)#(.+)$/;

/** The file of `file#name`, as it is written. */
export function pathIn(reference: string): string {
  return partsOf(reference).path;
}

function partsOf(reference: string): { path: string; name: string } {
  const [, path, name] = FILE_AND_NAME.exec(reference) ?? [];
  if (path && name) return { path, name };
  throw new AwaitfulError(`--function takes <file>#<name>, such as src/cart.ts#Cart.add, not "${reference}".`);
}

/** Finds the function that `file#name`, `file#Class.method` or `file#outer.inner` names. */
export function functionNamed(codebase: Codebase, reference: string): FunctionNode {
  const { path, name } = partsOf(reference);
  const functions = functionsIn(fileAt(codebase, path));
  const matches = matchesOf(name, functions);
  const [found, another] = preferTopLevel(matches);
  if (!found) {
    throw new AwaitfulError(`${path} has no function "${name}".${didYouMean(name, functions.map(qualifiedName))}`);
  }
  if (another) {
    throw new AwaitfulError(`${path} has several functions named "${name}": ${matches.map(withLine).join(', ')}.`);
  }
  return found;
}

function fileAt(codebase: Codebase, path: string): ts.SourceFile {
  const { workspace } = codebase;
  const absolute = workspace.sourceFor(resolvePath(workspace.cwd, path));
  if (codebase.disk.exists(absolute) && !isSourcePath(absolute))
    throw new AwaitfulError(`${path} is not a JavaScript or TypeScript file.`);
  const file = codebase.disk.source(absolute) && codebase.sourceFile(absolute);
  if (!file) throw new AwaitfulError(`No such file: ${path}`);
  return file;
}

function functionsIn(file: ts.SourceFile): FunctionNode[] {
  const plain = FUNCTION_KINDS.flatMap((kind): FunctionNode[] => nodesIn(file, kind));
  const special = file.statements.filter(ts.isClassDeclaration).flatMap(constructorsAndGettersOf);
  return [...plain, ...special].filter(fn => fn.body);
}

function constructorsAndGettersOf({ members }: ts.ClassDeclaration): FunctionNode[] {
  return [...members.filter(ts.isConstructorDeclaration), ...members.filter(ts.isGetAccessorDeclaration)];
}

/** A method answers to its bare name only if nothing has that as its full name. */
function matchesOf(name: string, functions: readonly FunctionNode[]): FunctionNode[] {
  const exact = functions.filter(fn => hasFullName(fn, name));
  return exact.length > 0 ? exact : functions.filter(fn => hasBareName(fn, name));
}

/** A function expression may have a name of its own, beside that of its holder. */
function hasBareName(fn: FunctionNode, name: string): boolean {
  return functionName(fn) === name || declaredNameOf(fn) === name;
}

function hasFullName(fn: FunctionNode, name: string): boolean {
  if (qualifiedName(fn) === name || nestedName(fn) === name) return true;
  return name === 'default' && isDefaultExport(fn);
}

/** With the name of the nearest named function around it, which tells inner functions of one name apart. */
function nestedName(fn: FunctionNode): string {
  const outer = enclosingFunctions(fn).find(each => each !== fn && functionName(each) !== undefined);
  return outer ? `${qualifiedName(outer)}.${qualifiedName(fn)}` : qualifiedName(fn);
}

function isDefaultExport(fn: FunctionNode): boolean {
  const statement = ts.isExportAssignment(fn.parent) ? fn.parent : fn;
  return /^export default\b/.test(statement.getText());
}

function preferTopLevel(functions: readonly FunctionNode[]): readonly FunctionNode[] {
  const topLevel = functions.filter(fn => ts.isSourceFile(containerOf(fn)));
  return topLevel.length > 0 ? topLevel : functions;
}

function withLine(fn: FunctionNode): string {
  const { line } = fn.getSourceFile().getLineAndCharacterOfPosition(fn.getStart());
  return `${nestedName(fn)} on line ${line + 1}`;
}
