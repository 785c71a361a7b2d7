import * as ts from 'typescript/ast';
import type { Step } from '../../analysis/flow/graph.js';
import { always, at, findPath, isBranch, stepsAt, suspends } from '../../analysis/flow/paths.js';
import { isExclusive } from '../../analysis/shared-state/locks.js';
import { isShared } from '../../analysis/shared-state/overlap.js';
import { type Place, placeOf, type Write, writesIn, writesTo } from '../../analysis/shared-state/places.js';
import { testAt } from '../../analysis/shared-state/tests.js';
import {
  asAssignment,
  asMethodCall,
  asPlainAssignment,
  isLogicalAssignment,
  isWritten,
  quote,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import { awaitsIn, FUNCTION_KINDS, type FunctionNode, hasAwait } from '../../analysis/syntax/functions.js';
import { declarationOf, isVariableUse } from '../../analysis/syntax/scope.js';
import { containerOf, contains } from '../../analysis/syntax/tree.js';
import { childrenOf } from '../../workspace/compiler/fast-nodes.js';
import { byFix, type Repair } from '../remedies.js';
import { forKinds, mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const lostUpdate: Rule = {
  id: 'lost-update',
  family: 'Races',
  level: 'warn',
  summary: 'Shared state is written from a value that was read before an await.',
  why: `During the await another run can change the same field or variable, and this write then undoes that change. In
\`this.total += await price()\` the read of \`this.total\` comes before the await.`,
  silentWhen: `The variable is a local that no concurrent closure shares. The write does not depend on the read, or only
puts the old value back. The state is checked again after the await. A lock or a busy flag is held.`,
  repairs: '`fix` moves the await in front of the assignment.',
  wrong: `declare function priceOf(item: string): Promise<number>;
export let total = 0;

export async function add(item: string): Promise<void> {
  total += await priceOf(item);
}`,
  right: `declare function priceOf(item: string): Promise<number>;
export let total = 0;

export async function add(item: string): Promise<void> {
  const price = await priceOf(item);
  total += price;
}`,
  counterparts: { eslint: ['require-atomic-updates'] },
  appliesTo: mentions('await'),
  visit: forKinds(FUNCTION_KINDS, checkFunction),
};

function checkFunction(fn: FunctionNode, context: RuleContext): void {
  if (!hasAwait(fn)) return;
  for (const write of writesIn(fn)) checkWrite(write, context);
}

function checkWrite(write: Write, { report }: RuleContext): void {
  const { node, target, place, value } = write;
  if (!value || isLogicalAssignment(node)) return;
  if (!isShared(target)) return;
  const reads = [...(isCompoundAssignment(node) ? [target] : []), ...readsBehind(value, place)];
  const stale = firstStaleRead(reads, write);
  if (!stale) return;
  if (isExclusive(node)) return;

  const state = asMethodCall(target, 'set')?.expression.expression ?? target;
  report({
    at: node,
    problem: `${quote(state)} is read before an await and written after it, so a change made meanwhile is lost.`,
    help: 'Await first, then read and write in one step.',
    related: [
      stale.read === target ? undefined : relatedAt(stale.read, 'read here'),
      relatedAt(stale.wait, 'other code runs during this await'),
    ],
    repair: awaitFirstRepair(node, reads, stale.wait),
  });
}

function isCompoundAssignment(node: ts.Node): boolean {
  return asAssignment(node) !== undefined && !asPlainAssignment(node);
}

/** The reads of a place that a value is computed from. What is only passed to an awaited call does not count. */
function readsBehind(value: ts.Node, place: Place): ts.Node[] {
  const followed = new Set<ts.Node>();
  const readsIn = (expression: ts.Node, isWhole: boolean): ts.Node[] => {
    const node = unwrap(expression);
    if (ts.isAwaitExpression(node) || ts.isFunctionLikeDeclaration(node)) return [];
    // Writing back what was read restores it on purpose.
    if (placeOf(node) === place) return isWhole || isWritten(node) ? [] : [node];
    if (!ts.isIdentifier(node)) return childrenOf(node).flatMap(child => readsIn(child, false));
    const initializer = localInitializerOf(node);
    if (!initializer || followed.has(initializer)) return [];
    followed.add(initializer);
    return readsIn(initializer, isWhole);
  };
  return readsIn(value, true);
}

function localInitializerOf(name: ts.Identifier): ts.Node | undefined {
  if (!isVariableUse(name)) return undefined;
  const local = declarationOf(name);
  if (!local || !ts.isVariableDeclaration(local)) return undefined;
  return containerOf(local) === containerOf(name) ? local.initializer : undefined;
}

interface StaleRead {
  readonly read: ts.Node;
  /** An await between the read and the write. */
  readonly wait: ts.Node;
}

function firstStaleRead(reads: readonly ts.Node[], { node, place }: Write): StaleRead | undefined {
  for (const read of reads) {
    const unless = refreshes(read, place);
    const path = findPath({ from: stepsAt(read), via: suspends, to: at(node), unless, throws: always });
    if (path?.via) return { read, wait: path.via.node };
  }
  return undefined;
}

/** The steps after which a read is stale no more: it is repeated, or its place is written or checked after an await. */
function refreshes(read: ts.Node, place: Place): (step: Step) => boolean {
  const isWrite = writesTo(place);
  return step => {
    if (step.kind === 'run') return step.node === read || isWrite(step);
    return checks(step, place) && hasAwaitBetween(read, step.node);
  };
}

function checks(step: Step, place: Place): boolean {
  if (!isBranch(step)) return false;
  return testAt(step)?.place === place || childrenOf(step.node).some(operand => placeOf(operand) === place);
}

function hasAwaitBetween(read: ts.Node, test: ts.Node): boolean {
  return findPath({ from: stepsAt(read), via: suspends, to: at(test) }) !== undefined;
}

/** Moving the await to the front helps only if the assignment holds every read, and no other await. */
function awaitFirstRepair(write: ts.Node, reads: readonly ts.Node[], wait: ts.Node): Repair | undefined {
  const assignment = asAssignment(write);
  if (!assignment) return undefined;
  const [only, another] = awaitsIn(assignment.right);
  if (only !== wait || another) return undefined;
  return reads.every(read => contains(assignment, read)) ? byFix({ kind: 'await-first', assignment }) : undefined;
}
