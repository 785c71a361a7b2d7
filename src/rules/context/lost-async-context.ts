import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import type { Step } from '../../analysis/flow/graph.js';
import { always, findPath, stepsAt, suspensionBefore } from '../../analysis/flow/paths.js';
import { referencesIn } from '../../analysis/references/references.js';
import { asStorageCall, storeReadBy, storeReadRouteOf } from '../../analysis/summaries/async-storage.js';
import { asMethodCall, type MethodCall, quote, receiverOf, rootOf, unwrap } from '../../analysis/syntax/expressions.js';
import {
  callsMadeBy,
  enclosingFunction,
  type FunctionNode,
  isInlineFunction,
} from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { containerOf, contains, fileOf } from '../../analysis/syntax/tree.js';
import { functionOf } from '../../analysis/types/definitions.js';
import { STORING_METHODS } from '../../knowledge/collections.js';
import { LISTENER_METHODS } from '../../knowledge/platform.js';
import { byFix } from '../remedies.js';
import { mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const lostAsyncContext: Rule = {
  id: 'lost-async-context',
  family: 'Context',
  level: 'warn',
  summary: 'An `AsyncLocalStorage` value does not reach the code that reads it.',
  why: `\`enterWith\` after an await sets the store for the rest of that helper only, not for its caller. And a callback
put on a longer-lived emitter or queue runs in the context of whoever emits, not that of the \`run\` that registered
it.`,
  silentWhen: `The callback is bound with \`AsyncResource.bind\` or a snapshot. The emitter or queue lives inside the
\`run\`. Timers and awaits keep the context.`,
  repairs: '`fix` binds an inline callback with `AsyncResource.bind`.',
  wrong: `import { AsyncLocalStorage } from 'node:async_hooks';

const user = new AsyncLocalStorage<string>();
export const waiting: Array<() => void> = [];

export function enqueue(name: string): void {
  user.run(name, () => {
    waiting.push(() => console.log(user.getStore()));
  });
}`,
  right: `import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';

const user = new AsyncLocalStorage<string>();
export const waiting: Array<() => void> = [];

export function enqueue(name: string): void {
  user.run(name, () => {
    waiting.push(AsyncResource.bind(() => console.log(user.getStore())));
  });
}`,
  counterparts: {},
  appliesTo: mentions('run', 'enterWith'),
  visit: { [SyntaxKind.CallExpression]: checkCall },
};

function checkCall(call: ts.CallExpression, context: RuleContext): void {
  const entering = asStorageCall(context.facts, call, 'enterWith');
  if (entering) checkEnterWith(entering, context);
  const run = asStorageCall(context.facts, call, 'run');
  if (run) checkRun(run, context);
}

function checkEnterWith(call: MethodCall, { facts, report }: RuleContext): void {
  const helper = enclosingFunction(call);
  if (!helper) return;
  const wait = suspensionBefore(call);
  if (!wait) return;
  const read = storeReadAfterCallOf(facts.codebase, helper);
  if (!read) return;
  report({
    at: call,
    problem: '`enterWith` after an await does not reach the caller, which then reads the old store.',
    help: 'Return the value, and let the caller use `run`.',
    related: [
      relatedAt(wait, "this await leaves the caller's context"),
      relatedAt(read, 'the caller reads the store here'),
    ],
  });
}

/** Where one of a helper's callers goes on to read the store. */
function storeReadAfterCallOf(codebase: Codebase, helper: FunctionNode): ts.Node | undefined {
  for (const call of referencesIn(codebase).callsOf(helper)) {
    const facts = codebase.factsFor(fileOf(call));
    const readsStore = (step: Step): boolean => step.kind === 'run' && storeReadBy(facts, step.node) !== undefined;
    const path = findPath({ from: stepsAt(call), to: readsStore, throws: always });
    if (path) return path.end.node;
  }
  return undefined;
}

function checkRun(run: MethodCall, context: RuleContext): void {
  const [, callback] = run.arguments;
  const body = callback && functionOf(context.facts, callback);
  if (!body || fileOf(body) !== fileOf(run)) return;
  for (const call of callsMadeBy(body)) {
    const registration = asMethodCall(call, LISTENER_METHODS) ?? asMethodCall(call, STORING_METHODS);
    if (registration && outlivesRun(receiverOf(registration), run, body)) checkRegistration(registration, context);
  }
}

/** Whether an emitter or queue was there before the function that calls `run`. */
function outlivesRun(keeper: ts.Node, run: MethodCall, body: FunctionNode): boolean {
  const root = rootOf(keeper);
  const variable = variableOf(root);
  if (!variable) return !ts.isCallOrNewExpression(root);
  if (contains(body, variable)) return false;
  if (ts.isParameterDeclaration(variable)) return true;
  const home = containerOf(variable);
  return ts.isSourceFile(home) || home !== containerOf(run);
}

function checkRegistration(registration: MethodCall, { facts, report }: RuleContext): void {
  const last = registration.arguments.at(-1);
  const callback = last && unwrap(last);
  // What a call returns may well be bound.
  if (!callback || ts.isCallExpression(callback)) return;
  const fn = functionOf(facts, callback);
  const read = fn && storeReadRouteOf(facts, fn)?.hit;
  if (!read) return;
  report({
    at: callback,
    problem:
      `${quote(receiverOf(registration))} outlives this \`run\`, and calls this callback in somebody else's context, ` +
      'so `getStore()` gives the wrong value.',
    help: 'Wrap it in `AsyncResource.bind`.',
    related: [relatedAt(read, 'the store is read here')],
    // A wrapped reference could no longer be removed by its name.
    repair: isInlineFunction(callback) ? byFix({ kind: 'bind-context', callback }) : undefined,
  });
}
