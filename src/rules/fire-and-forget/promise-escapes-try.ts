import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { followsAwaitIn } from '../../analysis/flow/followers.js';
import type { Step } from '../../analysis/flow/graph.js';
import { always, at, entryOf, findPath, stepsAt } from '../../analysis/flow/paths.js';
import { either, isPast } from '../../analysis/flow/searches.js';
import { isInPage } from '../../analysis/runtime/realm.js';
import { stateWritesAt } from '../../analysis/shared-state/view-state.js';
import { canReject, isHandled } from '../../analysis/summaries/rejection.js';
import { isSettledByOthers } from '../../analysis/summaries/settlement.js';
import { alternativesOf, asMethodCall, isNullish, quote } from '../../analysis/syntax/expressions.js';
import { enclosingFunction, type FunctionNode, isAsync, isGenerator } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { catchFor, cleanUpFor, endsByThrowing, isAroundAwait, isConst } from '../../analysis/syntax/statements.js';
import { containerOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { functionCalledBy } from '../../analysis/types/definitions.js';
import { valueIs } from '../../analysis/types/library-table.js';
import { isAlwaysPromise, isNativePromise } from '../../analysis/types/promise-types.js';
import { isLazy, isPromise, isSettledAtOnce } from '../../analysis/types/promise-values.js';
import { returnTypeOfFunction } from '../../analysis/types/types.js';
import { LOG_METHODS } from '../../knowledge/conventions.js';
import { byFix, type Remedy } from '../remedies.js';
import { type Level, mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const promiseEscapesTry: Rule = {
  id: 'promise-escapes-try',
  family: 'Fire and forget',
  level: 'error',
  summary: '`return p` leaves a `try` or `using` scope before `p` has settled.',
  why: 'The `catch` never sees the failure, and a `finally` or disposal runs while the work is still going on.',
  levels: `A warning if the \`catch\` always throws, picks out some errors, or only logs and gives nothing. If the
\`try\` also awaits other work, such a \`catch\` is taken to be for that, and is shown only under the strict preset,
unless it wraps every error. So is one that just throws the same error again, a call of the function itself, a promise
that other code settles, and a page that only clears a busy flag after it has awaited its main work, or beside a promise
that cannot reject.`,
  silentWhen: `The function is not async and has only a \`catch\`, which guards the synchronous part on purpose. There
is no clean-up, and the promise has a handler of its own or cannot reject. The promise has already settled, as that of
\`Promise.resolve(value)\` or \`Promise.reject(error)\` has.`,
  repairs: '`fix` adds the `await`, and `async` to a function that already returns a promise.',
  wrong: `declare function download(): Promise<string>;

export async function page(): Promise<string> {
  try {
    return download();
  } catch {
    return 'offline';
  }
}`,
  right: `declare function download(): Promise<string>;

export async function page(): Promise<string> {
  try {
    return await download();
  } catch {
    return 'offline';
  }
}`,
  counterparts: { typescriptEslint: ['return-await'], dotnet: ['RCS1229', 'MA0100'] },
  appliesTo: mentions('try', 'using'),
  visit: { [SyntaxKind.ReturnStatement]: checkReturn },
};

function checkReturn(statement: ts.ReturnStatement, { facts, report }: RuleContext): void {
  const { expression } = statement;
  const fn = enclosingFunction(statement);
  if (!expression || !fn) return;
  // An async generator awaits what it returns.
  if (isGenerator(fn)) return;
  const cleanUp = cleanUpFor(statement);
  const handler = isAsync(fn) ? catchFor(statement) : undefined;
  if (!cleanUp && !handler) return;

  const escapes = (promise: ts.Node): boolean =>
    cleanUp ? outrunsCleanUp(facts, promise, fn) : bypassesCatch(facts, promise);
  const [promise, another] = alternativesOf(expression).filter(node => isPending(facts, node) && escapes(node));
  if (!promise) return;

  const consequence = cleanUp ? 'the clean-up runs before it has finished' : 'the `catch` does not see it reject';
  const remedy: Remedy = { kind: 'return-await', promise: another ? expression : promise };
  report({
    at: statement,
    level: cleanUp ? levelOfOutrunning(facts, cleanUp, promise) : handler && levelOfBypassing(facts, handler, promise),
    problem: `${quote(promise)} is returned without an await, so ${consequence}.`,
    help: 'Write `return await`.',
    related: [
      relatedAt(cleanUp, 'this clean-up runs too early') ?? relatedAt(handler, 'this catch does not see the failure'),
    ],
    repair: canBeAsync(facts, fn) ? byFix(remedy) : undefined,
  });
}

function levelOfBypassing(facts: Facts, handler: ts.CatchClause, promise: ts.Node): Level {
  if (addsNothing(facts, handler, promise)) return 'strict';
  const isUnfit = swallows(handler) || picksErrors(handler) || passesSameErrorOn(handler);
  // Such a `catch` was written for the awaits before, and does not suit this failure.
  if (isUnfit) return isAroundAwait(handler) ? 'strict' : 'warn';
  if (isAroundAwait(handler) && repeats(handler, promise)) return 'strict';
  return alwaysThrows(handler) ? 'warn' : 'error';
}

/** A `catch` that makes the same call is there for the steps before it. */
function repeats(handler: ts.CatchClause, promise: ts.Node): boolean {
  return ownNodesIn(handler, SyntaxKind.CallExpression).some(call => call.getText() === promise.getText());
}

/** With an await, a failure that callers get today would turn into nothing. */
function swallows({ block }: ts.CatchClause): boolean {
  return block.statements.every(statement => {
    if (ts.isReturnStatement(statement)) return !statement.expression || isNullish(statement.expression);
    return ts.isExpressionStatement(statement) && asMethodCall(statement.expression, LOG_METHODS) !== undefined;
  });
}

/** It deals with some errors, and throws the rest. */
function picksErrors(handler: ts.CatchClause): boolean {
  return endsByThrowing(handler) && ownNodesIn(handler, SyntaxKind.IfStatement).length > 0;
}

/** Callers get the same failure with or without the await. */
function passesSameErrorOn(handler: ts.CatchClause): boolean {
  const isSameError = ({ expression }: ts.ThrowStatement): boolean =>
    handler.variableDeclaration !== undefined && variableOf(expression) === handler.variableDeclaration;
  return alwaysThrows(handler) && ownNodesIn(handler, SyntaxKind.ThrowStatement).every(isSameError);
}

function alwaysThrows(handler: ts.CatchClause): boolean {
  return endsByThrowing(handler) && ownNodesIn(handler, SyntaxKind.ReturnStatement).length === 0;
}

/** A view that has awaited its main work may stop looking busy while a last step goes on, such as a toast. */
function levelOfOutrunning(facts: Facts, cleanUp: ts.Node, promise: ts.Node): Level {
  // The clean-up ends this function's part, such as sending a request whose reply other code takes in.
  if (ts.isAccessExpression(promise) || isSettledByOthers(facts, promise)) return 'strict';
  if (!ts.isBlock(cleanUp) || !isInPage(facts, promise) || !cleanUp.statements.every(endsBusyState)) return 'error';
  const isLastStep = followsAwaitIn(cleanUp.parent as ts.TryStatement, promise) || !canReject(facts, promise);
  return isLastStep ? 'strict' : 'error';
}

function endsBusyState(statement: ts.Statement): boolean {
  const writes = ts.isExpressionStatement(statement) ? stateWritesAt(statement.expression) : [];
  return writes.length > 0 && writes.every(({ value }) => value.kind === SyntaxKind.FalseKeyword);
}

/** A `catch` that only passes the error on, or that the function has run already in its call of itself. */
function addsNothing(facts: Facts, handler: ts.CatchClause, promise: ts.Node): boolean {
  if (functionCalledBy(facts, promise) === enclosingFunction(promise)) return true;
  return handler.block.statements.length === 1 && passesSameErrorOn(handler);
}

/** A plain function hands a lazy query on without starting it. */
function outrunsCleanUp(facts: Facts, promise: ts.Node, fn: FunctionNode): boolean {
  return isAsync(fn) || !isLazy(facts, promise);
}

function bypassesCatch(facts: Facts, promise: ts.Node): boolean {
  return !isHandled(facts, promise) && canReject(facts, promise);
}

function isPending(facts: Facts, node: ts.Node): boolean {
  if (!isPromise(facts, node)) return false;
  if (valueIs(facts, node, 'safe-to-float')) return false;
  return !isSettledAtOnce(facts, node) && !isAlreadyAwaited(node);
}

function isAlreadyAwaited(promise: ts.Node): boolean {
  const variable = variableOf(promise);
  if (!variable) return false;
  const isOwn = ts.isVariableDeclaration(variable) && containerOf(variable) === containerOf(promise);
  const start = isOwn && isConst(variable) ? stepsAt(variable) : entryOf(containerOf(promise));
  const awaitsIt = ({ node }: Step): boolean => ts.isAwaitExpression(node) && variableOf(node.expression) === variable;
  return !findPath({ from: start, to: at(promise), unless: either(isPast([promise]), awaitsIt), throws: always });
}

/** Whether a function is async, or can become so with no change that its callers would see. */
function canBeAsync(facts: Facts, fn: FunctionNode): boolean {
  if (isAsync(fn)) return true;
  if (ts.isAccessorDeclaration(fn)) return false;
  const returned = returnTypeOfFunction(facts, fn);
  return returned !== undefined && isAlwaysPromise(facts, returned) && isNativePromise(facts, returned);
}
