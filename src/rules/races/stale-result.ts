import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { changesSlowly, type Effect, effectAt, localFunctionOf, mayDisown } from '../../analysis/callbacks/effects.js';
import { at, entryOf, findPath, isBranch, stepsAt } from '../../analysis/flow/paths.js';
import { isInTest } from '../../analysis/runtime/realm.js';
import { claimsIn } from '../../analysis/shared-state/locks.js';
import { pathFrom } from '../../analysis/summaries/late-reads.js';
import { mayAskRemotely } from '../../analysis/summaries/remote-calls.js';
import { stateSetBy } from '../../analysis/shared-state/view-state.js';
import {
  asMethodCall,
  asPlainAssignment,
  calleeNameOf,
  calleeOf,
  hostCallOf,
  lastNameOf,
  quote,
  receiverOf,
  rootOf,
} from '../../analysis/syntax/expressions.js';
import { isFunction } from '../../analysis/syntax/functions.js';
import { declarationAround, isImport, variableOf, variableUsesIn } from '../../analysis/syntax/scope.js';
import { containerOf, contains, nodesIn } from '../../analysis/syntax/tree.js';
import { EFFECT_HOOKS, PROPS, RECORD_KEY, TRACKING_EFFECTS, WATCHER } from '../../knowledge/reactivity.js';
import { closureOf } from '../../support/collections.js';
import { relatedAt, type Rule, type RuleContext } from '../rule.js';

const EFFECT_NAMES = [...EFFECT_HOOKS, ...TRACKING_EFFECTS, WATCHER];

export const staleResult: Rule = {
  id: 'stale-result',
  family: 'Races',
  level: 'warn',
  levels: `Only under \`strict\`: work that is not seen to leave the machine, which mostly ends in order, and an input
that seldom changes, such as a setting, a context, a parameter of the route, or the record that a React component
shows.`,
  summary: 'An effect or watcher stores an answer that a newer run may already have replaced.',
  why: `A React effect, a Vue watcher or a Svelte effect runs again as soon as its input changes. Answers can arrive in
any order, so a slow one for the old input overwrites the one for the new, and the view shows the wrong data.`,
  silentWhen: `The effect has a clean-up, aborts its request, or tests something outside itself before it writes. It
runs once, a busy flag keeps a second run out, or the request does not depend on what changes. The state is updated from
its previous value, or by key.`,
  wrong: `import { useEffect, useState } from 'react';
declare function search(query: string): Promise<string[]>;

export function useHits(query: string): string[] {
  const [hits, setHits] = useState<string[]>([]);
  useEffect(() => {
    search(query).then(setHits, console.error);
  }, [query]);
  return hits;
}`,
  right: `import { useEffect, useState } from 'react';
declare function search(query: string): Promise<string[]>;

export function useHits(query: string): string[] {
  const [hits, setHits] = useState<string[]>([]);
  useEffect(() => {
    let isCurrent = true;
    search(query).then(found => isCurrent && setHits(found), console.error);
    return () => { isCurrent = false; };
  }, [query]);
  return hits;
}`,
  counterparts: {},
  isMeantFor: (file, facts) => !isInTest(facts, file),
  appliesTo: ({ text }) => EFFECT_NAMES.some(name => text.includes(name)) || text.includes('\\u'),
  visit: { [SyntaxKind.CallExpression]: checkEffect },
};

/** A write to state, with the expression that its value comes from. */
interface Store {
  readonly node: ts.Node;
  readonly value: ts.Node;
}

/** An effect with the functions beside it that it calls: all that one run consists of. */
interface Run extends Effect {
  readonly parts: readonly ts.Node[];
}

/** A write of an answer, and the input whose change makes that answer obsolete. */
interface Race {
  readonly write: ts.Node;
  readonly input: ts.Node;
  readonly isLikely: boolean;
}

function checkEffect(call: ts.CallExpression, { facts, report }: RuleContext): void {
  const effect = effectAt(call);
  if (!effect || effect.hasCleanUp || effect.inputs.size === 0) return;
  const run = { ...effect, parts: [effect.body, ...helpersOf(effect)] };
  if (run.parts.some(part => mayDisown(part) || claimsIn(part).length > 0)) return;
  const races = run.parts.flatMap(part => storesIn(part, run)).flatMap(store => raceFor(facts, store, run) ?? []);
  // One clean-up mends them all.
  const race = races.find(({ isLikely }) => isLikely) ?? races[0];
  if (!race) return;
  report({
    at: race.write,
    level: race.isLikely ? undefined : 'strict',
    problem: `If ${quote(race.input)} changes while the request is under way, the old answer is still stored.`,
    help: 'Abort the request in a clean-up, or set a flag there and test it before this write.',
    related: [relatedAt(call.expression, 'this runs again without calling off its last run')],
  });
}

function raceFor(facts: Facts, store: Store, run: Run): Race | undefined {
  const requests = requestsBehind(store, run);
  const inputs = requests.flatMap(request => inputsOf(request, run));
  const quick = inputs.find(input => !changesSlowly(input) && !isRecordOnShow(input, run));
  const input = quick ?? inputs[0];
  if (!input || isTestedFirst(store, requests)) return undefined;
  const isLikely = quick !== undefined && requests.some(request => mayAskRemotely(facts, request));
  return { write: store.node, input, isLikely };
}

/** The `link` of `load(link.id)`. A component that is given a record is mostly made anew for the next. */
function isRecordOnShow(input: ts.Node, { body }: Run): boolean {
  const isOfReact = EFFECT_HOOKS.has(calleeNameOf(hostCallOf(body)?.call ?? body) ?? '');
  return isOfReact && namesRecord(input);
}

function namesRecord(input: ts.Node): boolean {
  const { path } = pathFrom(input);
  const members = lastNameOf(input) === PROPS ? path.slice(1) : path;
  return RECORD_KEY.test(members[0] ?? '');
}

function helpersOf({ body }: Effect): ts.Node[] {
  return nodesIn(body, SyntaxKind.CallExpression)
    .flatMap(call => variableOf(call.expression) ?? [])
    .filter(variable => containerOf(variable) === containerOf(body))
    .flatMap(variable => localFunctionOf(variable) ?? []);
}

function isWithin({ parts }: Run, node: ts.Node): boolean {
  return parts.some(part => contains(part, node));
}

function storesIn(code: ts.Node, run: Run): Store[] {
  const calls = nodesIn(code, SyntaxKind.CallExpression).flatMap(call => storeBySetter(call) ?? []);
  const assignments = nodesIn(code, SyntaxKind.BinaryExpression)
    .flatMap(node => asPlainAssignment(node) ?? [])
    .filter(({ left }) => isOuterState(left, run));
  return [...calls, ...assignments.map(node => ({ node, value: node.right }))];
}

/** `setHits(found)` or `request.then(setHits)`. An updater function merges, and replaces nothing. */
function storeBySetter(call: ts.CallExpression): Store | undefined {
  const [argument] = call.arguments;
  if (!argument || isFunction(argument)) return undefined;
  if (stateSetBy(call.expression)) return { node: call, value: argument };
  return asMethodCall(call, 'then') && stateSetBy(argument) ? { node: argument, value: argument } : undefined;
}

/** An entry under a key is not replaced by the answer for another key. */
function isOuterState(target: ts.Node, run: Run): boolean {
  if (nodesIn(target, SyntaxKind.ElementAccessExpression).length > 0) return false;
  const variable = variableOf(rootOf(target));
  return variable !== undefined && !isWithin(run, variable);
}

/** The promises whose answers a stored value is made from. */
function requestsBehind({ node, value }: Store, run: Run): ts.Node[] {
  const piped = node === value ? promiseHandledBy(node) : undefined;
  if (piped) return [piped];
  return [...sourcesOf(value, run)].flatMap(source => [
    ...nodesIn(source, SyntaxKind.AwaitExpression).map(wait => wait.expression),
    ...variableUsesIn(source).flatMap(use => promiseAnsweredBy(variableOf(use)) ?? []),
  ]);
}

/** An expression, and all within the run that flows into it. */
function sourcesOf(expression: ts.Node, run: Run): Set<ts.Node> {
  return closureOf([expression], source =>
    variableUsesIn(source)
      .flatMap(use => variableOf(use) ?? [])
      .filter(variable => isWithin(run, variable))
      .flatMap(variable => valuesOf(variable, run)),
  );
}

function valuesOf(variable: ts.Node, run: Run): ts.Node[] {
  const declaration = declarationAround(variable);
  if (ts.isParameterDeclaration(declaration)) return argumentsFor(declaration, run);
  const value = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  return value && !isFunction(value) ? [value] : [];
}

function argumentsFor(parameter: ts.ParameterDeclaration, { body }: Run): ts.Node[] {
  const fn = parameter.parent as ts.SignatureDeclaration;
  return nodesIn(body, SyntaxKind.CallExpression)
    .filter(call => localFunctionOf(variableOf(call.expression) ?? call) === fn)
    .flatMap(call => call.arguments[fn.parameters.indexOf(parameter)] ?? []);
}

function promiseAnsweredBy(variable: ts.Node | undefined): ts.Node | undefined {
  const declaration = variable && declarationAround(variable);
  return declaration && ts.isParameterDeclaration(declaration) ? promiseHandledBy(declaration.parent) : undefined;
}

function promiseHandledBy(handler: ts.Node): ts.Node | undefined {
  const host = hostCallOf(handler);
  const link = host?.index === 0 ? asMethodCall(host.call, 'then') : undefined;
  return link && receiverOf(link);
}

/** The changing inputs that a request asks about. What it merely calls, such as a client, is not one. */
function inputsOf(request: ts.Node, run: Run): ts.Node[] {
  return [...sourcesOf(request, run)]
    .flatMap(variableUsesIn)
    .filter(use => run.inputs.has(variableOf(use) ?? use) && !isCalledOn(use, request));
}

function isCalledOn(use: ts.Node, request: ts.Node): boolean {
  const root = rootOf(request, true);
  return (calleeOf(root) ?? root) === use && ts.isCallExpression(request);
}

/** A test of something from outside the run, between the answer and the write, may be a check that it is current. */
function isTestedFirst({ node }: Store, requests: readonly ts.Node[]): boolean {
  const fn = containerOf(node);
  const request = requests.find(each => containerOf(each) === fn);
  const from = request ? stepsAt(request) : entryOf(fn);
  return findPath({ from, via: step => isBranch(step) && looksOutside(step.node), to: at(node) }) !== undefined;
}

function looksOutside(condition: ts.Node): boolean {
  const fn = containerOf(condition);
  const variables = variableUsesIn(condition).flatMap(use => variableOf(use) ?? []);
  return variables.some(variable => !contains(fn, variable) && !isImport(variable));
}
