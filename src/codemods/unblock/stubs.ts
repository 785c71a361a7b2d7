import type * as ts from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { quote } from '../../analysis/syntax/expressions.js';
import { fileOf } from '../../analysis/syntax/tree.js';
import type { BlockingApi } from '../../knowledge/blocking-apis.js';
import {
  DEPENDENCY_INJECTORS,
  DEPENDENCY_KEY,
  DISK_MOCK,
  FILE_SYSTEM_MODULES,
  FILE_SYSTEM_PATCHER,
  FUNCTION_STUBS,
  MANUAL_MOCK_PATH,
  MODULE_STUBS,
} from '../../knowledge/stubs.js';
import { addTo } from '../../support/collections.js';
import { folderOf } from '../../support/paths.js';
import { installedMajor } from '../../workspace/projects/packages.js';
import type { Planner } from '../plan/planner.js';
import { mayRunCall } from './call-reach.js';
import { mayGetInjected } from './injected-modules.js';
import { mayRun } from './test-reach.js';

/** A test that replaces the blocking function would no longer be in the way of its twin, which does the real thing. */
export function requireNoStub(planner: Planner, call: ts.CallExpression, api: BlockingApi): void {
  const modules = FILE_SYSTEM_MODULES.includes(api.module) ? FILE_SYSTEM_MODULES : [api.module];
  requireNoneStubbed(planner, call, [api.name, ...modules]);
}

/** `names` are those of the functions and modules that a call goes through. */
export function requireNoneStubbed(planner: Planner, call: ts.CallExpression, names: readonly string[]): void {
  const { codebase } = planner;
  for (const name of names) {
    const stubbing = filesStubbing(codebase, name, call).find(test => mayRunCall(planner, test, call));
    if (stubbing === undefined) continue;
    const stubber = codebase.workspace.display(stubbing);
    const reason = `${stubber} stubs or mocks \`${name}\`, and the twin of ${quote(call)} would get past that`;
    planner.refuseAsUnsafe(call, reason, 'Make the change with --unsafe, and stub the asynchronous function too.');
  }
}

/** A file that replaces a function or module of this name, in tests that may run a node. */
export function fileStubbing(codebase: Codebase, name: string, node: ts.Node): string | undefined {
  return filesStubbing(codebase, name, node).find(file => mayRun(codebase, file, fileOf(node)));
}

function filesStubbing(codebase: Codebase, name: string, node: ts.Node): string[] {
  const injecting = codebase.once(injectionsIn).get(name) ?? [];
  const stubbing = codebase.once(stubsIn).get(name) ?? [];
  return [...stubbing, ...injecting.filter(test => mayGetInjected(codebase, test, fileOf(node)))];
}

/** The files that may hand a module another dependency, by its name. */
function injectionsIn(codebase: Codebase): Map<string, string[]> {
  return filesByName(codebase, file => {
    const text = codebase.textOf(file);
    return DEPENDENCY_INJECTORS.test(text) ? [...text.matchAll(DEPENDENCY_KEY)].flatMap(match => match[1] ?? []) : [];
  });
}

/** The files that replace a function or module, by its name. Text is enough, and spares loading the tests' projects. */
function stubsIn(codebase: Codebase): Map<string, string[]> {
  return filesByName(codebase, file => namesReplacedBy(codebase, file));
}

function filesByName({ workspace }: Codebase, namesIn: (file: string) => string[]): Map<string, string[]> {
  const files = new Map<string, string[]>();
  for (const file of workspace.files) {
    for (const name of new Set(namesIn(file))) addTo(files, name, file);
  }
  return files;
}

function namesReplacedBy(codebase: Codebase, file: string): string[] {
  const text = codebase.textOf(file);
  const patterns = [...FUNCTION_STUBS, ...MODULE_STUBS];
  const matches = [MANUAL_MOCK_PATH.exec(file), ...patterns.flatMap(pattern => [...text.matchAll(pattern)])];
  const names = matches.flatMap(match => match?.[1] ?? []);
  return FILE_SYSTEM_PATCHER.test(text) || mocksDiskInPart(codebase, file) ? [...names, 'fs'] : names;
}

function mocksDiskInPart(codebase: Codebase, file: string): boolean {
  if (!DISK_MOCK.pattern.test(codebase.textOf(file))) return false;
  return (installedMajor(codebase.disk, folderOf(file), DISK_MOCK.module) ?? 0) < DISK_MOCK.firstMajorWithPromises;
}
