// `rimraf.sync(…)` and its like. Only `--function` gets here.

import * as ts from 'typescript/ast';
import { calleeOf, quote } from '../../analysis/syntax/expressions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { importedOriginOf } from '../../analysis/types/module-members.js';
import {
  CHILD_PROCESS_STUBS,
  CROSS_SPAWN,
  FS_CALLS_OF_PACKAGES,
  PACKAGE_TWINS,
  type PackageTwin,
} from '../../knowledge/package-twins.js';
import { FILE_SYSTEM_MODULES } from '../../knowledge/stubs.js';
import { type Edit, replace, sourceOf } from '../editor/edit.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { allowAwaitAt } from '../propagate/make-async.js';
import { isSortedAtOnce } from './file-arguments.js';
import { BY_HAND, closeInput, requireSharedOptions } from './package-options.js';
import { childOptionsOf } from './process-options.js';
import { requireNoneStubbed } from './stubs.js';
import { planTreeWalk } from './tree-walks.js';
import { awaitCall, planAwaitedSpawn, promisified, requirePlainCall } from './twins.js';

/** Replaces the blocking form of a package's function with its twin in the installed version. */
export function unblockPackageCall(planner: Planner, blocking: ts.CallExpression): Change {
  return planner.change('unblock package', blocking, (call, facts) => {
    if (isCrossSpawn(planner, call)) return planCrossSpawn(planner, call);
    const walk = planTreeWalk(planner, call);
    if (walk) return walk;
    const entry = twinOf(planner, call);
    if (!entry)
      throw new Refusal(call, `${quote(call)} blocks, going by its name, and no twin of it is known`, BY_HAND);
    requirePlainCall(call);
    const options = entry.runsChild ? childOptionsOf(facts, call) : call.arguments[entry.optionsIndex ?? 1];
    if (entry.arity === undefined) requireSharedOptions(call, options, entry);
    else requireArity(call, entry.arity);
    requireSameOrder(call, entry);
    const callee = twinCallee(planner, call, entry);
    const inputEdits = entry.runsChild ? closeInput(call, options) : [];
    requireNoneStubbed(planner, call, [...entry.names, entry.module, ...namesBelow(entry)]);
    const edits = [entry.takesCallback ? promisified(planner, call, callee) : callee, ...awaitCall(call)];
    return { edits: [...edits, ...inputEdits], requires: allowAwaitAt(planner, call) };
  });
}

/** The functions and modules of Node that a blocking form goes through. */
function namesBelow({ runsChild, arity }: PackageTwin): readonly string[] {
  if (runsChild) return CHILD_PROCESS_STUBS;
  return arity === undefined ? [...FILE_SYSTEM_MODULES, ...FS_CALLS_OF_PACKAGES] : [];
}

function isCrossSpawn({ codebase }: Planner, call: ts.CallExpression): boolean {
  if (importedOriginOf(call.expression) !== CROSS_SPAWN.origin) return false;
  const major = codebase.majorOf(CROSS_SPAWN.module, call);
  return CROSS_SPAWN.majors.some(each => each === major);
}

function planCrossSpawn(planner: Planner, call: ts.CallExpression): Plan {
  requirePlainCall(call);
  const { edits = [], requires = [] } = planAwaitedSpawn(planner, call, CROSS_SPAWN.module);
  requireNoneStubbed(planner, call, ['sync', CROSS_SPAWN.module, ...CHILD_PROCESS_STUBS]);
  return { edits, requires: [...requires, ...allowAwaitAt(planner, call)] };
}

export function twinOf({ codebase }: Planner, call: ts.CallExpression): PackageTwin | undefined {
  const [module = '', name = ''] = importedOriginOf(call.expression)?.split('#') ?? [];
  const major = codebase.majorOf(module, call) ?? -1;
  return PACKAGE_TWINS.find(each => each.module === module && each.names.has(name) && each.majors.includes(major));
}

function requireArity(call: ts.CallExpression, arity: number): void {
  if (call.arguments.length === arity) return;
  throw new Refusal(call, `the twin of ${quote(call)} needs ${arity} arguments`, 'Pass them, and run this again.');
}

function requireSameOrder(call: ts.CallExpression, { isUnordered }: PackageTwin): void {
  if (!isUnordered || isSortedAtOnce(call)) return;
  const reason = `the twin of ${quote(call)} lists the names in another order`;
  throw new Refusal(call, reason, 'Sort the names with `.sort()`, and run this again.');
}

/** `which.sync` becomes `which`, and an imported `globSync` an imported `glob`. */
function twinCallee({ names }: Planner, call: ts.CallExpression, { module, twin }: PackageTwin): Edit {
  const callee = calleeOf(call) ?? call;
  if (ts.isPropertyAccessExpression(callee)) {
    const object = callee.expression;
    if (twin !== undefined && importedOriginOf(object) === module) return replace(callee.name, [twin]);
    if (!isNamespace(object)) return replace(callee, [sourceOf(object)]);
  }
  if (twin === undefined) {
    const reason = `the twin of ${quote(call)} is the whole of \`${module}\`, which is not imported as a function`;
    throw new Refusal(call, reason, `Import it by default, call its \`sync\`, and run this again.`);
  }
  const { local, imports } = names.fromNode(call, module, twin);
  return { ...replace(callee, [local]), imports, releases: callee.getText() };
}

/** What `import * as` gives cannot be called. */
function isNamespace(object: ts.Node): boolean {
  const variable = variableOf(object);
  return variable !== undefined && ts.isNamespaceImport(variable);
}
