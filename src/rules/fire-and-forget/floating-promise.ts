import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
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
import { byAwaiting, byAwaitingAt, type Repair } from '../remedies.js';
import { relatedAt, type Rule, type RuleContext } from '../rule.js';

export const floatingPromise: Rule = {
  id: 'floating-promise',
  family: 'Fire and forget',
  level: 'error',
  summary: 'A promise that nothing awaits, returns, handles or hands on.',
  why: `The code after it runs before the work has finished, and a failure becomes an unhandled rejection, which ends a
Node process. This covers thenables, arrays of promises, a promise in a local that some path drops, \`void p\` directly
in a \`try\` with a \`catch\`, \`void p.finally(f)\`, and a lazy query that is dropped or voided and so never runs.`,
  silentWhen: `The promise has a rejection handler, is marked with a plain \`void\`, or goes to a field, collection or
parameter. It is only taken out of a collection. A builder returns its own receiver. The call answers through the
callback that it is given. The library table says that it is safe to float. It is the last statement of a Node worker,
whose failure becomes the Worker's \`error\` event. In a function that is not async, the callee's visible body cannot
reject: nothing is then lost, since the caller could not have waited (the strict preset reports this too).`,
  repairs:
    '`fix` adds the `await` in an async function and at the top level of an ES module; ' +
    'elsewhere `migrate propagate` does.',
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
    [SyntaxKind.ExpressionStatement]: checkStatement,
    [SyntaxKind.ForStatement]: checkIncrementor,
    [SyntaxKind.VoidExpression]: checkVoid,
    [SyntaxKind.VariableDeclaration]: checkDeclaration,
  },
};

function checkStatement({ expression }: ts.ExpressionStatement, context: RuleContext): void {
  for (const operand of discardedOperandsOf(expression)) checkDropped(operand, context);
  const assignment = asPlainAssignment(expression);
  if (assignment && variableOf(assignment.left)) checkLocal(assignment.right, context);
}

function checkIncrementor({ incrementor }: ts.ForStatement, context: RuleContext): void {
  if (!incrementor) return;
  for (const operand of discardedOperandsOf(incrementor)) checkDropped(operand, context);
}

function checkVoid(voided: ts.VoidExpression, context: RuleContext): void {
  for (const operand of discardedOperandsOf(voided.expression)) checkVoided(voided, operand, context);
}

function checkDeclaration({ initializer }: ts.VariableDeclaration, context: RuleContext): void {
  if (initializer) checkLocal(initializer, context);
}

/** A value that goes nowhere. */
function checkDropped(node: ts.Node, context: RuleContext): void {
  const { facts, report } = context;
  const work = unownedWorkAt(facts, node);
  if (!work) return;
  if (isHarmless(node, context)) return;
  if (isMainOfWorker(facts, node)) return;

  if (work === 'array') {
    report({
      at: node,
      problem:
        `Nothing waits for the promises that ${quote(node)} makes, ` +
        'so the code after it runs first and their failures go unhandled.',
      help: 'Await them with `Promise.all`.',
      repair: byAwaitingAt(facts, node, { kind: 'join-array', list: node }),
    });
  } else if (isLazy(facts, node)) {
    report({
      at: node,
      problem: `${quote(node)} builds a query that runs only when awaited, so it never runs.`,
      help: 'Await it.',
      repair: byAwaiting(facts, node),
    });
  } else {
    report({
      at: node,
      problem: `Nothing waits for ${quote(node)}, so the code after it runs first and a failure goes unhandled.`,
      help: 'Await it, return it, or give it a `.catch`.',
      repair: byAwaiting(facts, node),
    });
  }
}

/** Code that awaits nothing loses no ordering, so there only a rejection is a hazard. */
function isHarmless(promise: ts.Node, { facts, strict }: RuleContext): boolean {
  if (strict) return false;
  const container = containerOf(promise);
  if (isAsync(container) || hasAwait(container)) return false;
  return !isLazy(facts, promise) && !canReject(facts, promise);
}

/** The failure of a Node worker's main function is meant to become an `error` event of the Worker. */
function isMainOfWorker(facts: Facts, promise: ts.Node): boolean {
  const file = promise.getSourceFile();
  if (promise.parent !== file.statements.at(-1)) return false;
  return file.text.includes('worker_threads') && isWorkerModule(facts.codebase, file);
}

/** A `void` that does not do what its author meant. */
function checkVoided(voided: ts.VoidExpression, promise: ts.Node, { facts, report }: RuleContext): void {
  if (unownedWorkAt(facts, promise) !== 'promise') return;
  const handler = catchFor(voided);
  const problem = problemWithVoiding(facts, promise, handler);
  if (!problem) return;
  report({
    at: voided,
    problem,
    help: 'Await it, or give it a `.catch`.',
    related: [relatedAt(handler, 'this catch does not see the failure')],
    repair: byAwaiting(facts, promise),
  });
}

function problemWithVoiding(facts: Facts, promise: ts.Node, handler: ts.Node | undefined): string | undefined {
  if (isLazy(facts, promise))
    return `${quote(promise)} builds a query that runs only when awaited, so with \`void\` it never runs.`;
  const looksHandled = handler !== undefined || asMethodCall(promise, 'finally') !== undefined;
  if (!looksHandled || !canReject(facts, promise)) return undefined;
  if (handler)
    return `\`void\` lets ${quote(promise)} outlive the \`try\`, so its failure never reaches the \`catch\`.`;
  return '`finally` passes a failure on, so this promise still rejects with nobody to handle it.';
}

/** A promise that is put in a local variable, and that some path leaves there. */
function checkLocal(value: ts.Node, context: RuleContext): void {
  const { facts, report } = context;
  const calls = alternativesOf(value).filter(node => mayStartWork(facts, node));
  if (calls.length === 0) return;
  const { kind, by: variable } = destinationOf(value);
  if (kind !== 'local') return;
  const promise = calls.find(call => isPromise(facts, call) && isFreshPromise(facts, call));
  if (!promise) return;
  const consumers = consumingUsesOf(facts, variable);
  if (!consumers) return;
  if (isHarmless(promise, context)) return;
  const isUsed = consumers.length > 0;
  if (isUsed && !isNeededOnEveryPath(facts, promise, value)) return;
  const drops = dropsOf(facts, variable, value);
  if (drops.length === 0) return;

  const returns = isUsed ? drops.filter(ts.isReturnStatement) : [];
  const fault = isUsed ? 'not awaited on every path' : 'stored but never awaited';
  report({
    at: promise,
    problem: `The promise of ${quote(promise)} is ${fault}, so its failure can go unhandled.`,
    help: 'Await it before the function returns, or give it a `.catch`.',
    related: returns.map(node => relatedAt(node, 'returns without waiting for it')),
    repair: isUsed ? byAwaitingBefore(facts, drops, promise, variable) : byAwaiting(facts, promise),
  });
}

function mayStartWork(facts: Facts, node: ts.Node): boolean {
  return calleeOf(node) !== undefined && couldBePromise(facts, node);
}

function isNeededOnEveryPath(facts: Facts, promise: ts.Node, value: ts.Node): boolean {
  // Whether a later branch matches the one that assigned the promise is more than the graph shows.
  if (promise !== value || !ts.isVariableDeclaration(value.parent)) return false;
  return !isLazy(facts, promise) && !isOnlyASignpost(facts, promise);
}

/** A promise that stands for an event, and for no work, is lost on no path. */
function isOnlyASignpost(facts: Facts, promise: ts.Node): boolean {
  if (onlyListens(facts, promise)) return true;
  return executorOf(promise) !== undefined && !canReject(facts, promise);
}

function byAwaitingBefore(
  facts: Facts,
  drops: readonly ts.Node[],
  promise: ts.Node,
  variable: ts.Node,
): Repair | undefined {
  if (!drops.every(ts.isReturnStatement)) return undefined;
  return byAwaitingAt(facts, promise, { kind: 'await-before-returns', variable, returns: drops });
}
