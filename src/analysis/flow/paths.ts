import * as ts from 'typescript/ast';
import { containerOf } from '../syntax/tree.js';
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
}

/** The steps at which a node has been evaluated. */
export function stepsAt(node: ts.Node): readonly Step[] {
  const steps = flowGraphOf(containerOf(node)).steps.get(node) ?? [];
  return steps.filter(({ kind }) => kind !== 'true' && kind !== 'false');
}

export function entryOf(container: ts.Node): readonly Step[] {
  return [flowGraphOf(container).entry];
}

export function allSteps(container: ts.Node): Step[] {
  return [...flowGraphOf(container).steps.values()].flat();
}

/** Each end that some path reaches, nearest first. */
export function findPaths(query: PathQuery): Path[] {
  return search(query, 'nearest');
}

/** Like `findPaths`, but a path goes on past an end, to any others behind it. */
export function findAll(query: PathQuery): Path[] {
  return search(query, 'all');
}

export function findPath(query: PathQuery): Path | undefined {
  return search(query, 'first')[0];
}

function search({ from, to, via, unless, throws }: PathQuery, wanted: 'first' | 'nearest' | 'all'): Path[] {
  const found: Path[] = [];
  const seen = [new Set<Step>(), new Set<Step>()] as const;
  const queue: Path[] = from.flatMap(step => step.next.map(end => ({ end, via: undefined })));
  for (const path of queue) {
    const step = path.end;
    const visited = seen[path.via ? 1 : 0];
    if (visited.has(step)) continue;
    visited.add(step);
    if ((!via || path.via) && to(step)) {
      found.push(path);
      if (wanted === 'first') break;
      if (wanted === 'nearest') continue;
    }
    if (unless?.(step)) continue;
    const passed = path.via ?? (via?.(step) ? step : undefined);
    for (const end of step.next) queue.push({ end, via: passed });
    if (step.onThrow && throws?.(step)) queue.push({ end: step.onThrow, via: passed });
  }
  return found;
}

export const always: StepTest = () => true;
export const suspends: StepTest = step => step.kind === 'suspend';
export const exits: StepTest = step => step.kind === 'exit';
export const isBranch: StepTest = step => step.kind === 'true' || step.kind === 'false';

/** Matches the evaluation of any of these nodes. */
export function at(...nodes: readonly ts.Node[]): StepTest {
  const wanted = new Set(nodes);
  return step => (step.kind === 'run' || step.kind === 'suspend') && wanted.has(step.node);
}

/** Whether some path reaches the end of a function's body without a `return`. */
export function canFallOffTheEnd(fn: ts.Node): boolean {
  return (
    findPath({ from: entryOf(fn), to: exits, unless: step => ts.isReturnStatement(step.node), throws: always }) !==
    undefined
  );
}

/** An await that some path passes on its way from the function's start to a node. */
export function suspensionBefore(node: ts.Node): ts.Node | undefined {
  return findPath({ from: entryOf(containerOf(node)), via: suspends, to: at(node), throws: always })?.via?.node;
}

/** Whether every path from the function's start to a node passes such a step. */
export function isPrecededBy(node: ts.Node, test: StepTest): boolean {
  return !findPath({ from: entryOf(containerOf(node)), to: at(node), unless: test, throws: always });
}

/**
 * Rules out branches that contradict those taken to reach a node, as the second test does in
 * `if (a) x(); if (!a) y();`. Conditions are compared by their text.
 */
export function contradictsPathTo(node: ts.Node): StepTest {
  const verdicts = new Map<string, boolean>();
  return step => {
    if (!isBranch(step) || ts.isCallExpression(step.node)) return false;
    const text = step.node.getText();
    const key = `${step.kind} ${text}`;
    if (!verdicts.has(key))
      verdicts.set(
        key,
        isPrecededBy(
          node,
          other =>
            isBranch(other) && other.kind !== step.kind && other.node !== step.node && other.node.getText() === text,
        ),
      );
    return verdicts.get(key) === true;
  };
}
