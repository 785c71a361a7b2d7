import * as ts from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { treePositionOf } from '../../analysis/syntax/components.js';
import { statementOf } from '../../analysis/syntax/statements.js';
import {
  ancestorsOf,
  childrenOf,
  containerOf,
  contains,
  firstAtOrAfter,
  syntaxFact,
} from '../../analysis/syntax/tree.js';
import { addTo } from '../../support/collections.js';
import type { Change } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import type { Fault } from './faults.js';

export interface Blame {
  /** Changes that are the only one in the statement of a fault. */
  readonly culprits: ReadonlyMap<Change, Refusal>;
  /** Changes in the function of a fault, or in a statement around it. */
  readonly suspects: readonly Change[];
}

/** Tells by their places which changes may have caused some faults. There may be thousands of both in one file. */
export function blame(codebase: Codebase, changes: readonly Change[], faults: readonly Fault[]): Blame {
  const unlabelled = unlabelledByHost(changes);
  const culprits = new Map<Change, Refusal>();
  const places: ts.Node[] = [];
  for (const fault of faults) {
    const place = placeOf(codebase, fault);
    if (!place) continue;
    places.push(place);
    const culprit = culpritAt(place, unlabelled);
    if (culprit && !culprits.has(culprit)) culprits.set(culprit, refusalFor(codebase, fault, culprit.at));
  }
  return { culprits, suspects: suspectsAmong(changes, places) };
}

export function refusalFor(codebase: Codebase, fault: Fault, fallback: ts.Node): Refusal {
  const advice = 'Make this change by hand, and put right what it brings to light.';
  return new Refusal(placeOf(codebase, fault) ?? fallback, fault.reason, advice);
}

/** The changes that are not to a declaration, by their host: their statement, or their own node if there is none. */
function unlabelledByHost(changes: readonly Change[]): Map<ts.Node, Change[]> {
  const byHost = new Map<ts.Node, Change[]>();
  for (const change of changes) {
    const { at, label } = change;
    if (label === undefined && !ts.isSourceFile(at)) addTo(byHost, statementOf(at) ?? at, change);
  }
  return byHost;
}

function culpritAt(place: ts.Node, byHost: ReadonlyMap<ts.Node, readonly Change[]>): Change | undefined {
  const container = containerOf(place);
  const hosts = withAncestors(place).filter(host => ts.isStatement(host) || contains(container, host));
  // Two are enough to tell that there are several.
  const [only, another] = hosts.flatMap(host => byHost.get(host)?.slice(0, 2) ?? []);
  if (!only || another) return undefined;
  const isAtFault = statementOf(only.at) === statementOf(place) || contains(only.at, place);
  return isAtFault ? only : undefined;
}

function suspectsAmong(changes: readonly Change[], places: readonly ts.Node[]): Change[] {
  const containers = new Set(places.map(containerOf));
  const aroundFaults = new Set<ts.Node | undefined>(places.flatMap(withAncestors));
  const isInFaultyFunction = (node: ts.Node): boolean => withAncestors(node).some(each => containers.has(each));
  return changes.filter(({ at }) => isInFaultyFunction(at) || aroundFaults.has(statementOf(at)));
}

function withAncestors(node: ts.Node): ts.Node[] {
  return [node, ...ancestorsOf(node)];
}

/** The innermost node at a fault. */
function placeOf(codebase: Codebase, { file, position }: Fault): ts.Node | undefined {
  const source = codebase.sourceFile(file);
  if (!source) return undefined;
  const inTree = treePositionOf(source, position);
  let place: ts.Node | undefined;
  for (let node: ts.Node | undefined = source; node; node = childAt(node, inTree)) place = node;
  return place;
}

function childAt(parent: ts.Node, position: number): ts.Node | undefined {
  const { children, furthestEnds } = searchableChildrenOf(parent);
  for (let index = firstAtOrAfter(furthestEnds, position + 1); index < children.length; index++) {
    const child = children[index];
    if (child && child.pos <= position && position < child.end) return child;
  }
  return undefined;
}

/** Nodes made from JSDoc are out of order, so it is the furthest end up to each child that is sorted. */
const searchableChildrenOf = syntaxFact((parent: ts.Node) => {
  const children = childrenOf(parent);
  const furthestEnds: number[] = [];
  for (const { end } of children) furthestEnds.push(Math.max(end, furthestEnds.at(-1) ?? end));
  return { children, furthestEnds };
});
