import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isFreshPromise } from '../../analysis/flow/dropped-promises.js';
import { onlyListens } from '../../analysis/flow/listeners.js';
import { at, findPath, stepsAt, suspends } from '../../analysis/flow/paths.js';
import { destinationOf, isAwaitedOrReturned } from '../../analysis/flow/promise-flow.js';
import { consumingUsesOf } from '../../analysis/flow/promise-locals.js';
import { either, isPast } from '../../analysis/flow/searches.js';
import { isInPage, isInTest, onlyLogsRejections } from '../../analysis/runtime/realm.js';
import { canReject } from '../../analysis/summaries/rejection.js';
import { calleeOf, quote, unwrap } from '../../analysis/syntax/expressions.js';
import { hasAwait } from '../../analysis/syntax/functions.js';
import { usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { catchFor, statementOf, statementsOf } from '../../analysis/syntax/statements.js';
import { containerOf, contains } from '../../analysis/syntax/tree.js';
import { isLazy } from '../../analysis/types/promise-values.js';
import { byFix, type Repair } from '../remedies.js';
import { mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const lateAwait: Rule = {
  id: 'late-await',
  family: 'Fire and forget',
  level: 'warn',
  summary: 'A promise waits in a local, with no handler, while the function awaits something else.',
  why: `If it rejects during the other await, nothing is listening yet. The rejection counts as unhandled, which ends a
Node process even though both awaits stand in a \`try\`.`,
  levels: `Only under the strict preset in a test that starts work, drives it and then awaits it, unless it expects the
work to fail: an early rejection fails the run, as it should. So too in a page, where it is a line in the console.`,
  silentWhen: `The promise is joined with \`Promise.all\` or its kin first, gets a handler first, cannot reject, or is
lazy. It listens for an event that the other await triggers: \`events.once\`, \`waitFor…\`, or a \`new Promise\` that
wires listeners.`,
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
  appliesTo: mentions('await'),
  visit: { [SyntaxKind.VariableDeclaration]: checkVariable },
};

function checkVariable(variable: ts.VariableDeclaration, { facts, report }: RuleContext): void {
  const promise = variable.initializer && unwrap(variable.initializer);
  if (!promise || !calleeOf(promise)) return;
  if (!hasAwait(containerOf(variable))) return;
  if (destinationOf(promise).kind !== 'local') return;
  if (!usesOf(variable).some(isAwaitedOrReturned)) return;
  if (!isFreshPromise(facts, promise)) return;
  const uses = consumingUsesOf(facts, variable);
  if (!uses) return;

  const unless = either(isPast(uses), at(variable, ...uses));
  const path = findPath({ from: stepsAt(variable), via: suspends, to: at(...uses), unless });
  if (!path?.via) return;
  const otherWait = path.via.node;
  const firstUse = path.end.node;
  if (!isAwaitedOrReturned(firstUse)) return;
  if (isLazy(facts, promise)) return;
  if (onlyListens(facts, promise)) return;
  if (!canReject(facts, promise)) return;

  const isHarmless = isInTest(facts, promise) ? !catchFor(firstUse) : isInPage(facts, promise);
  const harm = onlyLogsRejections(facts, promise) ? '' : ' By default, Node then exits.';
  report({
    at: promise,
    level: isHarmless ? 'strict' : 'warn',
    problem:
      `If ${quote(promise)} rejects while something else is awaited, it has no handler yet, ` +
      `and counts as unhandled in spite of any \`try\`.${harm}`,
    help: 'Await both together with `Promise.all`, or start it later.',
    related: [relatedAt(otherWait, 'this is awaited first'), relatedAt(firstUse, 'it gets a handler only here')],
    repair: joinRepair(otherWait, firstUse),
  });
}

function joinRepair(otherWait: ts.Node, use: ts.Node): Repair | undefined {
  const awaits = adjacentAwaits(otherWait);
  return awaits.slice(1).some(wait => contains(wait, use)) ? byFix({ kind: 'join-awaits', awaits }) : undefined;
}

/** An await that is a whole statement, and those right after it that await promises which are already running. */
function adjacentAwaits(first: ts.Node): ts.AwaitExpression[] {
  const start = statementOf(first);
  const opening = start && wholeAwaitOf(start);
  if (!start || opening !== first) return [];
  const siblings = statementsOf(start.parent) ?? [];
  const awaits = [opening];
  for (const statement of siblings.slice(siblings.indexOf(start) + 1)) {
    const wait = wholeAwaitOf(statement);
    if (!wait || !variableOf(wait.expression)) break;
    awaits.push(wait);
  }
  return awaits;
}

/** The await of `await p;` or `const value = await p;`. */
function wholeAwaitOf(statement: ts.Statement): ts.AwaitExpression | undefined {
  const value = ts.isExpressionStatement(statement) ? statement.expression : soleInitializerOf(statement);
  return value && ts.isAwaitExpression(value) ? value : undefined;
}

function soleInitializerOf(statement: ts.Statement): ts.Node | undefined {
  if (!ts.isVariableStatement(statement)) return undefined;
  const [only, another] = statement.declarationList.declarations;
  return another ? undefined : only?.initializer;
}
