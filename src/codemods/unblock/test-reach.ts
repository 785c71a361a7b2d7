import { isBuiltin } from 'node:module';
import type { Codebase } from '../../analysis/codebase.js';
import { importGraphOf } from '../../analysis/references/file-imports.js';
import { DEPENDENCY_INJECTORS, HIDDEN_LOAD, TEST_CASES_PATH } from '../../knowledge/stubs.js';
import { getOrCompute } from '../../support/collections.js';
import { folderOf, isInside, isSourcePath } from '../../support/paths.js';
import type { ImportGraph } from '../../workspace/projects/import-graph.js';
import { possibleSpecifiersIn } from '../../workspace/projects/module-text.js';
import { installedPackage, nearestPackage, type Package } from '../../workspace/projects/packages.js';

/** Whether a file's code may run while the stubs of a test are in place. In doubt, it may. */
export function mayRun(codebase: Codebase, test: string, file: string): boolean {
  if (!isInReachOfPackage(codebase, test, file)) return false;
  const loaded = getOrCompute(codebase.once(loadedByTest), test, () => filesLoadedBy(codebase, test));
  return loaded?.has(file) ?? true;
}

/** A test can get at its own package, and at those that it depends on. */
function isInReachOfPackage({ disk }: Codebase, test: string, file: string): boolean {
  const packageOf = (path: string): Package | undefined =>
    nearestPackage(disk, folderOf(path), ({ name }) => name !== undefined);
  const tested = packageOf(test);
  const owner = packageOf(file);
  if (!tested || !owner || isInside(tested.folder, file) || isInside(owner.folder, test)) return true;
  return JSON.stringify(tested.manifest).includes(`${JSON.stringify(owner.manifest.name)}:`);
}

const loadedByTest = (): Map<string, ReadonlySet<string> | undefined> => new Map();

/** Nothing if its imports do not tell. */
function filesLoadedBy(codebase: Codebase, test: string): ReadonlySet<string> | undefined {
  if (!TEST_CASES_PATH.test(test) || DEPENDENCY_INJECTORS.test(codebase.textOf(test))) return undefined;
  const graph = codebase.once(importGraphOf);
  const loaded = graph.withImports([test]);
  const sources = [...loaded].filter(isSourcePath);
  // A test that imports none of the project gets at it in some other way.
  if (sources.length === 1) return undefined;
  // Build output stands for source that it does not import.
  const ownFiles = new Set(codebase.workspace.files);
  const isPlain = (file: string): boolean => ownFiles.has(file) && showsAllImports(codebase, graph, file);
  return sources.every(isPlain) ? loaded : undefined;
}

const PACKAGE_NAME = /^(?:@[^/]+\/)?[^/]+/;

/** Not if it names an alias that only the test runner knows. */
function showsAllImports(codebase: Codebase, graph: ImportGraph, file: string): boolean {
  const text = codebase.textOf(file);
  if (HIDDEN_LOAD.test(text) || graph.importsOf(file).missing.length > 0) return false;
  const packages = possibleSpecifiersIn(text).filter(specifier => !specifier.startsWith('.') && !isBuiltin(specifier));
  return packages.every(name => installedPackage(codebase.disk, folderOf(file), PACKAGE_NAME.exec(name)?.[0] ?? name));
}
