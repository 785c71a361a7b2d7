import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { discardedOperandsOf, unownedWorkAt } from '../../analysis/flow/dropped-promises.js';
import { canReject } from '../../analysis/summaries/rejection.js';
import { quote } from '../../analysis/syntax/expressions.js';
import { isLazy } from '../../analysis/types/promise-values.js';
import type { Rule, RuleContext } from '../rule.js';

export const detachedRejection: Rule = {
  id: 'detached-rejection',
  family: 'Fire and forget',
  level: 'strict',
  summary: '`void p`, where `p` can reject.',
  why: `\`void\` tells a reader that nobody waits. It does not handle a failure: the rejection still ends a Node
process.`,
  silentWhen: "The promise has a rejection handler, or its callee's visible body cannot reject.",
  wrong: `declare function refresh(): Promise<void>;

export function onFocus(): void {
  void refresh();
}`,
  right: `declare function refresh(): Promise<void>;

export function onFocus(): void {
  refresh().catch(console.error);
}`,
  counterparts: { typescriptEslint: ['no-floating-promises'] },
  visit: { [SyntaxKind.VoidExpression]: checkVoided },
};

function checkVoided(voided: ts.VoidExpression, { facts, report }: RuleContext): void {
  const promise = discardedOperandsOf(voided.expression).find(operand => leavesRejection(facts, operand));
  if (!promise) return;
  report({
    at: voided,
    problem: `${quote(promise)} can reject, and \`void\` leaves that rejection unhandled.`,
    help: 'Give it a `.catch`.',
  });
}

function leavesRejection(facts: Facts, operand: ts.Node): boolean {
  if (!unownedWorkAt(facts, operand)) return false;
  // A lazy query never starts, which is for `floating-promise` to report.
  if (isLazy(facts, operand)) return false;
  return canReject(facts, operand);
}
