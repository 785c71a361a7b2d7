// Where a call chain ends in a Vue or Svelte component.

import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import {
  componentCanAwaitAt,
  isGlue,
  isInComponent,
  isRunByTemplate,
  optionPathOf,
} from '../../analysis/syntax/components.js';
import { calleeNameOf, hostCallOf, quote } from '../../analysis/syntax/expressions.js';
import {
  functionName,
  type FunctionNode,
  isAsync,
  isFunction,
  isInlineFunction,
  qualifiedName,
  returnedBy,
} from '../../analysis/syntax/functions.js';
import { containerOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import {
  MOUNT_HOOKS,
  SET_UP_CALLS,
  SVELTE_MOUNT_HOOK,
  VUE_ASYNC_GROUPS,
  VUE_ASYNC_HOOKS,
} from '../../knowledge/components.js';
import { Refusal } from '../plan/refusal.js';
import type { Blocker } from './blockers.js';
import { at, findPath, stepsAt } from '../../analysis/flow/paths.js';
import { HOOK_NAME } from '../../knowledge/frameworks.js';
import { LISTENER_METHODS } from '../../knowledge/platform.js';

const LASTING_STARTS = new Set([...LISTENER_METHODS, 'setInterval', 'observe']);
const KEEP_IN_STATE = 'Await it in a hook or a handler, and keep the result in state.';

export function requireComponentCanWaitAt(node: ts.Node): void {
  if (!isInComponent(node)) return;
  if (isRunByTemplate(node))
    throw new Refusal(node, `${quote(node)} stands in a template, which needs its value at once`, KEEP_IN_STATE);
  if (ts.isSourceFile(containerOf(node)) && !componentCanAwaitAt(node)) {
    const reason = `${quote(node)} stands at the top level of a component, which would have to wait before it shows`;
    throw new Refusal(node, reason, KEEP_IN_STATE);
  }
  const start = lastingStartAfter(node);
  if (start) {
    const reason = `${quote(start)} would be put off, and might come after the component has been cleaned up`;
    throw new Refusal(start, reason, 'Move it to the start of the hook, and run this again.');
  }
}

/** A listener or an interval that a synchronous hook starts after a node. */
function lastingStartAfter(node: ts.Node): ts.Node | undefined {
  const hook = containerOf(node);
  if (!isFunction(hook) || isAsync(hook)) return undefined;
  if (!MOUNT_HOOKS.has(nameOf(hostCallOf(hook)?.call ?? hook))) return undefined;
  const starts = ownNodesIn(hook, SyntaxKind.CallExpression).filter(call => LASTING_STARTS.has(nameOf(call)));
  return findPath({ from: stepsAt(node), to: at(...starts) })?.end.node;
}

export function componentBlockerOf(fn: FunctionNode): Blocker | undefined {
  if (!isInComponent(fn)) return undefined;
  if (isGlue(fn)) return { reason: 'a template needs its values at once', advice: KEEP_IN_STATE };
  const member = isInlineFunction(fn) ? fn.parent : fn;
  if (optionPathOf(member) && !isAsyncOption(member))
    return { reason: `Vue needs the result of \`${qualifiedName(fn)}\` at once`, advice: KEEP_IN_STATE };
  const advice = 'Move the work that waits to an async function of its own.';
  if (returnsCleanUp(fn)) return { reason: 'the clean-up that this hook returns would never run', advice };
  const setUp = [fn, ...ownNodesIn(fn, SyntaxKind.CallExpression)].map(nameOf).find(belongsToSetUp);
  return setUp ? { reason: `\`${setUp}\` may work only while the component is being set up`, advice } : undefined;
}

function nameOf(functionOrCall: ts.Node): string {
  return (ts.isCallExpression(functionOrCall) ? calleeNameOf(functionOrCall) : functionName(functionOrCall)) ?? '';
}

function belongsToSetUp(name: string): boolean {
  return SET_UP_CALLS.has(name) || HOOK_NAME.test(name);
}

/** A method, watcher or hook of Vue's options. Vue takes a promise from it, and all others call it by name. */
export function isAsyncOption(member: ts.Node): boolean {
  const [option = '', inGroup] = optionPathOf(member) ?? [];
  return inGroup === undefined ? VUE_ASYNC_HOOKS.has(option) : VUE_ASYNC_GROUPS.has(option);
}

function returnsCleanUp(fn: FunctionNode): boolean {
  const host = hostCallOf(fn);
  if (!host || calleeNameOf(host.call) !== SVELTE_MOUNT_HOOK) return false;
  return returnedBy(fn).length > 0;
}
