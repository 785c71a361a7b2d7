import { isBuiltin } from 'node:module';
import { basename } from 'node:path';
import type { Codebase } from '../../analysis/codebase.js';
import { importGraphOf } from '../../analysis/references/file-imports.js';
import {
  DEPENDENCY_INJECTORS,
  HIDDEN_LOAD,
  ISOLATED_STUBS,
  ROOT_HOOK,
  RUNNER_MANIFESTS,
  SET_UP_OPTION,
  SET_UP_PATH,
  TEST_CASES_PATH,
  TOP_LEVEL_TEST,
  WRITTEN_SPECIFIER,
} from '../../knowledge/stubs.js';
import { getOrCompute } from '../../support/collections.js';
import {
  childPath,
  enclosingFolders,
  folderOf,
  isInside,
  isSourcePath,
  withoutExtension,
} from '../../support/paths.js';
import type { ImportGraph } from '../../workspace/projects/import-graph.js';
import { placesFor } from '../../workspace/projects/import-resolver.js';
import { dependenciesIn, installedPackage, nearestPackage, type Package } from '../../workspace/projects/packages.js';
import { filesInjectedBy } from './injected-modules.js';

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

/** What is loaded by the tests for which a file sets up its stubs. Nothing if their imports do not tell. */
function filesLoadedBy(codebase: Codebase, stubbing: string): ReadonlySet<string> | undefined {
  const tests = holdsTestCases(codebase, stubbing) ? [stubbing] : testsServedBy(codebase, stubbing);
  const loaded = tests.map(test => filesLoadedByTest(codebase, test));
  if (loaded.length === 0 || loaded.includes(undefined)) return undefined;
  return new Set(loaded.flatMap(files => [...(files ?? [])]));
}

function holdsTestCases(codebase: Codebase, file: string): boolean {
  if (TEST_CASES_PATH.test(file)) return true;
  const text = codebase.textOf(file);
  if (!TOP_LEVEL_TEST.test(text) || ROOT_HOOK.test(text) || mayBeLoadedByRunner(codebase, file)) return false;
  return codebase.once(importGraphOf).withImporters([file], codebase.workspace.files).size === 1;
}

/** The files of test cases that import a helper. None if its stubs may serve other tests too. */
function testsServedBy(codebase: Codebase, helper: string): string[] {
  const text = codebase.textOf(helper);
  if (!ISOLATED_STUBS.test(text) || DEPENDENCY_INJECTORS.test(text)) return [];
  const graph = codebase.once(importGraphOf);
  const importers = [...graph.withImporters([helper], codebase.workspace.files)];
  const tests = importers.filter(file => TEST_CASES_PATH.test(file));
  const loaded = graph.withImports(tests);
  return importers.every(file => loaded.has(file) && !mayBeLoadedByRunner(codebase, file)) ? tests : [];
}

/** Whether a runner may load a file before every test, by its name or by a setting. */
function mayBeLoadedByRunner(codebase: Codebase, file: string): boolean {
  if (SET_UP_PATH.test(file)) return true;
  const name = basename(withoutExtension(file));
  const manifests = enclosingFolders(folderOf(file)).flatMap(folder =>
    RUNNER_MANIFESTS.map(manifest => codebase.disk.source(childPath(folder, manifest))?.text ?? ''),
  );
  return [...manifests, ...codebase.once(setUpConfigsIn)].some(
    text => text.includes(SET_UP_OPTION) && text.includes(name),
  );
}

function setUpConfigsIn(codebase: Codebase): string[] {
  return codebase.workspace.files.map(file => codebase.textOf(file)).filter(text => text.includes(SET_UP_OPTION));
}

function filesLoadedByTest(codebase: Codebase, test: string): ReadonlySet<string> | undefined {
  const injected = filesInjectedBy(codebase, test);
  if (!injected) return undefined;
  const graph = codebase.once(importGraphOf);
  const loaded = graph.withImports([test, ...injected]);
  const sources = [...loaded].filter(isSourcePath);
  // A test that imports none of the project gets at it in some other way.
  if (sources.length === 1) return undefined;
  // Build output stands for source that it does not import.
  const ownFiles = new Set(codebase.workspace.files);
  const isPlain = (file: string): boolean => ownFiles.has(file) && showsAllImports(codebase, graph, file);
  // A helper may inject too.
  if (sources.some(file => file !== test && DEPENDENCY_INJECTORS.test(codebase.textOf(file)))) return undefined;
  return sources.every(isPlain) ? loaded : undefined;
}

const PACKAGE_NAME = /^(?:@[^/]+\/)?[^/]+/;

/** Not if it names an alias that only the test runner knows. */
function showsAllImports(codebase: Codebase, graph: ImportGraph, file: string): boolean {
  const text = codebase.textOf(file);
  if (HIDDEN_LOAD.test(text) || graph.importsOf(file).missing.length > 0) return false;
  const project = codebase.projects.projectOf(file);
  const specifiers = Array.from(text.matchAll(WRITTEN_SPECIFIER), ([, specifier = '']) => specifier);
  const packages = specifiers.filter(each => !isBuiltin(each) && placesFor(project, file, each).length === 0);
  return packages.every(specifier => isPackage(codebase, file, PACKAGE_NAME.exec(specifier)?.[0] ?? specifier));
}

/** One that is declared but not installed is a library, unless the workspace has a package of that name. */
function isPackage(codebase: Codebase, file: string, name: string): boolean {
  const folder = folderOf(file);
  if (installedPackage(codebase.disk, folder, name)) return true;
  const declarer = nearestPackage(codebase.disk, folder, manifest => dependenciesIn(manifest).includes(name));
  return declarer !== undefined && !codebase.once(ownPackageNames).has(name);
}

function ownPackageNames({ disk, workspace }: Codebase): Set<unknown> {
  const folders = new Set(workspace.files.map(folderOf));
  return new Set([...folders].map(folder => nearestPackage(disk, folder)?.manifest.name));
}
