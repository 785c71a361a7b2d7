import type * as ts from 'typescript/ast';
import type { Step } from './graph.js';
import { at, findAll, type PathQuery, suspends } from './paths.js';
import { isLoop } from '../syntax/statements.js';
import { ownAncestorsOf } from '../syntax/tree.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';

// A rule that searches a whole function's graph for each of its statements is quadratic. These keep a search short.

type StepTest = (step: Step) => boolean;

/**
 * A short cut for a query's `unless`: the steps from which no path leads back to any of these nodes.
 * Only a loop moves control backwards through the source.
 */
export function isPast(nodes: readonly ts.Node[]): StepTest {
  if (!TAKES_SHORT_CUTS) return () => false;
  const horizon = nodes.reduce((end, node) => Math.max(end, outermostLoopOrSelf(node).end), 0);
  return step => step.node.pos >= horizon;
}

function outermostLoopOrSelf(node: ts.Node): ts.Node {
  return ownAncestorsOf(node).findLast(isLoop) ?? node;
}

export function either(first: StepTest, second: StepTest): StepTest {
  return step => first(step) || second(step);
}

/** For each of some nodes that a path reaches past an await, the first await on the shortest such path. */
export function awaitsOnTheWayTo(
  nodes: readonly ts.Node[],
  { from, unless = () => false, throws = () => false }: Omit<PathQuery, 'to' | 'via'>,
): ReadonlyMap<ts.Node, ts.Node | undefined> {
  const paths = findAll({ from, via: suspends, to: at(...nodes), unless: either(isPast(nodes), unless), throws });
  // Reversed, so that the shortest path to a node has the last word.
  return new Map(paths.reverse().map(({ end, via }) => [end.node, via?.node]));
}
