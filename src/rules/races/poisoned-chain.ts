import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { handlersOf, pipelineOf } from '../../analysis/flow/promise-flow.js';
import { isShared } from '../../analysis/shared-state/overlap.js';
import { placeOf, type Write, writeAt } from '../../analysis/shared-state/places.js';
import { callbackCanReject, isHandled } from '../../analysis/summaries/rejection.js';
import { alternativesOf, isMethodCall, quote, receiverOf, rootOf } from '../../analysis/syntax/expressions.js';
import {
  enclosingClass,
  isFunction,
  isInlineFunction,
  returnedBy,
  runningContainerOf,
} from '../../analysis/syntax/functions.js';
import { throughConstant, usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { containerOf, contains, nodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { groupBy } from '../../support/collections.js';
import { forKinds, mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const poisonedChain: Rule = {
  id: 'poisoned-chain',
  family: 'Races',
  level: 'warn',
  summary: 'A queue made of one growing chain of promises, where one failure stops every later job.',
  why: `After \`queue = queue.then(job)\` has rejected once, every later \`then\` skips its job and hands on the old
error, for as long as the queue lives.`,
  silentWhen: `What is kept cannot reject, the earlier failure is absorbed first, or other code resets the queue. The
chain is one piece of work, which is meant to stop at a failure: it is local, each step takes the value of the last, or
it belongs to a fluent builder.`,
  wrong: `declare function write(line: string): Promise<void>;
let queue: Promise<void> = Promise.resolve();

export function append(line: string): Promise<void> {
  queue = queue.then(() => write(line));
  return queue;
}`,
  right: `declare function write(line: string): Promise<void>;
let queue: Promise<void> = Promise.resolve();

export function append(line: string): Promise<void> {
  const job = queue.then(() => write(line));
  queue = job.catch(() => {});
  return job;
}`,
  counterparts: {},
  appliesTo: mentions('then'),
  visit: forKinds([SyntaxKind.BinaryExpression, SyntaxKind.CallExpression], checkWrite),
};

function checkWrite(node: ts.Node, { facts, report }: RuleContext): void {
  const write = writeAt(node);
  const chain = write && chainExtendedBy(write);
  if (!write || !chain) return;
  const stages = pipelineOf(chain).links.map(handlersOf);
  const { onValue: job, onError } = stages[0] ?? {};
  if (!job || onError || takesEarlierValue(job)) return;
  if (!servesManyCallers(write) || isReset(write) || isHandled(facts, chain)) return;
  if (!stages.some(({ onValue }) => onValue && callbackCanReject(facts, onValue))) return;
  const queue = isMethodCall(write.target) ? receiverOf(write.target) : write.target;
  report({
    at: node,
    problem: `Once a job has failed, ${quote(queue)} holds a rejected promise, and every later job is skipped.`,
    help: 'Keep `job.catch(() => {})` in the queue, and hand `job` itself to the caller.',
    related: [relatedAt(job, 'this does not run after an earlier failure')],
  });
}

/** The pipeline that a write stores, if it starts from what the same place held. */
function chainExtendedBy({ value, place }: Write): ts.Node | undefined {
  if (!value) return undefined;
  const chain = throughConstant(value);
  const { head, links } = pipelineOf(chain);
  if (links.length === 0) return undefined;
  return [head, ...alternativesOf(throughConstant(head))].some(start => placeOf(start) === place) ? chain : undefined;
}

function takesEarlierValue(job: ts.Node): boolean {
  return isInlineFunction(job) && job.parameters.length > 0;
}

function servesManyCallers({ node, target }: Write): boolean {
  const fn = runningContainerOf(node);
  if (!isFunction(fn) || ts.isConstructorDeclaration(fn) || !isShared(target)) return false;
  if (returnedBy(fn).some(result => result.kind === SyntaxKind.ThisKeyword)) return false;
  const variable = variableOf(rootOf(target, true));
  if (!variable || ts.isSourceFile(containerOf(variable))) return true;
  // A function that reads its own chain elsewhere collects the outcome of the whole.
  return containerOf(variable) !== fn && usesOf(variable).every(use => contains(fn, use));
}

function isReset({ node, place }: Write): boolean {
  const writes = writesByPlace(enclosingClass(node) ?? node.getSourceFile()).get(place) ?? [];
  return writes.some(other => !chainExtendedBy(other) && !initialises(other));
}

function initialises({ node }: Write): boolean {
  const container = containerOf(node);
  return ts.isConstructorDeclaration(container) || ts.isSourceFile(container);
}

const writesByPlace = syntaxFact((root: ts.Node): ReadonlyMap<string, Write[]> => {
  const candidates = [...nodesIn(root, SyntaxKind.BinaryExpression), ...nodesIn(root, SyntaxKind.CallExpression)];
  return groupBy(
    candidates.flatMap(node => writeAt(node) ?? []),
    write => write.place,
  );
});
