import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { abortRegistrationOf } from '../../analysis/signals/clean-up.js';
import { isSignal, signalsInScope } from '../../analysis/signals/signals.js';
import {
  asMethodCall,
  calleeNameOf,
  hostCallOf,
  propertyOf,
  receiverOf,
  stringValueOf,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import { enclosingClass } from '../../analysis/syntax/functions.js';
import { throughConstant, variableOf } from '../../analysis/syntax/scope.js';
import { ancestorsOf, containerOf, contains, nodesIn } from '../../analysis/syntax/tree.js';
import { apiOf, functionOf } from '../../analysis/types/definitions.js';
import { LISTENER_REMOVALS } from '../../knowledge/platform.js';
import { mentions, type Rule } from '../rule.js';

export const abortListenerLeak: Rule = {
  id: 'abort-listener-leak',
  family: 'Cancellation',
  level: 'warn',
  summary: "An `abort` listener on a caller's signal that is never removed on success.",
  why: `A caller's signal often outlives many calls. Each one then leaves its listener behind, with all that the listener holds.
\`once: true\` is no cure, since it removes the listener only when the signal fires.`,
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
  appliesTo: mentions(/['"`]abort['"`]|addAbortListener/),
  visit: {
    [SyntaxKind.CallExpression](call, { facts, report }) {
      const registration = abortRegistrationOf(call);
      const isDroppedDisposable =
        calleeNameOf(call) === 'addAbortListener' &&
        destinationOf(call).kind === 'dropped' &&
        apiOf(facts, call)?.startsWith('node:events#');
      const source = registration ? receiverOf(registration) : isDroppedDisposable ? call.arguments[0] : undefined;
      const [, listener, options] = call.arguments;
      const signal = source && signalsInScope(facts, call).find(each => isSignal(source, each));
      if (
        !signal ||
        !listener ||
        (options && mayBindToSignal(options)) ||
        isRemovedOnSuccess(facts, unwrap(listener), containerOf(signal.declaration))
      )
        return;
      report({
        at: call,
        problem: `This listener stays on \`${signal.text}\` after the work has succeeded, so a long-lived signal gathers one for each call.`,
        help: 'Remove it when the work ends, in a `finally`.',
      });
    },
  },
};

function mayBindToSignal(options: ts.Node): boolean {
  const literal = throughConstant(options);
  return ts.isObjectLiteralExpression(literal)
    ? propertyOf(literal, 'signal') !== undefined || literal.properties.some(ts.isSpreadAssignment)
    : !ts.isBooleanLiteral(literal);
}

function isRemovedOnSuccess(facts: Facts, listener: ts.Node, owner: ts.Node): boolean {
  const variable = variableOf(listener);
  const scope = variable && contains(owner, variable) ? owner : (enclosingClass(owner) ?? owner.getSourceFile());
  const body = functionOf(facts, listener);
  return nodesIn(scope, SyntaxKind.CallExpression).some(call => {
    const [event, removed] = asMethodCall(call, LISTENER_REMOVALS)?.arguments ?? [];
    if (stringValueOf(event) !== 'abort' || removed?.getText() !== listener.getText()) return false;
    // A listener that removes itself does so on success only if something else calls it too.
    if (contains(body, call))
      return (
        nodesIn(scope, SyntaxKind.Identifier).filter(
          use => variable && variableOf(use) === variable && !contains(body, use),
        ).length > 2
      );
    return !ancestorsOf(call, scope).some(
      above => ts.isCatchClause(above) || asMethodCall(hostCallOf(above)?.call ?? scope, 'catch'),
    );
  });
}
