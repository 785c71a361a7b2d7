import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import type { Step } from '../../analysis/flow/graph.js';
import { at, entryOf, exits, findPath } from '../../analysis/flow/paths.js';
import { executorOf } from '../../analysis/flow/promise-flow.js';
import { raises } from '../../analysis/summaries/rejection.js';
import { uncaughtThrowsIn } from '../../analysis/summaries/rejection-sources.js';
import { syncCalleeOf } from '../../analysis/summaries/blocking.js';
import { invocationOf } from '../../analysis/syntax/expressions.js';
import { isAsync, parametersOf } from '../../analysis/syntax/functions.js';
import { staticMethodOf, usesOf } from '../../analysis/syntax/scope.js';
import { contains } from '../../analysis/syntax/tree.js';
import { functionOf } from '../../analysis/types/definitions.js';
import { mentions, relatedAt, type Rule } from '../rule.js';

export const asyncExecutor: Rule = {
  id: 'async-executor',
  family: 'Action versus Func',
  level: 'error',
  summary: '`new Promise(async …)` that can throw without reaching `reject`.',
  why: `The constructor catches what a plain executor throws, but drops the promise of an async one. After a failure the outer
promise never settles, so whoever awaits it hangs, and the error becomes an unhandled rejection.`,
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
  appliesTo: mentions(/\bnew\s+Promise\b/),
  visit: {
    [SyntaxKind.NewExpression](node, { facts, report }) {
      const executor = executorOf(node);
      const fn = executor && functionOf(facts, executor);
      if (!executor || !fn || !isAsync(fn)) return;
      const settlers = parametersOf(fn).flatMap(parameter => [...usesOf(parameter)]);
      const throws = (step: Step): boolean => raises(facts)(step) || isKnownToThrow(facts, step.node);
      // A handler may settle through a helper or a callback, which counts as soon as it names `resolve` or `reject`.
      const handsOnASettler = at(...settlers.filter(use => !invocationOf(use)));
      const settles = (step: Step): boolean =>
        handsOnASettler(step) ||
        (step.kind === 'run' &&
          ts.isCallExpression(step.node) &&
          settlers.some(use => contains(step.node, use) || contains(syncCalleeOf(facts, step.node), use)));
      const escape = findPath({ from: entryOf(fn), to: step => step.kind === 'fail', throws });
      const swallowed = escape
        ? undefined
        : findPath({ from: entryOf(fn), via: step => ts.isCatchClause(step.node), to: exits, unless: settles, throws });
      if (!escape && !swallowed) return;
      report({
        at: executor,
        problem:
          'If this async executor fails, `reject` is not called: the promise never settles, and whoever awaits it hangs.',
        help: 'Await outside the `new Promise`, or catch every error and pass it to `reject`.',
        related: [relatedAt(swallowed?.via?.node, 'this catch does not settle the promise')],
      });
    },
  },
};

function isKnownToThrow(facts: Facts, node: ts.Node): boolean {
  const callee = ts.isCallExpression(node) ? syncCalleeOf(facts, node) : undefined;
  return staticMethodOf(node, 'JSON') === 'parse' || (callee !== undefined && uncaughtThrowsIn(callee).length > 0);
}
