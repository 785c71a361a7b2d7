import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import type { Step } from '../../analysis/flow/graph.js';
import { evaluates, findAll, stepsAt, suspends } from '../../analysis/flow/paths.js';
import { destinationOf, isAwaitedOrReturned } from '../../analysis/flow/promise-flow.js';
import { either, isPast } from '../../analysis/flow/searches.js';
import { type LateRead, pathFrom, readsInFlight } from '../../analysis/summaries/late-reads.js';
import {
  asMethodCall,
  hostCallOf,
  isWritten,
  quote,
  receiverOf,
  rootOf,
  unwrap,
  writeTargetOf,
} from '../../analysis/syntax/expressions.js';
import { constantValueOf, staticMethodOf, usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { containerOf, contains, nodesIn } from '../../analysis/syntax/tree.js';
import { apiOf, parameterFor } from '../../analysis/types/definitions.js';
import { COLLECTION_MUTATORS } from '../../knowledge/collections.js';
import { addTo, groupBy } from '../../support/collections.js';
import { byFix } from '../remedies.js';
import { relatedAt, type Rule, type RuleContext } from '../rule.js';

const MUTATION_KINDS = [
  SyntaxKind.BinaryExpression,
  SyntaxKind.CallExpression,
  SyntaxKind.DeleteExpression,
  SyntaxKind.PrefixUnaryExpression,
  SyntaxKind.PostfixUnaryExpression,
] as const;

export const argumentMutatedInFlight: Rule = {
  id: 'argument-mutated-in-flight',
  family: 'Races',
  level: 'warn',
  summary: 'An object is changed after it was passed to an async call, and before that call is awaited.',
  why: 'The callee holds the object, not a copy. What it reads after its first await is the changed value.',
  silentWhen: `The call is awaited first. The variable is rebound to a new object. The visible callee reads that
property only before its first await, only to see whether it should stop, or only to add to it. The callee belongs to a
library. Its body cannot be seen, and what changes is one property.`,
  repairs: '`fix` passes a copy of a local plain object or array.',
  wrong: `declare function connect(): Promise<{ send(to: string): void }>;

async function post(letter: { to: string }): Promise<void> {
  (await connect()).send(letter.to);
}

export async function postBoth(): Promise<void> {
  const letter = { to: 'sales' };
  const first = post(letter);
  letter.to = 'support';
  await Promise.all([first, post(letter)]);
}`,
  right: `declare function connect(): Promise<{ send(to: string): void }>;

async function post(letter: { to: string }): Promise<void> {
  (await connect()).send(letter.to);
}

export async function postBoth(): Promise<void> {
  await Promise.all([post({ to: 'sales' }), post({ to: 'support' })]);
}`,
  counterparts: {},
  visit: { [SyntaxKind.SourceFile]: checkFile },
};

/** A change to an object that a local variable or a parameter holds. */
interface Mutation {
  readonly node: ts.Node;
  /** The object that changes, which may lie deep inside the variable's. */
  readonly object: ts.Node;
  readonly variable: ts.Node;
  /** The properties that lead from the variable to what changes. */
  readonly path: readonly string[];
}

function checkFile(file: ts.SourceFile, context: RuleContext): void {
  const { facts } = context;
  const nodes = MUTATION_KINDS.flatMap((kind): ts.Node[] => nodesIn(file, kind));
  const byVariable = groupBy(
    nodes.flatMap(node => mutationAt(node) ?? []),
    mutation => mutation.variable,
  );
  const races = facts.questions.within([...byVariable], ([variable, mutations]) => racesOn(facts, variable, mutations));
  for (const [mutation, uses] of races.flat()) checkMutation(mutation, uses, context);
}

/** Each mutation of a variable that a call may see, with the arguments that passed the object to such calls. */
function racesOn(facts: Facts, variable: ts.Node, mutations: readonly Mutation[]): [Mutation, ts.Node[]][] {
  const flights = facts.questions.within(usesOf(variable), use => flightOf(facts, use, variable) ?? []).flat();
  if (flights.length === 0) return [];
  const byNode = new Map(mutations.map(mutation => [mutation.node, mutation]));
  const isPastAll = isPast([...byNode.keys()]);
  const races = new Map<Mutation, ts.Node[]>();
  for (const flight of flights) {
    const unless = either(isPastAll, endsFlight(flight.call, variable));
    const paths = findAll({ from: stepsAt(flight.call), to: step => evaluates(step) && byNode.has(step.node), unless });
    const reached = new Set(paths.flatMap(({ end }) => byNode.get(end.node) ?? []));
    for (const mutation of reached) if (isSeenBy(flight, mutation)) addTo(races, mutation, flight.argument);
  }
  return [...races];
}

function checkMutation(mutation: Mutation, uses: readonly ts.Node[], { facts, report }: RuleContext): void {
  const { node } = mutation;
  const [first] = uses;
  if (!first) return;
  if (isOnlyNamedLikeAMutator(facts, node)) return;

  const call = hostCallOf(first)?.call ?? first;
  report({
    at: node,
    problem: `${quote(first)} is changed while ${quote(call)} may still read it, so that call can see the new value.`,
    help: 'Await the call first, or pass it a copy.',
    related: uses.map(use => relatedAt(use, 'passed here, and not yet awaited')),
    repair: canPassCopy(facts, mutation, uses) ? byFix({ kind: 'copy-argument', uses }) : undefined,
  });
}

function mutationAt(node: ts.Node): Mutation | undefined {
  const changed = changedBy(node);
  if (!changed) return undefined;
  const variable = variableOf(rootOf(changed.object));
  if (!variable || containerOf(variable) !== containerOf(node)) return undefined;
  return { node, object: changed.object, variable, path: pathTo(changed.target) };
}

/** What a node writes to, and the object that this changes: `a.b` and `a` for `a.b = 1`. */
function changedBy(node: ts.Node): { readonly target: ts.Node; readonly object: ts.Node } | undefined {
  const whole = objectChangedByCall(node);
  if (whole) return { target: whole, object: whole };
  const target = writeTargetOf(node);
  return target && ts.isAccessExpression(target) ? { target, object: unwrap(target.expression) } : undefined;
}

function objectChangedByCall(node: ts.Node): ts.Node | undefined {
  if (!ts.isCallExpression(node)) return undefined;
  const mutator = asMethodCall(node, COLLECTION_MUTATORS);
  if (mutator) return receiverOf(mutator);
  return staticMethodOf(node, 'Object') === 'assign' ? node.arguments[0] : undefined;
}

/** Setting `length` changes the elements too, so it counts as no single property. */
function pathTo(target: ts.Node): readonly string[] {
  const { path } = pathFrom(rootOf(target));
  return path.at(-1) === 'length' ? path.slice(0, -1) : path;
}

/** A call that is not awaited at once, and that reads its argument after it has returned. */
interface Flight {
  readonly call: ts.Node;
  readonly argument: ts.Node;
  readonly reads: readonly LateRead[];
}

function flightOf(facts: Facts, argument: ts.Node, variable: ts.Node): Flight | undefined {
  const call = hostCallOf(argument)?.call;
  if (!call) return undefined;
  if (containerOf(argument) !== containerOf(variable)) return undefined;
  if (isAwaitedOrReturned(call)) return undefined;
  const reads = readsInFlight(facts, argument);
  return reads.length > 0 ? { call, argument, reads } : undefined;
}

function isSeenBy({ call, reads }: Flight, { node, path }: Mutation): boolean {
  if (contains(node, call)) return false;
  // An unseen callee surely reads the list that it is given, but perhaps not this property.
  return reads.some(read => (read.isPresumed ? path.length === 0 : overlap(read.path, path)));
}

/** Whether one path starts with the other. */
function overlap(left: readonly string[], right: readonly string[]): boolean {
  return left.every((name, index) => index >= right.length || name === right[index]);
}

/** The steps after which a call no longer matters: it has been awaited, or the variable holds a new object. */
function endsFlight(call: ts.Node, variable: ts.Node): (step: Step) => boolean {
  const { kind, by: holder } = destinationOf(call);
  // A promise that is in no local cannot be followed, so any await may be the one that waits for it.
  const waitsForCall = (wait: ts.Node): boolean => kind !== 'local' || usesOf(holder).some(use => contains(wait, use));
  return step => {
    if (step.kind === 'run') return rebinds(step.node, variable);
    return suspends(step) && waitsForCall(step.node);
  };
}

function rebinds(node: ts.Node, variable: ts.Node): boolean {
  if (node === variable) return true;
  const target = writeTargetOf(node);
  return target !== undefined && variableOf(target) === variable;
}

/** A `push` or `set` of a project's or library's own may do anything. */
function isOnlyNamedLikeAMutator(facts: Facts, node: ts.Node): boolean {
  return asMethodCall(node, COLLECTION_MUTATORS) !== undefined && !apiOf(facts, node)?.startsWith('lib#');
}

/** Whether a shallow copy hides the change from the callees, and hides nothing of theirs from the caller. */
function canPassCopy(facts: Facts, { object, variable }: Mutation, uses: readonly ts.Node[]): boolean {
  if (!ts.isIdentifier(object)) return false;
  if (!isPlainLiteral(constantValueOf(variable))) return false;
  return !uses.some(use => isChangedByCallee(facts, use));
}

function isPlainLiteral(value: ts.Node | undefined): boolean {
  if (!value) return false;
  if (ts.isObjectLiteralExpression(value)) return !value.properties.some(ts.isAccessorDeclaration);
  return ts.isArrayLiteralExpression(value);
}

function isChangedByCallee(facts: Facts, argument: ts.Node): boolean {
  const host = hostCallOf(argument);
  const parameter = host && parameterFor(facts, host.call, host.index);
  if (!parameter) return false;
  return usesOf(parameter).some(({ parent }) => isWritten(parent) || asMethodCall(parent.parent, COLLECTION_MUTATORS));
}
