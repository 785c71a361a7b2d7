import * as ts from 'typescript/ast';
import { getOrCompute } from '../../support/collections.js';
import { type Facts, fact } from '../facts.js';
import type { Step } from '../flow/graph.js';
import { allSteps, nodesReachedWithout } from '../flow/paths.js';
import { isClearing, type Place, type Write, writesIn } from '../shared-state/places.js';
import { testAt } from '../shared-state/tests.js';
import { hostCallOf, invocationOf, rootOf } from '../syntax/expressions.js';
import { runsInPlace } from '../syntax/functions.js';
import { variableOf } from '../syntax/scope.js';
import { containerOf, contains, ownNodesIn, syntaxFact } from '../syntax/tree.js';
import { functionCalledBy } from '../types/definitions.js';

/**
 * For a node behind "if empty, fill", the write that fills: the node runs only while a place that outlives the call is
 * empty, and the same branch fills it. So it runs once, or once for each key.
 */
export const lazyFillAround: (facts: Facts, node: ts.Node) => Write | undefined = fact((facts, node: ts.Node) => {
  const container = containerOf(node);
  const guards = [...placesTestedIn(container)].filter(place => runsOnlyWhileEmpty(node, place));
  const [fill] = guards.flatMap(place => fillOf(facts, container, place) ?? []);
  if (fill || !runsInPlace(container)) return fill;
  const runner = hostCallOf(container)?.call ?? invocationOf(container);
  return runner && lazyFillAround(facts, runner);
});

/** A local or a parameter starts afresh with each call, and does not count. */
const placesTestedIn = syntaxFact((container: ts.Node): ReadonlySet<Place> => {
  const tests = allSteps(container).flatMap(step => testAt(step) ?? []);
  const lasting = tests.filter(({ read }) => !contains(container, variableOf(ownerOf(read)) ?? read.getSourceFile()));
  return new Set(lasting.map(({ place }) => place));
});

/** The `cache` of `cache.get(key)` and of `key in cache`. */
function ownerOf(read: ts.Node): ts.Node {
  return rootOf(ts.isBinaryExpression(read) ? read.right : read, true);
}

function runsOnlyWhileEmpty(node: ts.Node, place: Place): boolean {
  const container = containerOf(node);
  const saysEmpty = (step: Step): boolean => {
    const test = testAt(step);
    return test?.place === place && !test.isSet;
  };
  return !getOrCompute(unguardedNodesIn(container), place, () => nodesReachedWithout(container, saysEmpty)).has(node);
}

/** One search for each place serves all of a function's nodes. */
const unguardedNodesIn = syntaxFact((_container: ts.Node) => new Map<Place, ReadonlySet<ts.Node>>());

/** The function may fill the place itself, or call one that does. A flag that it clears again is a lock. */
function fillOf(facts: Facts, container: ts.Node, place: Place): Write | undefined {
  const writesBy = (fn: ts.Node): Write[] => writesIn(fn).filter(write => write.place === place);
  const own = writesBy(container);
  if (own.length > 0) return own.some(isClearing) ? undefined : own.find(({ node }) => runsOnlyWhileEmpty(node, place));
  const calls = ownNodesIn(container, ts.SyntaxKind.CallExpression);
  const callees = facts.questions.within(calls, call => ({ call, callee: functionCalledBy(facts, call) }));
  const delegated = callees.flatMap(({ call, callee }) => {
    const writes = callee?.getSourceFile() === container.getSourceFile() ? writesBy(callee) : [];
    return writes.length > 0 && runsOnlyWhileEmpty(call, place) ? writes : [];
  });
  return delegated.some(isClearing) ? undefined : delegated[0];
}
