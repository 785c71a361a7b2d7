import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { addTo } from '../../support/collections.js';
import type { Facts } from '../facts.js';
import { destinationOf } from '../flow/promise-flow.js';
import { isInPage } from '../runtime/realm.js';
import { bodyBehind, bodyCalledBy } from '../summaries/bodies.js';
import { asMethodCall, calleeOf, type MethodCall, quote, receiverOf } from '../syntax/expressions.js';
import { variableOf, variableUsesIn } from '../syntax/scope.js';
import { containerOf, contains, nodesIn, ownAncestorsOf, ownNodesIn, syntaxFact } from '../syntax/tree.js';
import { isPromise } from '../types/promise-values.js';
import { asAcquire, claimsIn } from './locks.js';
import { isClearing, placeOf, type Write, writeAt } from './places.js';
import { showsBusy, type StateWrite, stateWritesAt } from './view-state.js';

/** What a function sets to say that its work is going on. */
export interface Guard {
  /** A flag or lock keeps other calls out, a promise is shared with them, and a view's state tells the user. */
  readonly kind: 'lock' | 'promise' | 'view';
  readonly taking: ts.Node;
  /** Once this has been evaluated, the guard is held. */
  readonly taken: ts.Node;
  /** For messages. */
  readonly name: string;
  readonly keys: readonly Key[];
}

/** What a release shares with its guard: the place of the flag or lock, or the variable with the lock's handle. */
type Key = string | ts.Node;

/** The guards that a function takes, and has a release for. */
export function guardsOf(facts: Facts, fn: ts.Node): Guard[] {
  const calls = ownNodesIn(fn, SyntaxKind.CallExpression);
  const isReleased = (guard: Guard): boolean => releasesIn(fn, guard).length > 0;
  const claims = claimsIn(fn).filter(
    claim => raisesFlag(claim) || (isReleased(claimGuard(claim)) && isPromise(facts, claim.value ?? claim.node)),
  );
  const locks = calls.flatMap(call => asAcquire(call) ?? []);
  const states = stateWritesIn(fn)
    .filter(write => showsBusy(write) && !claims.some(claim => claim.node === write.node))
    .filter(({ node }) => isInPage(facts, node));
  return [...claims.map(claimGuard), ...locks.map(lockGuard), ...states.map(viewGuard)].filter(isReleased);
}

/** `busy = true` or `busy.add(key)`, as against filling a cache. */
function raisesFlag({ value }: Write): boolean {
  return !value || value.kind === SyntaxKind.TrueKeyword;
}

function claimGuard(claim: Write): Guard {
  const { node, target, place } = claim;
  const name = quote(ts.isCallExpression(target) ? receiverOf(target as MethodCall) : target);
  return { kind: raisesFlag(claim) ? 'lock' : 'promise', taking: node, taken: node, name, keys: [`flag ${place}`] };
}

/** A lock is released by `lock.release()`, or through what `acquire` gave: `handle.release()` or `handle()`. */
function lockGuard(acquire: MethodCall): Guard {
  const lock = receiverOf(acquire);
  const taken = ts.isAwaitExpression(acquire.parent) ? acquire.parent : acquire;
  const { kind, by: handle } = destinationOf(taken);
  const handles = kind === 'local' ? [handle] : [];
  return { kind: 'lock', taking: acquire, taken, name: quote(lock), keys: [`lock ${placeOf(lock)}`, ...handles] };
}

function viewGuard({ node, name, place }: StateWrite): Guard {
  return { kind: 'view', taking: node, taken: node, name: `\`${name}\``, keys: [`view ${place}`] };
}

/** The keys of the guards that a node would release. */
const keysReleasedBy = syntaxFact((node: ts.Node): Key[] => {
  const states = stateWritesAt(node).filter(({ value }) => value.kind !== SyntaxKind.TrueKeyword);
  return [...states.map(({ place }) => `view ${place}`), ...locksReleasedBy(node)];
});

function locksReleasedBy(node: ts.Node): Key[] {
  const write = writeAt(node);
  if (write && isClearing(write)) return [`flag ${write.place}`];
  const release = asMethodCall(node, 'release');
  const handle = variableOf(release ? receiverOf(release) : (calleeOf(node) ?? node));
  const handles = handle && ts.isCallExpression(node) ? [handle] : [];
  return release ? [`lock ${placeOf(receiverOf(release))}`, ...handles] : handles;
}

const releasesByKey = syntaxFact((root: ts.Node): ReadonlyMap<Key, readonly ts.Node[]> => {
  const candidates = [...nodesIn(root, SyntaxKind.BinaryExpression), ...nodesIn(root, SyntaxKind.CallExpression)];
  const byKey = new Map<Key, ts.Node[]>();
  for (const node of candidates.sort((left, right) => left.end - right.end)) {
    for (const key of keysReleasedBy(node)) addTo(byKey, key, node);
  }
  return byKey;
});

/** All that could release a guard within a function, its callbacks included. */
export function releasesIn(fn: ts.Node, { keys }: Guard): ts.Node[] {
  return keys.flatMap(key => releasesByKey(fn).get(key) ?? []);
}

/** Whether a node releases a guard, itself or by calling a helper in the same file. */
export function releases(facts: Facts, node: ts.Node, guard: Guard): boolean {
  if (!ts.isCallExpression(node) && !ts.isBinaryExpression(node)) return false;
  if (keysReleasedBy(node).some(key => guard.keys.includes(key))) return true;
  return ts.isCallExpression(node) && isReleasingHelper(bodyCalledBy(facts, node), guard);
}

/** The same for a callback, or a reference to one. */
export function callbackReleases(facts: Facts, callback: ts.Node, guard: Guard): boolean {
  if (isReleasingHelper(bodyBehind(facts, callback), guard)) return true;
  return nodesIn(callback, SyntaxKind.CallExpression).some(call => releases(facts, call, guard));
}

function isReleasingHelper(helper: ts.Node | undefined, guard: Guard): boolean {
  if (!helper || helper === containerOf(guard.taking)) return false;
  if (helper.getSourceFile() !== guard.taking.getSourceFile()) return false;
  return releasesIn(helper, guard).length > 0 || takesOver(helper, guard);
}

/** A fallback that shows the same busy state answers for it from then on. */
function takesOver(helper: ts.Node, { keys }: Guard): boolean {
  return stateWritesIn(helper).some(({ place }) => keys.includes(`view ${place}`));
}

function stateWritesIn(fn: ts.Node): StateWrite[] {
  const candidates = [...ownNodesIn(fn, SyntaxKind.CallExpression), ...ownNodesIn(fn, SyntaxKind.BinaryExpression)];
  return candidates.flatMap(stateWritesAt);
}

/** `if (event.type === 'stop') started.delete(id)`: another call ends that state, so it has to outlast this one. */
export function isForAnotherInput(release: ts.Node, { taking }: Guard): boolean {
  const fn = containerOf(taking);
  return ownAncestorsOf(release)
    .filter(above => !contains(above, taking))
    .some(above => readsOnlyParameters(choiceMadeBy(above), fn));
}

function choiceMadeBy(node: ts.Node): ts.Node | undefined {
  return ts.isIfStatement(node) || ts.isSwitchStatement(node) ? node.expression : undefined;
}

function readsOnlyParameters(condition: ts.Node | undefined, fn: ts.Node): boolean {
  if (!condition || nodesIn(condition, SyntaxKind.ThisKeyword).length > 0) return false;
  const variables = variableUsesIn(condition).map(variableOf);
  return variables.length > 0 && variables.every(each => each && ts.isParameterDeclaration(each) && each.parent === fn);
}
