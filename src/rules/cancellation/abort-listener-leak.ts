import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { mayBindToSignal } from '../../analysis/callbacks/registrations.js';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { callsPlatform } from '../../analysis/runtime/platform-calls.js';
import { abortRegistrationOf } from '../../analysis/signals/clean-up.js';
import { isGivenSignalField } from '../../analysis/signals/signal-fields.js';
import { isSignal, signalsInScope } from '../../analysis/signals/signals.js';
import { asMethodCall, hostCallOf, receiverOf, stringValueOf, unwrap } from '../../analysis/syntax/expressions.js';
import { enclosingClass } from '../../analysis/syntax/functions.js';
import { usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { ancestorsOf, containerOf, contains, nodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { functionOf } from '../../analysis/types/definitions.js';
import { ADD_ABORT_LISTENER, LISTENER_REMOVALS } from '../../knowledge/platform.js';
import { groupBy } from '../../support/collections.js';
import type { Rule, RuleContext } from '../rule.js';

export const abortListenerLeak: Rule = {
  id: 'abort-listener-leak',
  family: 'Cancellation',
  level: 'warn',
  slightIn: ['page', 'test'],
  summary: "An `abort` listener on a caller's signal that is never removed on success.",
  why: `A caller's signal often outlives many calls. Each one then leaves its listener behind, with all that the
listener holds. \`once: true\` is no cure, since it removes the listener only when the signal fires. A signal that
an object was given and keeps in a field counts too.`,
  levels:
    'Only under the strict preset in a page or a test, where a signal is made for one action and goes away with it.',
  silentWhen: 'The listener is removed, disposed, or bound to another signal. The controller is local.',
  wrong: `declare const job: { finished(): Promise<void>; stop(): void };

export async function run(signal: AbortSignal): Promise<void> {
  signal.addEventListener('abort', () => job.stop(), { once: true });
  await job.finished();
}`,
  right: `declare const job: { finished(): Promise<void>; stop(): void };

export async function run(signal: AbortSignal): Promise<void> {
  const stop = (): void => job.stop();
  signal.addEventListener('abort', stop);
  try {
    await job.finished();
  } finally {
    signal.removeEventListener('abort', stop);
  }
}`,
  counterparts: {},
  visit: { [SyntaxKind.CallExpression]: checkRegistration },
};

function checkRegistration(call: ts.CallExpression, { facts, report }: RuleContext): void {
  const [, listener, options] = call.arguments;
  if (!listener) return;
  const source = signalListenedTo(facts, call);
  if (!source) return;
  const signal = signalsInScope(facts, call).find(each => isSignal(source, each));
  if (!signal && !isGivenSignalField(facts, source)) return;
  if (mayBindToSignal(options)) return;
  if (isRemovedOnSuccess(facts, unwrap(listener), containerOf(signal?.declaration ?? call))) return;
  report({
    at: call,
    problem:
      `This listener stays on \`${signal?.text ?? source.getText()}\` after the work has succeeded, ` +
      'so a long-lived signal gathers one for each call.',
    help: 'Remove it when the work ends, in a `finally`.',
  });
}

/** The `signal` of `signal.addEventListener('abort', …)`, or of an `addAbortListener(signal, …)` never disposed. */
function signalListenedTo(facts: Facts, call: ts.CallExpression): ts.Node | undefined {
  const registration = abortRegistrationOf(call);
  if (registration) return receiverOf(registration);
  if (destinationOf(call).kind !== 'dropped') return undefined;
  return callsPlatform(facts, call, ADD_ABORT_LISTENER) ? call.arguments[0] : undefined;
}

/** `owner` is the function that was given the signal. */
function isRemovedOnSuccess(facts: Facts, listener: ts.Node, owner: ts.Node): boolean {
  const scope = scopeOf(listener, owner);
  const body = functionOf(facts, listener);
  const removals = removalsIn(scope).get(listener.getText()) ?? [];
  return removals.some(removal =>
    // A listener that removes itself does so on success only if something else calls it too.
    contains(body, removal) ? hasFurtherUse(listener, body) : !runsOnlyOnFailure(removal, scope),
  );
}

/** The code that could name a listener in order to remove it. */
function scopeOf(listener: ts.Node, owner: ts.Node): ts.Node {
  const variable = variableOf(listener);
  if (variable && contains(owner, variable)) return owner;
  return enclosingClass(owner) ?? owner.getSourceFile();
}

/** The calls that remove an `abort` listener, by the text that names the listener. */
const removalsIn = syntaxFact((scope: ts.Node): ReadonlyMap<string | undefined, readonly ts.Node[]> => {
  const removals = nodesIn(scope, SyntaxKind.CallExpression)
    .filter(call => asMethodCall(call, LISTENER_REMOVALS))
    .filter(call => stringValueOf(call.arguments[0]) === 'abort');
  return groupBy(removals, call => call.arguments[1]?.getText());
});

function runsOnlyOnFailure(node: ts.Node, scope: ts.Node): boolean {
  return ancestorsOf(node, scope).some(above => ts.isCatchClause(above) || isCatchCallback(above));
}

function isCatchCallback(node: ts.Node): boolean {
  const host = hostCallOf(node);
  return host !== undefined && asMethodCall(host.call, 'catch') !== undefined;
}

/** Whether a listener is used outside its own body by more than its registration. */
function hasFurtherUse(listener: ts.Node, body: ts.Node | undefined): boolean {
  const variable = variableOf(listener);
  return variable !== undefined && usesOf(variable).some(use => use !== listener && !contains(body, use));
}
