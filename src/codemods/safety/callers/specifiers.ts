import { isBuiltin } from 'node:module';
import path from 'node:path';
import type { Codebase } from '../../../analysis/codebase.js';
import { referencesIn } from '../../../analysis/references/references.js';
import { bindingsOf } from '../../../analysis/syntax/scope.js';
import { isModuleBinding } from '../../../analysis/types/definitions.js';
import { getOrCompute } from '../../../support/collections.js';
import { folderOf, isDeclarationPath, resolvePath, withoutExtension } from '../../../support/paths.js';
import { isBuilt } from '../../../workspace/files/built-files.js';
import { workspacePackages } from '../../../workspace/projects/monorepo.js';
import { dependenciesIn, installedPackage, manifestAt, nearestPackage } from '../../../workspace/projects/packages.js';

// Where an import may lead when the compiler has not resolved it: bundlers and test runners have aliases of their own.

/** A module specifier, with the file that it stands in. */
export interface Import {
  readonly file: string;
  readonly specifier: string;
}

export function isLibrary(codebase: Codebase, { file, specifier }: Import): boolean {
  if (isBuiltin(specifier)) return true;
  const name = /^(?:@[\w.-]+\/)?\w[\w.-]*/.exec(specifier)?.[0];
  if (name === undefined || codebase.once(workspacePackageNames).has(name)) return false;
  const { disk } = codebase;
  if (installedPackage(disk, folderOf(file), name)) return true;
  return dependenciesIn(nearestPackage(disk, folderOf(file))?.manifest).includes(name);
}

function workspacePackageNames({ workspace: { disk, root, tree } }: Codebase): ReadonlySet<unknown> {
  const members = workspacePackages(disk, root, folder => tree.list(folder));
  return new Set([manifestAt(disk, root)?.name, ...members.map(({ manifest }) => manifest.name)]);
}

/** The path by which a module is imported: without its extension, and for an index its folder. */
function importPathOf(file: string): string {
  return withoutExtension(file)
    .replace(/\.vue$/, '')
    .replace(/\/index$/, '');
}

/** The last part of that path, which stays the same through aliases and builds. */
export function stemOf(fileOrSpecifier: string): string {
  return path.posix.basename(importPathOf(fileOrSpecifier)).replace(/^#/, '');
}

/** Whether an import may be of this very file, or of what is built from it. */
export function mayName(codebase: Codebase, anImport: Import, module: string): boolean {
  const { file, specifier } = anImport;
  if (specifier.endsWith('.vue') && !withoutExtension(module).endsWith('.vue')) return false;
  if (!specifier.startsWith('.')) return stemOf(specifier) === stemOf(module) && !isLibrary(codebase, anImport);
  const named = importPathOf(resolvePath(folderOf(file), specifier));
  if (named === importPathOf(module)) return true;
  return stemOf(named) === stemOf(module) && !codebase.once(sourceImportPaths).has(named);
}

function sourceImportPaths(codebase: Codebase): ReadonlySet<string> {
  const sources = referencesIn(codebase).files.filter(file => isSource(codebase, file));
  return new Set(sources.map(importPathOf));
}

const sourceVerdicts = (): Map<string, boolean> => new Map();

/** As against typings and build output, which only stand for some source. */
export function isSource(codebase: Codebase, file: string): boolean {
  const { projects, workspace } = codebase;
  const judge = (): boolean => !isDeclarationPath(file) && projects.isSource(file) && !isBuilt(workspace, file);
  return getOrCompute(codebase.once(sourceVerdicts), file, judge);
}

/** Whether a name that is taken from an import may be the one that `module` exports. Any index may pass it on. */
export function mayProvide(codebase: Codebase, anImport: Import, module: string, name: string): boolean {
  if (mayName(codebase, anImport, module)) return true;
  if (isLibrary(codebase, anImport)) return false;
  const namesakes = referencesIn(codebase).filesMentioning(name);
  return !namesakes.some(other => mayName(codebase, anImport, other) && declares(codebase, other, name));
}

function declares(codebase: Codebase, file: string, name: string): boolean {
  const source = codebase.sourceFile(file);
  const declaration = source && bindingsOf(source).get(name);
  return declaration !== undefined && isSource(codebase, file) && !isModuleBinding(declaration);
}
