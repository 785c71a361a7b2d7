import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { signalsGivenIn } from '../../analysis/signals/signal-slots.js';
import { isSignal, type Signal, signalsInScope } from '../../analysis/signals/signals.js';
import { quote } from '../../analysis/syntax/expressions.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { byFix } from '../remedies.js';
import { mentions, type Rule, type RuleContext } from '../rule.js';

export const signalInCleanup: Rule = {
  id: 'signal-in-cleanup',
  family: 'Cancellation',
  level: 'warn',
  summary: "The caller's signal is passed to a call in `finally`.",
  why: 'After an abort the signal is already aborted, so the clean-up is skipped exactly when it is needed.',
  silentWhen: 'The clean-up gets a different signal, such as a timeout of its own, or only reads this one.',
  repairs: '`fix` takes the signal out of the call.',
  wrong: `declare function step(name: string, signal?: AbortSignal): Promise<void>;

export async function deploy(signal: AbortSignal): Promise<void> {
  try {
    await step('upload', signal);
  } finally {
    await step('unlock', signal);
  }
}`,
  right: `declare function step(name: string, signal?: AbortSignal): Promise<void>;

export async function deploy(signal: AbortSignal): Promise<void> {
  try {
    await step('upload', signal);
  } finally {
    await step('unlock');
  }
}`,
  counterparts: {},
  appliesTo: mentions('finally'),
  visit: { [SyntaxKind.TryStatement]: checkFinally },
};

function checkFinally({ finallyBlock }: ts.TryStatement, context: RuleContext): void {
  if (!finallyBlock) return;
  const signals = signalsInScope(context.facts, finallyBlock);
  if (signals.length === 0) return;
  for (const call of ownNodesIn(finallyBlock, SyntaxKind.CallExpression)) checkCall(call, signals, context);
}

function checkCall(call: ts.CallExpression, signals: readonly Signal[], { facts, report }: RuleContext): void {
  const value = call.arguments
    .flatMap(argument => signalsGivenIn(facts, argument))
    .find(given => signals.some(signal => isSignal(given, signal)));
  if (!value) return;
  if (!isPromise(facts, call)) return;
  report({
    at: call,
    problem:
      `${quote(call)} is clean-up but gets the caller's signal, ` +
      'so it is skipped exactly when the work was cancelled.',
    help: 'Leave the signal out, or give the clean-up a timeout of its own.',
    repair: byFix({ kind: 'drop-signal', call, value }),
  });
}
