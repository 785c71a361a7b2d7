import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { discardedOperandsOf, isFreshPromise, unownedWorkAt } from '../../analysis/flow/dropped-promises.js';
import { onlyListens } from '../../analysis/flow/listeners.js';
import { destinationOf, executorOf } from '../../analysis/flow/promise-flow.js';
import { consumingUsesOf, dropsOf } from '../../analysis/flow/promise-locals.js';
import { isWorkerModule } from '../../analysis/runtime/workers.js';
import { canReject } from '../../analysis/summaries/rejection.js';
import { alternativesOf, asMethodCall, asPlainAssignment, calleeOf, quote } from '../../analysis/syntax/expressions.js';
import { hasAwait, isAsync } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { containerOf } from '../../analysis/syntax/tree.js';
import { couldBePromise, isLazy, isPromise } from '../../analysis/types/promise-values.js';
import { byAwaitingAt } from '../remedies.js';
import { relatedAt, type Rule, type RuleContext } from '../rule.js';

export const floatingPromise: Rule = {
  id: 'floating-promise',
  family: 'Fire and forget',
  level: 'error',
  summary: 'A promise that nothing awaits, returns, handles or hands on.',
  why: `The code after it runs before the work has finished, and a failure becomes an unhandled rejection, which ends a
Node process. This covers thenables, arrays of promises, a promise in a local that some path drops, \`void p\` directly in
a \`try\` with a \`catch\`, \`void p.finally(f)\`, and a lazy query that is dropped or voided and so never runs.`,
  silentWhen: `The promise has a rejection handler, is marked with a plain \`void\`, or goes to a field, collection or
parameter. It is only taken out of a collection. A builder returns its own receiver. The call answers through the
callback that it is given. The library table says that it is
safe to float. It is the last statement of a Node worker, whose failure becomes the Worker's \`error\` event. In a function that is not async, the callee's visible body cannot reject: nothing is then lost, since the
caller could not have waited (the strict preset reports this too).`,
  repairs:
    '`fix` adds the `await` in an async function and at the top level of an ES module; elsewhere `migrate propagate` does.',
  wrong: `declare function save(): Promise<void>;

export async function close(): Promise<void> {
  save();
  console.log('saved');
}`,
  right: `declare function save(): Promise<void>;

export async function close(): Promise<void> {
  await save();
  console.log('saved');
}`,
  counterparts: {
    typescriptEslint: ['no-floating-promises'],
    biome: ['noFloatingPromises'],
    dotnet: ['CS4014', 'VSTHRD110'],
  },
  yields: true,
  visit: {
    [SyntaxKind.ExpressionStatement]({ expression }, context) {
      for (const operand of discardedOperandsOf(expression)) checkDropped(operand, context);
      const assignment = asPlainAssignment(expression);
      if (assignment && variableOf(assignment.left)) checkLocal(assignment.right, context);
    },
    [SyntaxKind.ForStatement]({ incrementor }, context) {
      for (const operand of incrementor ? discardedOperandsOf(incrementor) : []) checkDropped(operand, context);
    },
    [SyntaxKind.VoidExpression]: checkVoided,
    [SyntaxKind.VariableDeclaration]({ initializer }, context) {
      if (initializer) checkLocal(initializer, context);
    },
  },
};

/** Code that awaits nothing loses no ordering, so there only a rejection is a hazard. */
function isHarmless(promise: ts.Node, { facts, strict }: RuleContext): boolean {
  const container = containerOf(promise);
  return (
    !strict && !isAsync(container) && !hasAwait(container) && !isLazy(facts, promise) && !canReject(facts, promise)
  );
}

/** A promise that stands for an event, and for no work, is lost on no path. */
function isOnlyASignpost(promise: ts.Node, { facts }: RuleContext): boolean {
  return onlyListens(facts, promise) || (executorOf(promise) !== undefined && !canReject(facts, promise));
}

/** The failure of a worker's main function becomes an `error` event of the Worker, which is how it is meant to be reported. */
function isMainOfWorker(promise: ts.Node, { facts }: RuleContext): boolean {
  const file = promise.getSourceFile();
  return (
    promise.parent === file.statements.at(-1) &&
    isWorkerModule(facts.codebase, file) &&
    file.text.includes('worker_threads')
  );
}

function checkDropped(node: ts.Node, context: RuleContext): void {
  const { facts, report } = context;
  const work = unownedWorkAt(facts, node);
  if (!work || isHarmless(node, context) || isMainOfWorker(node, context)) return;
  if (work === 'array') {
    report({
      at: node,
      problem: `Nothing waits for the promises that ${quote(node)} makes, so the code after it runs first and their failures go unhandled.`,
      help: 'Await them with `Promise.all`.',
      repair: byAwaitingAt(facts, node, { kind: 'join-array', list: node }),
    });
    return;
  }
  report({
    at: node,
    problem: isLazy(facts, node)
      ? `${quote(node)} builds a query that runs only when awaited, so it never runs.`
      : `Nothing waits for ${quote(node)}, so the code after it runs first and a failure goes unhandled.`,
    help: isLazy(facts, node) ? 'Await it.' : 'Await it, return it, or give it a `.catch`.',
    repair: byAwaitingAt(facts, node, { kind: 'await', promise: node }),
  });
}

function checkVoided(voided: ts.VoidExpression, { facts, report }: RuleContext): void {
  for (const node of discardedOperandsOf(voided.expression)) {
    if (unownedWorkAt(facts, node) !== 'promise') continue;
    const handler = catchFor(voided);
    const problem = isLazy(facts, node)
      ? `${quote(node)} builds a query that runs only when awaited, so with \`void\` it never runs.`
      : !(handler || asMethodCall(node, 'finally')) || !canReject(facts, node)
        ? undefined
        : handler
          ? `\`void\` lets ${quote(node)} outlive the \`try\`, so its failure never reaches the \`catch\`.`
          : '`finally` passes a failure on, so this promise still rejects with nobody to handle it.';
    if (!problem) continue;
    report({
      at: voided,
      problem,
      help: 'Await it, or give it a `.catch`.',
      related: [relatedAt(handler, 'this catch does not see the failure')],
      repair: byAwaitingAt(facts, node, { kind: 'await', promise: node }),
    });
  }
}

function checkLocal(value: ts.Node, context: RuleContext): void {
  const { facts, report } = context;
  const calls = alternativesOf(value).filter(node => calleeOf(node) && couldBePromise(facts, node));
  if (calls.length === 0) return;
  const { kind, by: variable } = destinationOf(value);
  if (kind !== 'local') return;

  const promise = calls.find(call => isPromise(facts, call) && isFreshPromise(facts, call));
  const consumers = promise && consumingUsesOf(facts, variable);
  if (!promise || !consumers || isHarmless(promise, context)) return;
  const isNeverUsed = consumers.length === 0;
  // Whether a later branch matches the one that assigned the promise is more than the graph shows.
  if (
    !isNeverUsed &&
    (!ts.isVariableDeclaration(value.parent) ||
      promise !== value ||
      isLazy(facts, promise) ||
      isOnlyASignpost(promise, context))
  )
    return;
  const drops = dropsOf(variable, value, consumers);
  if (drops.length === 0) return;

  const returns = drops.filter(ts.isReturnStatement);
  report({
    at: promise,
    problem: `The promise of ${quote(promise)} is ${isNeverUsed ? 'stored but never awaited' : 'not awaited on every path'}, so its failure can go unhandled.`,
    help: 'Await it before the function returns, or give it a `.catch`.',
    related: isNeverUsed ? [] : returns.map(node => relatedAt(node, 'returns without waiting for it')),
    repair: isNeverUsed
      ? byAwaitingAt(facts, promise, { kind: 'await', promise })
      : returns.length === drops.length
        ? byAwaitingAt(facts, promise, { kind: 'await-before-returns', variable, returns })
        : undefined,
  });
}
