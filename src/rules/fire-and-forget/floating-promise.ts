import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import {
  discardedOperandsOf,
  isFreshPromise,
  leavesPromiseOut,
  unownedWorkAt,
} from '../../analysis/flow/dropped-promises.js';
import { onlyListens } from '../../analysis/flow/listeners.js';
import { destinationOf, executorOf } from '../../analysis/flow/promise-flow.js';
import { consumingUsesOf, dropsOf } from '../../analysis/flow/promise-locals.js';
import { canReject } from '../../analysis/summaries/rejection.js';
import {
  alternativesOf,
  asMethodCall,
  asPlainAssignment,
  calleeOf,
  quote,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { couldBePromise, isLazy, isPromise } from '../../analysis/types/promise-values.js';
import { byAwaiting, byAwaitingAt, type Repair } from '../remedies.js';
import { relatedAt, type Report, type Rule, type RuleContext } from '../rule.js';
import { verdictOn, verdictOnList } from './floating-verdicts.js';

export const floatingPromise: Rule = {
  id: 'floating-promise',
  family: 'Fire and forget',
  level: 'error',
  summary: 'A promise that nothing awaits, returns, handles or hands on.',
  why: `The code after it runs before the work has finished, and a failure becomes an unhandled rejection, which ends a
Node process. This covers thenables, arrays of promises, a promise in a local that some path drops or in a tuple that is
only partly read, a \`.catch\` that always throws, \`void p\` directly in a \`try\` with a \`catch\`,
\`void p.finally(f)\`, and a lazy query that is dropped or voided and so never runs.`,
  levels: `An error where the code shows that its author counted on the result: it is a lazy query or a sleep; or it can
reject, and stands in a \`try\` that was written for it, right before an await or the end of the process, or alone in an
async function that awaits nothing. A \`try\` shows nothing if it is long, or awaits other work. Nor does what follows,
where the file drops that callee again and again, or a test does not usually await it. In a page it takes an await of
the same function, or a \`catch\` that does more than log. A warning for a call whose comment says that nobody is to
wait, and for other background work. Only under the strict preset, which makes all of them errors, where nothing is
lost: the call cannot reject and has finished when it returns, only waits for a gate, goes on in a \`.then\`, or stands
in a page or in a function that is not async; it stands in a synchronous test that mocks modules; it goes through a
throttle; it is the last statement of a program. So too a plain call in a page that is no request, and goes to a
package, the platform, a store's \`dispatch\`, or a function that the file drops again and again.`,
  silentWhen: `The promise has a rejection handler, is marked with a plain \`void\`, or goes to a field, collection or
parameter. It is only taken out of a collection. A builder returns its own receiver. The call answers through the
callback that it is given. The library table says that it is safe to float. It is a promise only because an \`any\`
picked that overload, or by a type assertion on a synchronous function.`,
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

function checkDeclaration({ name, initializer }: ts.VariableDeclaration, context: RuleContext): void {
  if (!initializer) return;
  if (ts.isArrayBindingPattern(name)) checkTuple(name, initializer, context);
  else checkLocal(initializer, context);
}

/** Teams that come from typescript-eslint want every floating promise to be an error. */
function reportFloating(finding: Report, { strict, report }: RuleContext): void {
  report(strict ? { ...finding, level: 'error' } : finding);
}

/** A value that goes nowhere. */
function checkDropped(node: ts.Node, context: RuleContext): void {
  const { facts } = context;
  const work = unownedWorkAt(facts, node);
  if (!work) return;
  const isList = work === 'array';
  const repair = isList ? byAwaitingAt(facts, node, { kind: 'join-array', list: node }) : byAwaiting(facts, node);
  reportFloating({ at: node, ...(isList ? verdictOnList(facts, node) : verdictOn(facts, node)), repair }, context);
}

/** `const [stream] = open()`, where the second element tells whether the opening worked. */
function checkTuple(pattern: ts.ArrayBindingPattern, initializer: ts.Node, context: RuleContext): void {
  const call = unwrap(initializer);
  if (!leavesPromiseOut(context.facts, pattern, call)) return;
  const problem = `${quote(call)} also gives a promise, which this pattern leaves out, so its failure goes unhandled.`;
  reportFloating(
    { at: call, level: 'warn', problem, help: 'Take it too, and await it or give it a `.catch`.' },
    context,
  );
}

/** A `void` that does not do what its author meant. */
function checkVoided(voided: ts.VoidExpression, promise: ts.Node, context: RuleContext): void {
  const { facts } = context;
  if (unownedWorkAt(facts, promise) !== 'promise') return;
  const handler = catchFor(voided);
  const problem = problemWithVoiding(facts, promise, handler);
  if (!problem) return;
  // `void` says that nobody is meant to wait, so only a query that never runs is sure to be a fault.
  const level = isLazy(facts, promise) ? 'error' : 'warn';
  const related = [relatedAt(handler, 'this catch does not see the failure')];
  const help = 'Await it, or give it a `.catch`.';
  reportFloating({ at: voided, level, problem, help, related, repair: byAwaiting(facts, promise) }, context);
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
  const { facts } = context;
  const calls = alternativesOf(value).filter(node => mayStartWork(facts, node));
  if (calls.length === 0) return;
  const { kind, by: variable } = destinationOf(value);
  if (kind !== 'local') return;
  const promise = calls.find(call => isPromise(facts, call) && isFreshPromise(facts, call));
  if (!promise) return;
  const consumers = consumingUsesOf(facts, variable);
  if (!consumers) return;
  const isUsed = consumers.length > 0;
  if (isUsed && !isNeededOnEveryPath(facts, promise, value)) return;
  const drops = dropsOf(facts, variable, value);
  if (drops.length === 0) return;

  const verdict = verdictOn(facts, promise);
  if (!isUsed) return reportFloating({ at: promise, ...verdict, repair: byAwaiting(facts, promise) }, context);
  const finding: Report = {
    at: promise,
    level: verdict.level === 'strict' ? 'strict' : 'warn',
    problem: `The promise of ${quote(promise)} is not awaited on every path, so the function can end before it has.`,
    help: 'Await it before the function returns, or give it a `.catch`.',
    related: drops.filter(ts.isReturnStatement).map(node => relatedAt(node, 'returns without waiting for it')),
    repair: byAwaitingBefore(facts, drops, promise, variable),
  };
  reportFloating(finding, context);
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
