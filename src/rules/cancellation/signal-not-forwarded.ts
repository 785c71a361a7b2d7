import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { type Unforwarded, unforwardedSignalAt } from '../../analysis/signals/cancellable.js';
import { isUnnoticed } from '../../analysis/signals/signals.js';
import { calleeNameOf, quote } from '../../analysis/syntax/expressions.js';
import { syntaxFact } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { CANCELLING_WORD, FILE_WRITES } from '../../knowledge/signals.js';
import { relatedAlong, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const signalNotForwarded: Rule = {
  id: 'signal-not-forwarded',
  family: 'Cancellation',
  level: 'warn',
  slightIn: ['test'],
  summary: 'A signal is in scope, and a call that could be cancelled does not get it.',
  why: `The caller aborts, and the work goes on to its end all the same. A call accepts a signal by its type: as a
parameter, an option, or in an overload. A timeout's signal alone is not the caller's. A project function that takes no
signal but reaches such a call counts too.`,
  levels: `Only under the strict preset: a call that reaches only a load behind "if empty, fill", which runs once for
all callers, only the writing of a file, or a read that is several helpers away; one in a test; and a signal that shows
only in a type from elsewhere, if the file never names it.`,
  silentWhen: `The signal is passed in any form: spread, in a whole options object or a \`Request\`, or merged. The call
opts out with \`signal: undefined\` or \`null\`. It is clean-up, in a \`catch\`, a \`finally\` or an abort listener.
Several signals are in scope. The promise is cached or shared with other callers.`,
  repairs:
    '`fix` passes the signal to a call that accepts it; `migrate signals` threads it through the functions in between.',
  wrong: `export async function load(url: string, signal: AbortSignal): Promise<Response> {
  return await fetch(url);
}`,
  right: `export async function load(url: string, signal: AbortSignal): Promise<Response> {
  return await fetch(url, { signal });
}`,
  counterparts: { dotnet: ['CA2016', 'MA0040'] },
  visit: { [SyntaxKind.CallExpression]: checkCall },
};

function checkCall(call: ts.CallExpression, { facts, needsAll, report }: RuleContext): void {
  const file = call.getSourceFile();
  if (!speaksOfCancelling(file) && !needsAll(file)) return;
  const unforwarded = unforwardedSignalAt(facts, call);
  if (!unforwarded) return;
  const { signal, target, route, isSharedLoad } = unforwarded;
  const { fault, help } = wordingFor(unforwarded);
  const isSlight =
    isSharedLoad || !speaksOfCancelling(file) || isUnnoticed(signal) || endsInSlightFileAccess(facts, route);
  report({
    at: call,
    level: isSlight ? 'strict' : 'warn',
    problem: `${quote(call)} ${fault}, so it runs on after an abort.`,
    help,
    related: route ? [...relatedAlong(route), relatedAt(route.hit, 'this accepts a signal')] : [],
    repair: { by: route ? 'signals' : 'fix', remedy: { kind: 'forward-signal', signal, target } },
  });
}

/** An abort would leave half a file, and a read deep inside a helper is of one of its own small ones. */
function endsInSlightFileAccess(facts: Facts, route: Unforwarded['route']): boolean {
  if (!route || !apiOf(facts, route.hit)?.startsWith('node:fs')) return false;
  return route.length > 0 || FILE_WRITES.has(calleeNameOf(route.hit) ?? '');
}

const speaksOfCancelling = syntaxFact((file: ts.SourceFile): boolean => CANCELLING_WORD.test(file.text));

function wordingFor({ signal, target, route }: Unforwarded): { readonly fault: string; readonly help: string } {
  const name = `\`${signal.text}\``;
  if (route) {
    return {
      fault: `reaches ${quote(route.hit)}, which could be cancelled, but takes no signal`,
      help: `Give it a signal parameter, and pass ${name} down.`,
    };
  }
  const hasTimeout = 'slot' in target && target.slot.timeout !== undefined;
  if (hasTimeout) return { fault: `gets only a timeout, not ${name}`, help: 'Merge the two with `AbortSignal.any`.' };
  return { fault: `gets no signal, although it accepts ${name}`, help: 'Pass the signal on.' };
}
