import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { EVENT_FACILITIES } from '../../knowledge/platform.js';
import { EVENT_TYPE } from '../../knowledge/runtime.js';
import type { Facts } from '../facts.js';
import { isOnEveryWayOut } from '../flow/exits.js';
import { suspensionBefore } from '../flow/paths.js';
import { withWrappers } from '../syntax/expressions.js';
import { callsMadeBy, type FunctionNode, hasAwait, runningContainerOf } from '../syntax/functions.js';
import { usesOf } from '../syntax/scope.js';
import { containerOf } from '../syntax/tree.js';
import { callIs } from '../types/library-table.js';
import { extendsType } from '../types/origins.js';
import { inspectCalls, linksToParameters, type Local, reachability } from './reach.js';

// Some facilities work only while the code that set them up is still on the stack.

export function isEvent(facts: Facts, node: ts.Node): boolean {
  return extendsType(facts, facts.typeOf(node), EVENT_TYPE);
}

/** `event.preventDefault` and the like, given the `event`. */
export function eventFacilityOn(facts: Facts, use: ts.Node): ts.PropertyAccessExpression | undefined {
  const access = withWrappers(use).parent;
  if (!ts.isPropertyAccessExpression(access) || access.name === use) return undefined;
  return EVENT_FACILITIES.has(access.name.text) && isEvent(facts, access.expression) ? access : undefined;
}

/** Whether a node runs as soon as its function is called. Later uses are that function's own finding. */
function runsAtOnce(node: ts.Node, fn: ts.Node): boolean {
  if (runningContainerOf(node) !== fn) return false;
  return containerOf(node) !== fn || !followsAnAwait(node);
}

function followsAnAwait(node: ts.Node): boolean {
  return hasAwait(containerOf(node)) && suspensionBefore(node) !== undefined;
}

/** The way from a helper's parameter to where it uses such a facility of the event it is given. */
export const eventFacilityRouteOf = reachability((facts, parameter: ts.ParameterDeclaration) => {
  const uses = usesOf(parameter).filter(use => runsAtOnce(use, parameter.parent));
  const links = linksToParameters(facts, uses);
  return { hit: uses.flatMap(use => eventFacilityOn(facts, use) ?? [])[0], links };
});

/** The way from a helper to a call, such as Angular's `inject`, that needs the context it was called in. */
export const syncOnlyRouteOf = reachability((facts, fn: FunctionNode) => syncOnlyAmong(facts, callsAtOnceIn(fn)));

/** The same, by calls that are made every time. A helper that keeps what it has injected needs its context once. */
export const sureSyncOnlyRouteOf = reachability((facts, fn: FunctionNode) =>
  syncOnlyAmong(facts, callsAtOnceIn(fn).filter(isOnEveryWayOut)),
);

function callsAtOnceIn(fn: FunctionNode): ts.CallExpression[] {
  return callsMadeBy(fn).filter(call => call.expression.kind !== SyntaxKind.SuperKeyword && runsAtOnce(call, fn));
}

function syncOnlyAmong(facts: Facts, calls: readonly ts.Node[]): Local<FunctionNode, ts.Node> {
  return inspectCalls(facts, calls, call => (callIs(facts, call, 'sync-only') ? call : undefined));
}
