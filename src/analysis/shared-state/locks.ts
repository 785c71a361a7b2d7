import * as ts from 'typescript/ast';
import { ACQUIRE_METHOD, LOCK_TAKING_NAME, LOCKING_NAMES } from '../../knowledge/conventions.js';
import { WEB_LOCKS } from '../../knowledge/runtime.js';
import { addTo } from '../../support/collections.js';
import { at, nodesReachedAmong, nodesReachedWithout, suspends } from '../flow/paths.js';
import { finalDestinationOf } from '../flow/promise-flow.js';
import {
  asMethodCall,
  calleeNameOf,
  declaredNameOf,
  hostCallOf,
  invocationOf,
  type MethodCall,
  receiverOf,
} from '../syntax/expressions.js';
import { enclosingFunctions, isPrivateMember } from '../syntax/functions.js';
import { accessesOf, isExported, throughConstant, usesOf } from '../syntax/scope.js';
import { containerOf, syntaxFact } from '../syntax/tree.js';
import { isShared } from './overlap.js';
import { isClearing, type Place, type Write, writesIn } from './places.js';
import { branchesThatTest, isReadApartFrom, testAt } from './tests.js';

/** Whether a lock or a busy flag keeps a second run away from a node. */
export function isExclusive(node: ts.Node): boolean {
  const container = containerOf(node);
  if (enclosingFunctions(node).some(runsUnderLock) || isStartedOnlyOnce(container)) return true;
  return !unguardedNodesIn(container).has(node);
}

/** A call that takes a lock, or runs its callback under one. */
export function isLockCall(node: ts.Node): boolean {
  const request = asMethodCall(node, WEB_LOCKS.method);
  if (request) return throughConstant(receiverOf(request)).getText().endsWith(WEB_LOCKS.manager);
  return LOCKING_NAMES.has(calleeNameOf(node) ?? '');
}

export function asAcquire(node: ts.Node): MethodCall | undefined {
  return asMethodCall(node, ACQUIRE_METHOD);
}

function takesLock(node: ts.Node): boolean {
  return asAcquire(node) !== undefined || LOCK_TAKING_NAME.test(calleeNameOf(node) ?? '');
}

function runsUnderLock(fn: ts.Node): boolean {
  const host = hostCallOf(fn);
  return host !== undefined && isLockCall(host.call);
}

/** What a function can get to before it has claimed a flag or taken a lock. */
const unguardedNodesIn = syntaxFact((container: ts.Node): ReadonlySet<ts.Node> => {
  const isClaim = at(...claimsIn(container).map(claim => claim.node));
  return nodesReachedWithout(container, step => isClaim(step) || takesLock(step.node));
});

/** The writes by which a function tests and then sets a shared place before its first await: it claims a busy flag. */
export const claimsIn = syntaxFact((container: ts.Node): Write[] => {
  const candidates = writesIn(container).filter(
    write => setsItsPlace(write) && isShared(write.target) && isReadApartFrom(container, write),
  );
  const byPlace = new Map<Place, ts.Node[]>();
  for (const { place, node } of candidates) addTo(byPlace, place, node);
  const claims = new Set([...byPlace].flatMap(([place, writes]) => rightAfterTest(container, place, writes)));
  return candidates.filter(({ node }) => claims.has(node));
});

function setsItsPlace(write: Write): boolean {
  return write.value ? !isClearing(write) : asMethodCall(write.node, 'add') !== undefined;
}

/** The writes that can follow a test which found the place empty, with no await in between. */
function rightAfterTest(container: ts.Node, place: Place, writes: readonly ts.Node[]): ts.Node[] {
  const from = branchesThatTest(container, place).filter(step => testAt(step)?.isSet === false);
  return nodesReachedAmong(writes, { from, unless: suspends });
}

/** A private function whose every caller stores its promise, as in `this.connecting ??= this.connect()`. */
const isStartedOnlyOnce = syntaxFact((fn: ts.Node): boolean => {
  const uses = usesIfPrivate(fn);
  return uses.length > 0 && uses.every(isCalledAndStored);
});

function usesIfPrivate(fn: ts.Node): readonly ts.Node[] {
  if (ts.isFunctionDeclaration(fn) && !isExported(fn)) return usesOf(fn);
  return isPrivateMember(fn) ? accessesOf(fn.getSourceFile(), declaredNameOf(fn)) : [];
}

function isCalledAndStored(use: ts.Node): boolean {
  const call = invocationOf(use);
  return call !== undefined && finalDestinationOf(call).kind === 'stored';
}
