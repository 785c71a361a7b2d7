import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import type { Step } from '../../analysis/flow/graph.js';
import { always, at, findPath, isBranch, stepsAt, suspends } from '../../analysis/flow/paths.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { awaitsOnTheWayTo, isPast } from '../../analysis/flow/searches.js';
import { isExclusive } from '../../analysis/shared-state/locks.js';
import { isShared } from '../../analysis/shared-state/overlap.js';
import {
  mentionsOfPlaceIn,
  type Place,
  placeOf,
  type Write,
  writesIn,
  writesTo,
} from '../../analysis/shared-state/places.js';
import { testAt } from '../../analysis/shared-state/tests.js';
import {
  alternativesOf,
  asAssignment,
  asMethodCall,
  asPlainAssignment,
  calleeNameOf,
  hostCallOf,
  invocationOf,
  isLogicalAssignment,
  isWritten,
  methodCallOn,
  quote,
  rootOf,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import { awaitsIn, FUNCTION_KINDS, type FunctionNode, hasAwait } from '../../analysis/syntax/functions.js';
import { declarationOf, isVariableUse, usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { containerOf, contains, nodesIn, ownAncestorsOf } from '../../analysis/syntax/tree.js';
import { parameterFor } from '../../analysis/types/definitions.js';
import { SERIAL_HOST_NAME } from '../../knowledge/conventions.js';
import { addTo } from '../../support/collections.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { childrenOf } from '../../workspace/compiler/fast-nodes.js';
import { byFix, type Repair } from '../remedies.js';
import { forKinds, mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const lostUpdate: Rule = {
  id: 'lost-update',
  family: 'Races',
  level: 'warn',
  slightIn: ['page', 'test'],
  summary: 'Shared state is written from a value that was read before an await.',
  why: `During the await another run can change the same field or variable, and this write then undoes that change. In
\`this.total += await price()\` the read of \`this.total\` comes before the await.`,
  levels: `Only under the strict preset in a \`catch\`, where a write rolls a failed change back, where the awaited call
is handed the state, in a test, and in a page, where one user seldom starts the same work twice at once.`,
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
  const updates = writesIn(fn).flatMap(write => asUpdate(fn, write) ?? []);
  const waits = awaitsBetweenReadsAndWrites(updates);
  for (const update of updates) checkUpdate(update, waits, context);
}

/** A write to shared state, with the reads of the same place that its value depends on. */
interface Update extends Write {
  readonly reads: readonly ts.Node[];
}

/** By read and then by write, an await that comes between the two. */
type Waits = ReadonlyMap<ts.Node, ReadonlyMap<ts.Node, ts.Node | undefined>>;

function asUpdate(fn: FunctionNode, write: Write): Update | undefined {
  const { node, target, place, value } = write;
  if (!value || isLogicalAssignment(node)) return undefined;
  if (!isShared(target)) return undefined;
  const ownRead = isCompoundAssignment(node) ? [target] : [];
  const isNamedOnlyHere = mentionsOfPlaceIn(fn, target, place).every(mention => mention === target);
  const otherReads = TAKES_SHORT_CUTS && isNamedOnlyHere ? [] : readsBehind(value, place);
  return { ...write, reads: [...ownRead, ...otherReads] };
}

function checkUpdate({ node, target, place, reads }: Update, waits: Waits, { facts, report }: RuleContext): void {
  const staleRead = reads.find(read => waits.get(read)?.has(node));
  const wait = staleRead && waits.get(staleRead)?.get(node);
  if (!wait) return;
  // `queue = queue.slice(sent.length)` starts from the value as it is now.
  if (reads.some(read => read !== target && contains(node, read) && !waits.get(read)?.has(node))) return;
  if (isExclusive(node) || isRunInTurn(facts, target)) return;

  const isSlight = rollsBack(node) || isHandedTo(wait, place);
  const state = asMethodCall(target, 'set')?.expression.expression ?? target;
  report({
    at: node,
    level: isSlight ? 'strict' : 'warn',
    problem: `${quote(state)} is read before an await and written after it, so a change made meanwhile is lost.`,
    help: 'Await first, then read and write in one step.',
    related: [
      staleRead === target ? undefined : relatedAt(staleRead, 'read here'),
      relatedAt(wait, 'other code runs during this await'),
    ],
    repair: awaitFirstRepair(node, reads, wait),
  });
}

function rollsBack(write: ts.Node): boolean {
  return ownAncestorsOf(write).some(ts.isCatchClause);
}

/** `await move(this.path, next); this.path = next` is one step of the state's owner. */
function isHandedTo(wait: ts.Node, place: Place): boolean {
  return nodesIn(wait, ts.SyntaxKind.PropertyAccessExpression).some(mention => placeOf(mention) === place);
}

/** A local that only the callback of a helper such as `eachInTurn` changes, where the helper awaits each run. */
function isRunInTurn(facts: Facts, target: ts.Node): boolean {
  const host = hostCallOf(containerOf(target));
  const variable = variableOf(rootOf(target, true));
  if (!host || !variable || containerOf(variable) !== containerOf(host.call)) return false;
  const parameter = parameterFor(facts, host.call, host.index);
  if (!parameter) return SERIAL_HOST_NAME.test(calleeNameOf(host.call) ?? '');
  return usesOf(parameter).every(use => {
    const run = invocationOf(use);
    return run !== undefined && containerOf(run) === parameter.parent && destinationOf(run).kind === 'awaited';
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
    const choices = isWhole ? alternativesOf(node) : [];
    // `this.text = this.text || (await load())` keeps what it has read, or fills an empty place.
    if (choices.length > 1) return choices.flatMap(choice => readsIn(choice, true));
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
  if (containerOf(local) !== containerOf(name) || usesOf(local).some(doesAwaitedWork)) return undefined;
  return local.initializer;
}

/** `const job = new Job(this.state); await job.run()` has passed the state on to that call. */
function doesAwaitedWork(use: ts.Node): boolean {
  const call = methodCallOn(use);
  return call !== undefined && destinationOf(call).kind === 'awaited';
}

/** One search from each read serves all the writes that depend on it. */
function awaitsBetweenReadsAndWrites(updates: readonly Update[]): Waits {
  const dependents = new Map<ts.Node, ts.Node[]>();
  for (const { node, reads } of updates) for (const read of reads) addTo(dependents, read, node);
  const searchFrom = (read: ts.Node, writes: readonly ts.Node[]): ReadonlyMap<ts.Node, ts.Node | undefined> =>
    awaitsOnTheWayTo(writes, { from: stepsAt(read), unless: refreshes(read), throws: always });
  return new Map([...dependents].map(([read, writes]) => [read, searchFrom(read, writes)]));
}

/** The steps after which a read is stale no more: it is repeated, or its place is written or checked after an await. */
function refreshes(read: ts.Node): (step: Step) => boolean {
  const place = placeOf(read) ?? '';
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
  return findPath({ from: stepsAt(read), via: suspends, to: at(test), unless: isPast([test]) }) !== undefined;
}

/** Moving the await to the front helps only if the assignment holds every read, and no other await. */
function awaitFirstRepair(write: ts.Node, reads: readonly ts.Node[], wait: ts.Node): Repair | undefined {
  const assignment = asAssignment(write);
  if (!assignment) return undefined;
  const [only, another] = awaitsIn(assignment.right);
  if (only !== wait || another) return undefined;
  return reads.every(read => contains(assignment, read)) ? byFix({ kind: 'await-first', assignment }) : undefined;
}
