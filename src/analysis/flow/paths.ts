import * as ts from 'typescript/ast';
import { addTo } from '../../support/collections.js';
import { containerOf, syntaxFact } from '../syntax/tree.js';
import { flowGraphOf, type Step } from './graph.js';

type StepTest = (step: Step) => boolean;

export interface PathQuery {
  /** Paths start after these steps. */
  readonly from: readonly Step[];
  /** A path ends at the first such step. */
  readonly to: StepTest;
  /** A path counts only if it has passed such a step by then. */
  readonly via?: StepTest;
  /** A path is given up at such a step. */
  readonly unless?: StepTest;
  /** The steps whose errors are followed: none, unless this says so. */
  readonly throws?: StepTest;
}

export interface Path {
  readonly end: Step;
  /** The first `via` step on the way. */
  readonly via: Step | undefined;
  /** The same path without its last step. */
  readonly before: Path | undefined;
}

export const always: StepTest = () => true;
export const suspends: StepTest = step => step.kind === 'suspend';
export const exits: StepTest = step => step.kind === 'exit';
export const isBranch: StepTest = step => step.kind === 'true' || step.kind === 'false';
export const evaluates: StepTest = step => step.kind === 'run' || step.kind === 'suspend';

/** Matches the evaluation of any of these nodes. */
export function at(...nodes: readonly ts.Node[]): StepTest {
  const wanted = new Set(nodes);
  return step => evaluates(step) && wanted.has(step.node);
}

/** The steps at which a node has been evaluated. */
export function stepsAt(node: ts.Node): readonly Step[] {
  const steps = flowGraphOf(containerOf(node)).steps.get(node) ?? [];
  return steps.filter(step => !isBranch(step));
}

export function entryOf(container: ts.Node): readonly Step[] {
  return [flowGraphOf(container).entry];
}

export function allSteps(container: ts.Node): Step[] {
  return [...flowGraphOf(container).steps.values()].flat();
}

export function findPath(query: PathQuery): Path | undefined {
  return search(query, () => 'stop')[0];
}

/** Each end that some path reaches, nearest first. */
export function findPaths(query: PathQuery): Path[] {
  return search(query, () => 'try other paths');
}

/** Like `findPaths`, but a path goes on past an end, to any others behind it. */
export function findAll(query: PathQuery): Path[] {
  return search(query, () => 'go on');
}

/** Those of some nodes that a path reaches. The search ends as soon as it has met them all. */
export function nodesReachedAmong(nodes: readonly ts.Node[], query: Omit<PathQuery, 'to'>): ts.Node[] {
  const missing = new Set(nodes);
  search({ ...query, to: step => evaluates(step) && missing.has(step.node) }, ({ node }) => {
    missing.delete(node);
    return missing.size === 0 ? 'stop' : 'go on';
  });
  return nodes.filter(node => !missing.has(node));
}

/** Breadth first. A step is visited at most twice: before a `via` step has been passed, and after. */
function search(query: PathQuery, atEnd: (end: Step) => 'stop' | 'try other paths' | 'go on'): Path[] {
  const { from, to, via, unless, throws } = query;
  const found: Path[] = [];
  const seenBeforeVia = new Set<Step>();
  const seenAfterVia = new Set<Step>();
  const queue: Path[] = from.flatMap(step => step.next.map(end => ({ end, via: undefined, before: undefined })));
  for (const path of queue) {
    const step = path.end;
    const seen = path.via ? seenAfterVia : seenBeforeVia;
    if (seen.has(step)) continue;
    seen.add(step);
    const mayEnd = !via || path.via !== undefined;
    if (mayEnd && to(step)) {
      found.push(path);
      const decision = atEnd(step);
      if (decision === 'stop') break;
      if (decision === 'try other paths') continue;
    }
    if (unless?.(step)) continue;
    const passed = path.via ?? (via?.(step) ? step : undefined);
    for (const end of step.next) queue.push({ end, via: passed, before: path });
    if (step.onThrow && throws?.(step)) queue.push({ end: step.onThrow, via: passed, before: path });
  }
  return found;
}

/** Whether some path reaches the end of a function's body without a `return`. */
export function canFallOffTheEnd(fn: ts.Node): boolean {
  const returns: StepTest = step => ts.isReturnStatement(step.node);
  return findPath({ from: entryOf(fn), to: exits, unless: returns, throws: always }) !== undefined;
}

/** An await that some path passes on its way from the function's start to a node. */
export function suspensionBefore(node: ts.Node): ts.Node | undefined {
  return suspensionsIn(containerOf(node)).get(node);
}

const suspensionsIn = syntaxFact((container: ts.Node): ReadonlyMap<ts.Node, ts.Node | undefined> => {
  const paths = findAll({ from: entryOf(container), via: suspends, to: evaluates, throws: always });
  // Reversed, so that the shortest path to a node has the last word.
  return new Map(paths.reverse().map(({ end, via }) => [end.node, via?.node]));
});

/** Whether every path from the function's start to a node passes such a step. */
export function isPrecededBy(node: ts.Node, test: StepTest): boolean {
  return !findPath({ from: entryOf(containerOf(node)), to: at(node), unless: test, throws: always });
}

/** All the nodes of a function that are not preceded by such a step. One search serves any number of them. */
export function nodesReachedWithout(container: ts.Node, test: StepTest): ReadonlySet<ts.Node> {
  const paths = findAll({ from: entryOf(container), to: evaluates, unless: test, throws: always });
  return new Set(paths.map(({ end }) => end.node));
}

/**
 * Rules out branches that contradict those taken to reach a node, as the second test does in
 * `if (a) x(); if (!a) y();`. Conditions are compared by their text.
 */
export function contradictsPathTo(node: ts.Node): StepTest {
  const branches = branchesByOutcome(containerOf(node));
  const verdicts = new Map<string, boolean>();
  return step => {
    if (!isBranch(step) || ts.isCallExpression(step.node)) return false;
    const opposite = outcomeOf(step.kind === 'true' ? 'false' : 'true', step.node);
    let verdict = verdicts.get(opposite);
    if (verdict === undefined) {
      const others = new Set(branches.get(opposite)?.filter(other => other.node !== step.node));
      verdict = others.size > 0 && isPrecededBy(node, other => others.has(other));
      verdicts.set(opposite, verdict);
    }
    return verdict;
  };
}

const branchesByOutcome = syntaxFact((container: ts.Node): ReadonlyMap<string, readonly Step[]> => {
  const branches = new Map<string, Step[]>();
  for (const step of allSteps(container).filter(isBranch)) addTo(branches, outcomeOf(step.kind, step.node), step);
  return branches;
});

function outcomeOf(kind: Step['kind'], condition: ts.Node): string {
  return `${kind} ${condition.getText()}`;
}
