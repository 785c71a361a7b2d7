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
import { type FunctionNode, isInlineFunction, qualifiedName, returnedBy } from '../../analysis/syntax/functions.js';
import { containerOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { SET_UP_CALLS, SVELTE_MOUNT_HOOK, VUE_ASYNC_GROUPS, VUE_ASYNC_HOOKS } from '../../knowledge/components.js';
import { Refusal } from '../plan/refusal.js';
import type { Blocker } from './blockers.js';

const KEEP_IN_STATE = 'Await it in a hook or a handler, and keep the result in state.';

export function requireComponentCanWaitAt(node: ts.Node): void {
  if (!isInComponent(node)) return;
  if (isRunByTemplate(node))
    throw new Refusal(node, `${quote(node)} stands in a template, which needs its value at once`, KEEP_IN_STATE);
  if (ts.isSourceFile(containerOf(node)) && !componentCanAwaitAt(node)) {
    const reason = `${quote(node)} stands at the top level of a component, which would have to wait before it shows`;
    throw new Refusal(node, reason, KEEP_IN_STATE);
  }
}

export function componentBlockerOf(fn: FunctionNode): Blocker | undefined {
  if (!isInComponent(fn)) return undefined;
  if (isGlue(fn)) return { reason: 'a template needs its values at once', advice: KEEP_IN_STATE };
  const member = isInlineFunction(fn) ? fn.parent : fn;
  if (optionPathOf(member) && !isAsyncOption(member))
    return { reason: `Vue needs the result of \`${qualifiedName(fn)}\` at once`, advice: KEEP_IN_STATE };
  const advice = 'Move the work that waits to an async function of its own.';
  if (returnsCleanUp(fn)) return { reason: 'the clean-up that this hook returns would never run', advice };
  const setUp = ownNodesIn(fn, SyntaxKind.CallExpression).find(call => SET_UP_CALLS.has(calleeNameOf(call) ?? ''));
  return setUp && { reason: `${quote(setUp)} works only while the component is being set up`, advice };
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
