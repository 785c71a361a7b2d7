import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Step } from '../../analysis/callbacks/endings.js';
import { callTaking } from '../../analysis/callbacks/error-first.js';
import { nodeApiOf, valueFieldOf } from '../../analysis/callbacks/operations.js';
import { isReference, quote, rootOf, unwrap } from '../../analysis/syntax/expressions.js';
import { thisContainerOf } from '../../analysis/syntax/functions.js';
import { lookUp, usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import { functionOf } from '../../analysis/types/definitions.js';
import { moduleMemberOf } from '../../analysis/types/module-members.js';
import { FILE_SYSTEM_MODULES } from '../../knowledge/stubs.js';
import { DESCRIPTOR_SOURCES, DESCRIPTOR_TAKERS, DIFFERING_OPTIONS, RECURSIVE_LISTING } from '../../knowledge/twins.js';
import { type Edit, type Part, replace, sourceOf } from '../editor/edit.js';
import type { Imported } from '../editor/names.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { mayBeDescriptor } from '../unblock/descriptors.js';
import { mayHold } from '../unblock/file-arguments.js';
import { fromFsPromises } from '../unblock/fs-promises.js';
import { fileStubbing } from '../unblock/stubs.js';

/** Makes the callee of a step give a promise, where it is not a function that is being converted. */
export function calleeEdits(planner: Planner, step: Step): Edit[] {
  const { call, operation } = step;
  switch (operation.kind) {
    case 'timer':
    case 'promise':
    case 'universal':
      return [];
    case 'callbackified': {
      const wrapper = unwrap(call.expression);
      const releases = ts.isCallExpression(wrapper) ? rootOf(wrapper.expression).getText() : undefined;
      return [{ ...replace(call.expression, [sourceOf(operation.source)]), releases }];
    }
    default:
      if (valueFieldOf(operation)) requireGenuine(planner, call);
      return [usesTwin(planner, step) ? twinCallee(planner, call) : wrappedCallee(planner, call, 'promisify')];
  }
}

/** `promisify` gives an object of several values only for Node's own function, and not for a stub of it. */
function requireGenuine({ codebase }: Planner, call: ts.CallExpression): void {
  const names = moduleMemberOf(call.expression)?.split('#') ?? [];
  const [test] = names.flatMap(name => fileStubbing(codebase, name, call) ?? []);
  if (test === undefined) return;
  throw new Refusal(call, `${codebase.workspace.display(test)} stubs ${quote(call)}, and the stub has no promise form`);
}

/** Whether a step can go to `fs/promises`, as against `promisify`, which runs the very function that it ran before. */
export function usesTwin(planner: Planner, { call, operation }: Step): boolean {
  if (operation.kind !== 'node' || !operation.api.hasTwin) return false;
  const name = nameInModuleOf(call);
  const isStubbed = [name, ...FILE_SYSTEM_MODULES].some(each => fileStubbing(planner.codebase, each, call));
  return !isStubbed && !twinTreatsArgumentsOtherwise(planner, call, `${name}Sync`);
}

/** The callback form agrees with the blocking one where `fs/promises` does not. */
function twinTreatsArgumentsOtherwise(planner: Planner, call: ts.CallExpression, blockingName: string): boolean {
  const [path, options] = call.arguments.slice(0, -1);
  if (path && DESCRIPTOR_TAKERS.has(blockingName)) return isOpenedFile(path) || mayBeDescriptor(planner.codebase, path);
  if (!options || DIFFERING_OPTIONS.get(blockingName) !== RECURSIVE_LISTING) return false;
  return mayHold(planner.factsAt(call), options, RECURSIVE_LISTING);
}

/** Whether an expression is what the callback of `open` was given. */
function isOpenedFile(expression: ts.Node): boolean {
  const handler = variableOf(expression)?.parent;
  const call = handler && callTaking(handler);
  return call !== undefined && DESCRIPTOR_SOURCES.has(`${nameInModuleOf(call)}Sync`);
}

function nameInModuleOf(call: ts.CallExpression): string {
  return moduleMemberOf(call.expression)?.split('#')[1] ?? '';
}

/** `fs.readFile` becomes `fs.promises.readFile`, and a plain name an import from `fs/promises`. */
function twinCallee(planner: Planner, call: ts.CallExpression): Edit {
  const callee = unwrap(call.expression);
  if (ts.isPropertyAccessExpression(callee)) {
    return replace(callee, [sourceOf(callee.expression), `.promises.${callee.name.text}`]);
  }
  const { local, imports } = fromFsPromises(planner, call, nameInModuleOf(call));
  return { ...replace(callee, [local]), imports, releases: callee.getText() };
}

/** `f` becomes `promisify(f)`. It is looked up at each call as before, so a stub still takes effect. */
export function wrappedCallee(planner: Planner, call: ts.CallExpression, wrapper: 'promisify' | 'callbackify'): Edit {
  const callee = call.expression;
  if (ts.isOptionalChain(call)) throw new Refusal(call, `${quote(call)} is an optional call`);
  const { local, imports } = utilityAt(planner, call, wrapper);
  const binding = ts.isAccessExpression(callee) && needsReceiver(planner, callee) ? bindingOf(callee) : [];
  return { ...replace(callee, [`${local}(`, sourceOf(callee), ...binding, ')']), imports };
}

/** A file that has all of `util` takes it from there. */
function utilityAt(planner: Planner, call: ts.Node, name: string): Imported {
  const util = lookUp('util', call);
  const identifier = util && usesOf(util)[0];
  if (identifier && moduleMemberOf(identifier) === 'util') return { local: `util.${name}`, imports: [] };
  return planner.names.fromNode(call, 'util', name);
}

function needsReceiver(planner: Planner, callee: ts.Node): boolean {
  if (nodeApiOf(callee)) return false;
  const fn = functionOf(planner.factsAt(callee), callee);
  if (!fn) return true;
  const uses = [...nodesIn(fn, SyntaxKind.ThisKeyword), ...nodesIn(fn, SyntaxKind.SuperKeyword)];
  return uses.some(use => thisContainerOf(use) === fn);
}

function bindingOf(callee: ts.AccessExpression): Part[] {
  const receiver = callee.expression;
  const root = rootOf(receiver);
  if (root.kind === SyntaxKind.SuperKeyword) return ['.bind(this)'];
  if (root.kind === SyntaxKind.ThisKeyword || isReference(root)) return ['.bind(', sourceOf(receiver), ')'];
  throw new Refusal(callee, `${quote(receiver)} would be evaluated twice`, 'Put it in a variable, and run this again.');
}
