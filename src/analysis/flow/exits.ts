import type * as ts from 'typescript/ast';
import { addTo, closureOf } from '../../support/collections.js';
import { containerOf, syntaxFact } from '../syntax/tree.js';
import type { Step } from './graph.js';
import { allSteps, at, entryOf, exits, findPath, type Path, stepsAt } from './paths.js';

// How the nodes of a function lie towards its normal end. Each fact is worked out for the whole function at once, since
// a search for each node would take quadratic time.

/** Whether a function can still return once it has got to a node, if need be by way of a `catch`. */
export function canExitAfter(node: ts.Node): boolean {
  const leadingToExit = stepsThatCanExit(containerOf(node));
  return stepsAt(node).some(step => step.next.some(next => leadingToExit.has(next)));
}

const stepsThatCanExit = syntaxFact((container: ts.Node): ReadonlySet<Step> => {
  const steps = closureOf(allSteps(container), successorsOf);
  const predecessors = new Map<Step, Step[]>();
  for (const step of steps) for (const next of successorsOf(step)) addTo(predecessors, next, step);
  return closureOf([...steps].filter(exits), step => predecessors.get(step) ?? []);
});

function successorsOf({ next, onThrow }: Step): readonly Step[] {
  return onThrow ? [...next, onThrow] : next;
}

/** Whether a function that meets no error cannot return without evaluating a node. */
export function isOnEveryWayOut(node: ts.Node): boolean {
  const container = containerOf(node);
  const unavoidable = unavoidableStepsIn(container);
  const steps = stepsAt(node);
  if (!unavoidable || steps.some(step => unavoidable.has(step))) return true;
  // The copies of a `finally` block may be unavoidable only together.
  return steps.length > 1 && !findPath({ from: entryOf(container), to: exits, unless: at(node) });
}

/** The steps of one way out that no detour gets round. Nothing if there is no way out. */
const unavoidableStepsIn = syntaxFact((container: ts.Node): ReadonlySet<Step> | undefined => {
  const path = findPath({ from: entryOf(container), to: exits });
  if (!path) return undefined;
  const way = stepsOn(path);
  const positions = new Map(way.map((step, position) => [step, position]));
  const explored = new Set(way);
  const unavoidable = new Set<Step>();
  let farthest = 0;
  for (const [position, step] of way.entries()) {
    if (farthest === position) unavoidable.add(step);
    const detours = [step];
    for (const detour of detours) {
      for (const next of detour.next) {
        farthest = Math.max(farthest, positions.get(next) ?? 0);
        if (!explored.has(next)) detours.push(next);
        explored.add(next);
      }
    }
  }
  return unavoidable;
});

function stepsOn(path: Path): Step[] {
  const steps: Step[] = [];
  for (let part: Path | undefined = path; part; part = part.before) steps.push(part.end);
  return steps.reverse();
}
