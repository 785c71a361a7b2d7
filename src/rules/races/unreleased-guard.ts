import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import type { Step } from '../../analysis/flow/graph.js';
import { findPath, stepsAt, suspends } from '../../analysis/flow/paths.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { asAcquire, claimsIn } from '../../analysis/shared-state/locks.js';
import { isClearing, placeOf, type Write, writeAt } from '../../analysis/shared-state/places.js';
import { raises } from '../../analysis/summaries/rejection.js';
import { asMethodCall, calleeOf, type MethodCall, quote, receiverOf } from '../../analysis/syntax/expressions.js';
import { FUNCTION_KINDS, type FunctionNode, hasAwait } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { containerOf, nodesIn, ownNodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { functionCalledBy } from '../../analysis/types/definitions.js';
import { addTo } from '../../support/collections.js';
import { byFix } from '../remedies.js';
import { forKinds, mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';
import { either, isPast } from '../../analysis/flow/searches.js';

export const unreleasedGuard: Rule = {
  id: 'unreleased-guard',
  family: 'Races',
  level: 'warn',
  summary: 'A busy flag or lock is taken before an await that can reject, and released only on success.',
  why: 'After one failure the guard stays taken, and every later call is turned away or waits for ever.',
  silentWhen: `It is released in a \`finally\`, or in the \`catch\` too. Nothing in between can reject. It is a latch
that is never released.`,
  repairs: '`fix` moves the release into a `finally`.',
  wrong: `declare function persist(): Promise<void>;
let saving = false;

export async function save(): Promise<void> {
  if (saving) return;
  saving = true;
  await persist();
  saving = false;
}`,
  right: `declare function persist(): Promise<void>;
let saving = false;

export async function save(): Promise<void> {
  if (saving) return;
  saving = true;
  try {
    await persist();
  } finally {
    saving = false;
  }
}`,
  counterparts: {},
  appliesTo: mentions('await'),
  visit: forKinds(FUNCTION_KINDS, checkFunction),
};

/** A busy flag or a lock that a function takes. */
interface Guard {
  readonly taking: ts.Node;
  /** Once this has been evaluated, the guard is held. */
  readonly taken: ts.Node;
  /** The flag or lock itself. */
  readonly subject: ts.Node;
  readonly keys: readonly Key[];
}

/** What a release shares with its guard: the place of the flag or lock, or the variable with the lock's handle. */
type Key = string | ts.Node;

function checkFunction(fn: FunctionNode, context: RuleContext): void {
  if (!hasAwait(fn)) return;
  const flags = claimsIn(fn).filter(raisesFlag).map(flagGuard);
  const locks = ownNodesIn(fn, SyntaxKind.CallExpression)
    .flatMap(call => asAcquire(call) ?? [])
    .map(lockGuard);
  for (const guard of [...flags, ...locks]) checkGuard(fn, guard, context);
}

/** `busy = true` or `busy.add(key)`, as against filling a cache. */
function raisesFlag({ value }: Write): boolean {
  return !value || value.kind === SyntaxKind.TrueKeyword;
}

function flagGuard({ node, target, place }: Write): Guard {
  const subject = asMethodCall(target, 'add')?.expression.expression ?? target;
  return { taking: node, taken: node, subject, keys: [`flag ${place}`] };
}

/** A lock is released by `lock.release()`, or through what `acquire` gave: `handle.release()` or `handle()`. */
function lockGuard(acquire: MethodCall): Guard {
  const lock = receiverOf(acquire);
  const taken = ts.isAwaitExpression(acquire.parent) ? acquire.parent : acquire;
  const { kind, by: handle } = destinationOf(taken);
  const handles = kind === 'local' ? [handle] : [];
  return { taking: acquire, taken, subject: lock, keys: [`lock ${placeOf(lock)}`, ...handles] };
}

/** The keys of the guards that a node would release. */
function keysReleasedBy(node: ts.Node): Key[] {
  const write = writeAt(node);
  if (write && isClearing(write)) return [`flag ${write.place}`];
  const release = asMethodCall(node, 'release');
  const handle = variableOf(release ? receiverOf(release) : (calleeOf(node) ?? node));
  const handles = handle && ts.isCallExpression(node) ? [handle] : [];
  return release ? [`lock ${placeOf(receiverOf(release))}`, ...handles] : handles;
}

function isRelease(node: ts.Node, { keys }: Guard): boolean {
  return keysReleasedBy(node).some(key => keys.includes(key));
}

/** All that could release one key within a function. */
interface Releases {
  /** In source order. */
  readonly nodes: readonly ts.Node[];
  readonly isAnyInCallback: boolean;
}

const releasesByKey = syntaxFact((fn: ts.Node): ReadonlyMap<Key, Releases> => {
  const candidates = [...nodesIn(fn, SyntaxKind.BinaryExpression), ...nodesIn(fn, SyntaxKind.CallExpression)];
  const byKey = new Map<Key, ts.Node[]>();
  for (const node of candidates.sort((left, right) => left.end - right.end)) {
    for (const key of keysReleasedBy(node)) addTo(byKey, key, node);
  }
  const isInCallback = (node: ts.Node): boolean => containerOf(node) !== fn;
  return new Map([...byKey].map(([key, nodes]) => [key, { nodes, isAnyInCallback: nodes.some(isInCallback) }]));
});

function releasesIn(fn: ts.Node, { keys }: Guard): Releases[] {
  return keys.flatMap(key => releasesByKey(fn).get(key) ?? []);
}

function checkGuard(fn: FunctionNode, guard: Guard, { facts, report }: RuleContext): void {
  const { taking, taken, subject } = guard;
  const releases = releasesIn(fn, guard);
  const [release, another] = releases.flatMap(({ nodes }) => nodes.slice(0, 2));
  if (!release) return;
  // A release in a callback may run at any time.
  if (releases.some(each => each.isAnyInCallback)) return;

  const released = (step: Step): boolean => step.kind === 'run' && isReleasedBy(facts, step.node, guard);
  const lastReleases = releases.flatMap(({ nodes }) => nodes.slice(-1));
  const onSuccess = findPath({
    from: stepsAt(taken),
    via: suspends,
    to: step => step.kind === 'run' && isRelease(step.node, guard),
    unless: either(isPast(lastReleases), released),
  });
  if (!onSuccess) return;
  const leaks = (step: Step): boolean => suspends(step) && leaksOnFailure(facts, step, released);
  const leak = findPath({ from: stepsAt(taken), to: leaks, unless: released })?.end;
  if (!leak) return;
  report({
    at: taking,
    problem:
      `If an await fails while ${quote(subject)} is taken, ` +
      'it is never released, and all later calls are kept out.',
    help: 'Release it in a `finally`.',
    related: [relatedAt(leak.node, 'this can reject'), relatedAt(onSuccess.end.node, 'released only here')],
    repair: another ? undefined : byFix({ kind: 'release-in-finally', taking, release }),
  });
}

/** Whether a node releases a guard, itself or by calling a helper in the same file. */
function isReleasedBy(facts: Facts, node: ts.Node, guard: Guard): boolean {
  if (isRelease(node, guard)) return true;
  if (!ts.isCallExpression(node)) return false;
  const helper = functionCalledBy(facts, node);
  if (!helper || helper === containerOf(node)) return false;
  return helper.getSourceFile() === node.getSourceFile() && releasesIn(helper, guard).length > 0;
}

/** Whether an await can reject, and the function then end with no release. */
function leaksOnFailure(facts: Facts, wait: Step, released: (step: Step) => boolean): boolean {
  const throws = raises(facts);
  if (!wait.onThrow || !throws(wait)) return false;
  const failure: Step = { ...wait, next: [wait.onThrow] };
  const ends = (step: Step): boolean => step.kind === 'exit' || step.kind === 'fail';
  return findPath({ from: [failure], to: ends, unless: released, throws }) !== undefined;
}
