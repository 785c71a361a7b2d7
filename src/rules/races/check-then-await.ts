import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import type { Step } from '../../analysis/flow/graph.js';
import { findPaths, isBranch, nodesReachedAmong, suspends } from '../../analysis/flow/paths.js';
import { pipelineOf } from '../../analysis/flow/promise-flow.js';
import { awaitsOnTheWayTo, either, isPast } from '../../analysis/flow/searches.js';
import { frequencyOf } from '../../analysis/runtime/frequency.js';
import { isCommand } from '../../analysis/runtime/purposes.js';
import { isInPage } from '../../analysis/runtime/realm.js';
import { isClock } from '../../analysis/runtime/timers.js';
import { isExclusive } from '../../analysis/shared-state/locks.js';
import { isShared } from '../../analysis/shared-state/overlap.js';
import {
  isClearing,
  mentionsOfPlaceIn,
  type Place,
  placeOf,
  type Write,
  writeAt,
  writesIn,
  writesTo,
} from '../../analysis/shared-state/places.js';
import { branchesThatTest, isReadApartFrom, testAt, testsOf } from '../../analysis/shared-state/tests.js';
import { mayAskRemotely } from '../../analysis/summaries/remote-calls.js';
import {
  asMethodCall,
  calleeNameOf,
  calleeOf,
  hostCallOf,
  isBinary,
  isMethodCall,
  isNullish,
  isReference,
  quote,
  withWrappers,
} from '../../analysis/syntax/expressions.js';
import {
  enclosingClass,
  enclosingFunction,
  enclosingFunctions,
  FUNCTION_KINDS,
  type FunctionNode,
  hasAwait,
  isAsync,
  isPrivateMember,
  thisContainerOf,
} from '../../analysis/syntax/functions.js';
import { throughConstant } from '../../analysis/syntax/scope.js';
import { statementOf } from '../../analysis/syntax/statements.js';
import { containerOf, contains, firstAtOrAfter, nodesIn, ownNodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { functionCalledBy } from '../../analysis/types/definitions.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { kindOfValue } from '../../analysis/types/value-kinds.js';
import { IMPORTER_NAME, MAKING_NAME } from '../../knowledge/conventions.js';
import { groupBy } from '../../support/collections.js';
import { forKinds, mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const checkThenAwait: Rule = {
  id: 'check-then-await',
  family: 'Races',
  level: 'warn',
  slightIn: ['test'],
  summary: 'Shared state is tested, and acted on only after an await.',
  why: `Every caller that arrives during the await finds the field or cache entry still empty and does the work again,
so two connections are opened and one is lost. Or a field that was there has been cleared by another method meanwhile,
although the compiler still narrows it.`,
  levels: `Only under the strict preset where doing the work twice costs little or is unlikely: in a test, in a private
step of start-up, for an \`import()\`, or where it gives a string, a number, a flag, data in a page or a command, data
that is not seen to come from another machine, is picked out of a reply or loaded at start-up, an object that is built
after a look-up, or a cache that expires anyway. An untyped value counts as data unless the awaited call opens or makes
something. Likewise a field that an async method or a callback clears.`,
  silentWhen: `The promise is what is cached, here or by every caller of a private function. The state is checked again
after the await. A lock or a busy flag is claimed before it. The write happens whatever the test says. The function's
runs follow each other in turn.`,
  wrong: `declare function connect(): Promise<object>;
let connection: object | undefined;

export async function database(): Promise<object> {
  connection ??= await connect();
  return connection;
}`,
  right: `declare function connect(): Promise<object>;
let connection: Promise<object> | undefined;

export function database(): Promise<object> {
  connection ??= connect();
  return connection;
}`,
  counterparts: { eslint: ['require-atomic-updates'] },
  appliesTo: mentions('await'),
  visit: forKinds(FUNCTION_KINDS, checkFunction),
};

function checkFunction(fn: FunctionNode, context: RuleContext): void {
  if (!hasAwait(fn)) return;
  checkFills(fn, context);
  for (const clearing of clearingsOutside(fn)) checkStaleUses(fn, clearing, context);
}

/** A place is found empty, and is filled only after an await. */
function checkFills(fn: FunctionNode, context: RuleContext): void {
  const { facts } = context;
  const fills = writesIn(fn).filter(write => mayFill(fn, write));
  const byPlace = groupBy(fills, write => write.place);
  const late = [...byPlace].flatMap(([place, writes]) => lateFillsAmong(writes, place, fn));
  const harmful = facts.questions.within(late, fill => (isHarmful(facts, fill) ? [fill] : [])).flat();
  for (const fill of harmful) reportFill(fill, context);
}

/** The steps at which what was learnt about a place is renewed or made void. */
function renews(place: Place): (step: Step) => boolean {
  const isWrite = writesTo(place);
  return step => isWrite(step) || testAt(step)?.place === place;
}

function mayFill(fn: FunctionNode, write: Write): boolean {
  if (!write.value || isClearing(write)) return false;
  return isShared(write.target) && isReadApartFrom(fn, write);
}

/** A write to a place that was found empty before an await. */
interface LateFill extends Write {
  readonly test: ts.Node | undefined;
  readonly wait: ts.Node;
}

/** The writes are all to one place, so that one search serves them all. */
function lateFillsAmong(writes: readonly Write[], place: Place, fn: FunctionNode): LateFill[] {
  const tests = branchesThatTest(fn, place);
  const foundEmpty = tests.filter(step => testAt(step)?.isSet === false);
  const foundSet = tests.filter(step => testAt(step)?.isSet);
  const nodes = writes.map(write => write.node);
  const waits = awaitsOnTheWayTo(nodes, { from: foundEmpty, unless: renews(place) });
  const late = writes.flatMap(write => {
    const wait = waits.get(write.node);
    return wait ? [{ ...write, test: foundEmpty[0]?.node, wait }] : [];
  });
  // A write that happens whatever the test says fills nothing.
  const overwrites = writesReachedFrom(foundSet, late);
  return late.filter(({ node }) => !overwrites.has(node));
}

/**
 * A path ends at a branch that asks more about the target than whether it is there, and on which the write depends, as
 * in `if (!client || !client.isOpen)`.
 */
function writesReachedFrom(from: readonly Step[], writes: readonly Write[]): ReadonlySet<ts.Node> {
  const bySpelling = groupBy(writes, ({ target }) => (isMethodCall(target) ? undefined : target.getText()));
  const reached = [...bySpelling].flatMap(([spelling, group]) => {
    const nodes = group.map(write => write.node);
    const positions = nodes.map(node => node.pos).sort((left, right) => left - right);
    const asksMore = (step: Step): boolean =>
      spelling !== undefined &&
      isBranch(step) &&
      step.node.getText().includes(spelling) &&
      decides(step.node, positions);
    return nodesReachedAmong(nodes, { from, unless: either(isPast(nodes), asksMore) });
  });
  return new Set(reached);
}

/** Whether the statement of a test holds one of the writes at these sorted positions, or can jump past them. */
function decides(test: ts.Node, positions: readonly number[]): boolean {
  const statement = statementOf(test);
  if (!statement) return true;
  const nextWrite = positions[firstAtOrAfter(positions, statement.pos)] ?? Infinity;
  return nextWrite < statement.end || ownNodesIn(statement, SyntaxKind.ReturnStatement).length > 0;
}

function isHarmful(facts: Facts, { node, value, wait }: LateFill): boolean {
  if (value === undefined || isPromise(facts, value) || isExclusive(node)) return false;
  // Callers that wait for one stored promise share its work.
  const work = workBehind(wait);
  return !(throughConstant(value) === wait && isReference(work) && (ts.isAccessExpression(work) || isShared(work)));
}

function reportFill(fill: LateFill, { facts, report }: RuleContext): void {
  const { node, target, test, wait } = fill;
  const state = asMethodCall(target, 'set')?.expression.expression ?? target;
  report({
    at: node,
    level: isCheapToRepeat(facts, fill) ? 'strict' : 'warn',
    problem:
      `${quote(state)} is tested before an await and filled after it, ` +
      'so callers that arrive meanwhile all do the work again.',
    help: 'Store the promise, before the await.',
    related: [relatedAt(test, 'tested here'), relatedAt(wait, 'other callers arrive during this await')],
  });
}

function isCheapToRepeat(facts: Facts, { node, value = node, wait }: LateFill): boolean {
  if (setsExpiringEntry(node) || isPrivateStepOfStartUp(facts, node)) return true;
  const result = throughConstant(value);
  const isWholeResult = ts.isAwaitExpression(result);
  const source = workBehind(isWholeResult ? result : wait);
  // The module loader caches by itself.
  if (calleeOf(source)?.kind === SyntaxKind.ImportKeyword) return true;
  if (IMPORTER_NAME.test(calleeNameOf(source) ?? '')) return true;
  const isMade = MAKING_NAME.test(calleeNameOf(source) ?? '');
  // What is constructed after a look-up, such as a client from its settings, has opened nothing yet.
  if (ts.isNewExpression(result) && !isMade) return true;
  const kind = kindOfValue(facts, facts.typeOf(value));
  if (kind === 'scalar' || kind === 'resource') return kind === 'scalar';
  if (isInPage(facts, node)) return true;
  // Where no type tells whether something is left open, the name of the call must.
  if (kind === 'unknown') return !isMade;
  if (isCommand(facts, node.getSourceFile()) || !mayAskRemotely(facts, source)) return true;
  return !isWholeResult || enclosingFunctions(node).some(fn => looksAtClock(fn) || runsOnce(facts, fn));
}

/** A `Map` takes a key and a value. A cache that takes more is told when to forget. */
function setsExpiringEntry(write: ts.Node): boolean {
  return (asMethodCall(write, 'set')?.arguments.length ?? 0) > 2;
}

function workBehind(wait: ts.Node): ts.Node {
  return ts.isAwaitExpression(wait) ? pipelineOf(wait.expression).head : wait;
}

function isPrivateStepOfStartUp(facts: Facts, node: ts.Node): boolean {
  const fn = enclosingFunction(node);
  return fn !== undefined && isPrivateMember(fn) && runsOnce(facts, fn);
}

function runsOnce(facts: Facts, fn: FunctionNode): boolean {
  return frequencyOf(facts, fn).kind === 'once';
}

/** A function that looks at the clock fills its cache again from time to time, by design. */
const looksAtClock = syntaxFact((fn: ts.Node): boolean => {
  const calls = [...ownNodesIn(fn, SyntaxKind.CallExpression), ...ownNodesIn(fn, SyntaxKind.NewExpression)];
  return calls.some(isClock);
});

/** The assignments that empty each field of a class, its constructor's aside. */
const clearingsIn = syntaxFact((owner: ts.Node): ReadonlyMap<Place | undefined, readonly Write[]> => {
  const clearings = nodesIn(owner, SyntaxKind.BinaryExpression)
    .filter(node => isBinary(node, SyntaxKind.EqualsToken) && isNullish(node.right))
    .filter(node => !ts.isConstructorDeclaration(thisContainerOf(node)))
    .flatMap(node => writeAt(node) ?? [])
    .filter(({ place }) => isOwnField(place));
  return groupBy(clearings, ({ place }) => place);
});

function isOwnField(place: Place): boolean {
  return /^this\.[^.[]+$/.test(place);
}

/** For each field that a function names, the first assignment by which another method empties it. */
function clearingsOutside(fn: FunctionNode): Write[] {
  const owner = enclosingClass(fn);
  if (!owner) return [];
  const clearings = clearingsIn(owner);
  if (clearings.size === 0) return [];
  const named = new Set(ownNodesIn(fn, SyntaxKind.PropertyAccessExpression).map(placeOf));
  const isOutside = ({ node }: Write): boolean => !contains(thisContainerOf(node), fn);
  return [...named].flatMap(place => clearings.get(place)?.find(isOutside) ?? []);
}

/** A field is found set, and is used after an await during which another method can empty it. */
function checkStaleUses(fn: FunctionNode, clearing: Write, { facts, report }: RuleContext): void {
  const { target, place } = clearing;
  const accesses = mentionsOfPlaceIn(fn, target, place).map(mention => withWrappers(mention).parent);
  const uses = findPaths({
    from: testsOf(fn, clearing).filter(findsSetDirectly),
    via: suspends,
    to: step => step.kind === 'run' && dereferences(step.node, place),
    unless: either(isPast(accesses), renews(place)),
  });
  for (const { end, via } of uses) {
    if (!ts.isAccessExpression(end.node) || isExclusive(end.node)) continue;
    if (via && fillsAgain(facts, via.node, place)) continue;
    const field = end.node.expression;
    report({
      at: field,
      // Async methods and callbacks are most often steps of one owner. A plain method is called whenever it suits.
      level: isPlainMethod(containerOf(clearing.node)) ? 'warn' : 'strict',
      problem: `${quote(field)} was tested before an await, and another method may have cleared it since.`,
      help: 'Copy it to a constant before the await, or test it again.',
      related: [relatedAt(via?.node, 'other code runs during this await'), relatedAt(clearing.node, 'cleared here')],
    });
  }
}

function isPlainMethod(fn: ts.Node): boolean {
  return !isAsync(fn) && hostCallOf(fn) === undefined;
}

/** `if (!this.keys || isOld(this.keys)) await this.fetchKeys()` waits for the very method that sets the field. */
function fillsAgain(facts: Facts, wait: ts.Node, place: Place): boolean {
  const method = functionCalledBy(facts, workBehind(wait));
  if (!method || enclosingClass(method) !== enclosingClass(wait)) return false;
  return writesIn(method).some(write => write.place === place && !isClearing(write));
}

/** A test of a local copy does not narrow the field. */
function findsSetDirectly(step: Step): boolean {
  const test = testAt(step);
  return test !== undefined && test.isSet && contains(step.node, test.read);
}

/** `place.member`, with no `?.` or `!` to show that its author has thought of an empty place. */
function dereferences(node: ts.Node, place: Place): boolean {
  if (!ts.isAccessExpression(node)) return false;
  if (node.questionDotToken || ts.isNonNullExpression(node.expression)) return false;
  return placeOf(node.expression) === place;
}
