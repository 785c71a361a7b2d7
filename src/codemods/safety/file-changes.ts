// Whether a blocking call is worth an await, and can do with one, when nobody has asked for `unblock` by name.

import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { always, at, findPath, stepsAt, suspends } from '../../analysis/flow/paths.js';
import { blockingApiOf, type BlockingCall } from '../../analysis/summaries/blocking.js';
import { isFunction } from '../../analysis/syntax/functions.js';
import { throughConstant, variableOf, variableUsesIn } from '../../analysis/syntax/scope.js';
import { containerOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { RECURSIVE_LISTING, REMOVALS, TREE_REMOVAL } from '../../knowledge/twins.js';
import { pathsOf } from '../unblock/check-and-write.js';
import { mayHold } from '../unblock/file-arguments.js';

/** Without `recursive`, `rmSync` is `unlinkSync`. */
export function removesOneFile(facts: Facts, { call, api }: BlockingCall): boolean {
  if (api.name !== TREE_REMOVAL) return false;
  const [, options] = call.arguments;
  return !options || !mayHold(facts, options, RECURSIVE_LISTING);
}

export function writesFixedPath({ call, api }: BlockingCall): boolean {
  return api.writes && pathsOf(call, api).some(isFixed);
}

function isFixed(path: ts.Node): boolean {
  const variables = variableUsesIn(throughConstant(path)).flatMap(use => variableOf(use) ?? []);
  return !variables.some(variable => isFunction(containerOf(variable)));
}

/** The other half of "remove, then write", between which no other code can find the file missing today. */
export function otherHalfOfReplacement(facts: Facts, blocking: BlockingCall): ts.Node | undefined {
  if (!blocking.api.writes) return undefined;
  const container = containerOf(blocking.call);
  const writes = ownNodesIn(container, SyntaxKind.CallExpression).flatMap(call => {
    const api = blockingApiOf(facts, call);
    return api?.writes ? [{ call, api }] : [];
  });
  const replaces = (removal: BlockingCall, write: BlockingCall): boolean =>
    REMOVALS.has(removal.api.name) &&
    !REMOVALS.has(write.api.name) &&
    findPath({ from: stepsAt(removal.call), to: at(write.call), unless: suspends, throws: always }) !== undefined;
  return writes.find(other => replaces(blocking, other) || replaces(other, blocking))?.call;
}
