import { SyntaxKind } from 'typescript/ast';
import { unforwardedSignalAt } from '../../analysis/signals/cancellable.js';
import { firstCallsOn } from '../../analysis/summaries/reach.js';
import { quote } from '../../analysis/syntax/expressions.js';
import { relatedAt, type Rule } from '../rule.js';

export const signalNotForwarded: Rule = {
  id: 'signal-not-forwarded',
  family: 'Cancellation',
  level: 'warn',
  summary: 'A signal is in scope, and a call that could be cancelled does not get it.',
  why: `The caller aborts, and the work goes on to its end all the same. A call accepts a signal by its type: as a parameter, an
option, or in an overload. A timeout's signal alone is not the caller's. A project function that takes no signal but reaches
such a call counts too.`,
  silentWhen: `The signal is passed in any form: spread, in a whole options object or a \`Request\`, or merged. The call opts out
with \`signal: undefined\` or \`null\`. It is clean-up, in a \`catch\`, a \`finally\` or an abort listener. Several signals are in
scope. The promise is cached or shared with other callers.`,
  repairs:
    '`fix` passes the signal to a call that accepts it; `migrate signals` threads it through the functions in between.',
  wrong: `export async function load(url: string, signal: AbortSignal): Promise<Response> {
  return await fetch(url);
}`,
  right: `export async function load(url: string, signal: AbortSignal): Promise<Response> {
  return await fetch(url, { signal });
}`,
  counterparts: { dotnet: ['CA2016', 'MA0040'] },
  visit: {
    [SyntaxKind.CallExpression](call, { facts, report }) {
      const unforwarded = unforwardedSignalAt(facts, call);
      if (!unforwarded) return;
      const { signal, target, route } = unforwarded;
      const hasTimeout = 'slot' in target && target.slot.timeout !== undefined;
      report({
        at: call,
        problem: `${quote(call)} ${route ? `reaches ${quote(route.hit)}, which could be cancelled, but takes no signal` : `gets ${hasTimeout ? 'only a timeout, not' : 'no signal, although it accepts'} \`${signal.text}\``}, so it runs on after an abort.`,
        help: route
          ? `Give it a signal parameter, and pass \`${signal.text}\` down.`
          : hasTimeout
            ? 'Merge the two with `AbortSignal.any`.'
            : 'Pass the signal on.',
        related: route
          ? [
              ...firstCallsOn(route).map(node => relatedAt(node, `through ${quote(node)}`)),
              relatedAt(route.hit, 'this accepts a signal'),
            ]
          : [],
        repair: { by: route ? 'signals' : 'fix', remedy: { kind: 'forward-signal', signal, target } },
      });
    },
  },
};
