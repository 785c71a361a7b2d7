import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import type { Step } from '../../analysis/flow/graph.js';
import { at, entryOf, exits, findPath } from '../../analysis/flow/paths.js';
import { executorOf } from '../../analysis/flow/promise-flow.js';
import { syncCalleeOf } from '../../analysis/summaries/blocking.js';
import { raises } from '../../analysis/summaries/rejection.js';
import { uncaughtThrowsIn } from '../../analysis/summaries/rejection-sources.js';
import { invocationOf } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, isAsync, parametersOf } from '../../analysis/syntax/functions.js';
import { staticMethodOf, usesOf } from '../../analysis/syntax/scope.js';
import { ownAncestorsOf } from '../../analysis/syntax/tree.js';
import { functionOf } from '../../analysis/types/definitions.js';
import { closureOf } from '../../support/collections.js';
import { mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const asyncExecutor: Rule = {
  id: 'async-executor',
  family: 'Action versus Func',
  level: 'error',
  summary: '`new Promise(async …)` that can throw without reaching `reject`.',
  why: `The constructor catches what a plain executor throws, but drops the promise of an async one. After a failure the
outer promise never settles, so whoever awaits it hangs, and the error becomes an unhandled rejection.`,
  silentWhen: 'Everything that can throw is in a `try` whose `catch` settles the promise.',
  wrong: `declare function dial(): Promise<{ whenReady(callback: () => void): void }>;

export function connect(): Promise<void> {
  return new Promise(async resolve => {
    (await dial()).whenReady(resolve);
  });
}`,
  right: `declare function dial(): Promise<{ whenReady(callback: () => void): void }>;

export async function connect(): Promise<void> {
  const line = await dial();
  await new Promise<void>(resolve => line.whenReady(resolve));
}`,
  counterparts: {
    typescriptEslint: ['no-misused-promises'],
    eslint: ['no-async-promise-executor'],
    biome: ['noAsyncPromiseExecutor'],
  },
  appliesTo: mentions('Promise'),
  visit: { [SyntaxKind.NewExpression]: checkExecutor },
};

function checkExecutor(construction: ts.NewExpression, { facts, report }: RuleContext): void {
  const executor = executorOf(construction);
  if (!executor) return;
  const fn = functionOf(facts, executor);
  if (!fn || !isAsync(fn)) return;

  const throws = (step: Step): boolean => raises(facts)(step) || isKnownToThrow(facts, step.node);
  const canFail = findPath({ from: entryOf(fn), to: step => step.kind === 'fail', throws }) !== undefined;
  const swallowing = canFail ? undefined : swallowingCatchIn(facts, fn, throws);
  if (!canFail && !swallowing) return;
  report({
    at: executor,
    problem:
      'If this async executor fails, `reject` is not called: the promise never settles, and whoever awaits it hangs.',
    help: 'Await outside the `new Promise`, or catch every error and pass it to `reject`.',
    related: [relatedAt(swallowing, 'this catch does not settle the promise')],
  });
}

function isKnownToThrow(facts: Facts, node: ts.Node): boolean {
  if (!ts.isCallExpression(node)) return false;
  if (staticMethodOf(node, 'JSON') === 'parse') return true;
  // A helper that a handler calls on its way to `reject` throws only on a slip of the programmer.
  if (ownAncestorsOf(node).some(ts.isCatchClause)) return false;
  const callee = syncCalleeOf(facts, node);
  return callee !== undefined && uncaughtThrowsIn(callee).length > 0;
}

/** A `catch` after which the executor can end with its promise still pending. */
function swallowingCatchIn(facts: Facts, executor: FunctionNode, throws: (step: Step) => boolean): ts.Node | undefined {
  return findPath({
    from: entryOf(executor),
    via: step => ts.isCatchClause(step.node),
    to: exits,
    unless: settles(facts, executor),
    throws,
  })?.via?.node;
}

/** A handler may settle through a helper or a callback, which counts as soon as it names `resolve` or `reject`. */
function settles(facts: Facts, executor: FunctionNode): (step: Step) => boolean {
  const settlers = parametersOf(executor).flatMap(parameter => usesOf(parameter));
  const handsOnASettler = at(...settlers.filter(use => !invocationOf(use)));
  const aroundSettlers = closureOf<ts.Node>(settlers, node => (ts.isSourceFile(node) ? [] : [node.parent]));
  const namesASettler = (code: ts.Node | undefined): boolean => code !== undefined && aroundSettlers.has(code);
  return step => {
    if (handsOnASettler(step)) return true;
    if (step.kind !== 'run' || !ts.isCallExpression(step.node)) return false;
    return namesASettler(step.node) || namesASettler(syncCalleeOf(facts, step.node));
  };
}
