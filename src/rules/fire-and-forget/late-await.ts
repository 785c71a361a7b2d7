import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isFreshPromise } from '../../analysis/flow/dropped-promises.js';
import { onlyListens } from '../../analysis/flow/listeners.js';
import { at, findPath, stepsAt, suspends } from '../../analysis/flow/paths.js';
import { destinationOf, finalDestinationOf } from '../../analysis/flow/promise-flow.js';
import { consumingUsesOf } from '../../analysis/flow/promise-locals.js';
import { canReject } from '../../analysis/summaries/rejection.js';
import { calleeOf, quote, unwrap } from '../../analysis/syntax/expressions.js';
import { hasAwait } from '../../analysis/syntax/functions.js';
import { usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { statementOf, statementsOf } from '../../analysis/syntax/statements.js';
import { containerOf, contains } from '../../analysis/syntax/tree.js';
import { isLazy } from '../../analysis/types/promise-values.js';
import { byFix } from '../remedies.js';
import { mentions, relatedAt, type Rule } from '../rule.js';

export const lateAwait: Rule = {
  id: 'late-await',
  family: 'Fire and forget',
  level: 'warn',
  summary: 'A promise waits in a local, with no handler, while the function awaits something else.',
  why: `If it rejects during the other await, nothing is listening yet. Node reports an unhandled rejection and exits, even
though both awaits stand in a \`try\`.`,
  silentWhen: `The promise is joined with \`Promise.all\` or its kin first, gets a handler first, cannot reject, or is lazy. It
listens for an event that the other await triggers: \`events.once\`, \`waitFor…\`, or a \`new Promise\` that wires listeners.`,
  repairs: '`fix` joins adjacent awaits with `Promise.all`.',
  wrong: `declare function load(table: string): Promise<string>;

export async function catalogue(): Promise<string> {
  const stock = load('stock');
  const prices = await load('prices');
  return prices + await stock;
}`,
  right: `declare function load(table: string): Promise<string>;

export async function catalogue(): Promise<string> {
  const [stock, prices] = await Promise.all([load('stock'), load('prices')]);
  return prices + stock;
}`,
  counterparts: {},
  appliesTo: mentions(/\bawait\b/),
  visit: {
    [SyntaxKind.VariableDeclaration](variable, { facts, report }) {
      const promise = variable.initializer && unwrap(variable.initializer);
      if (!promise || !calleeOf(promise) || !hasAwait(containerOf(variable)) || destinationOf(promise).kind !== 'local')
        return;
      if (!usesOf(variable).some(use => ['awaited', 'returned'].includes(finalDestinationOf(use).kind))) return;
      const uses = isFreshPromise(facts, promise) ? consumingUsesOf(facts, variable) : undefined;
      const path =
        uses && findPath({ from: stepsAt(variable), via: suspends, to: at(...uses), unless: at(variable, ...uses) });
      if (!path?.via || !['awaited', 'returned'].includes(finalDestinationOf(path.end.node).kind)) return;
      if (isLazy(facts, promise) || onlyListens(facts, promise) || !canReject(facts, promise)) return;

      const awaits = adjacentAwaits(path.via.node);
      report({
        at: promise,
        problem: `If ${quote(promise)} rejects while something else is awaited, it has no handler yet, and Node exits in spite of any \`try\`.`,
        help: 'Await both together with `Promise.all`, or start it later.',
        related: [
          relatedAt(path.via.node, 'this is awaited first'),
          relatedAt(path.end.node, 'it gets a handler only here'),
        ],
        repair: awaits.slice(1).some(wait => contains(wait, path.end.node))
          ? byFix({ kind: 'join-awaits', awaits })
          : undefined,
      });
    },
  },
};

/** An await that is a whole statement, and those right after it that await promises which are already running. */
function adjacentAwaits(first: ts.Node): ts.AwaitExpression[] {
  const start = statementOf(first);
  const siblings = (start && statementsOf(start.parent)) ?? [];
  const awaits: ts.AwaitExpression[] = [];
  for (const statement of start ? siblings.slice(siblings.indexOf(start)) : []) {
    const [only, another] = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
    const wait = ts.isExpressionStatement(statement) ? statement.expression : another ? undefined : only?.initializer;
    if (!wait || !ts.isAwaitExpression(wait) || (awaits.length === 0 ? wait !== first : !variableOf(wait.expression)))
      break;
    awaits.push(wait);
  }
  return awaits;
}
