import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { alternativesOf, isNullish, quote } from '../../analysis/syntax/expressions.js';
import { awaitsIn, enclosingFunction, returnedBy } from '../../analysis/syntax/functions.js';
import { usesOf } from '../../analysis/syntax/scope.js';
import { catchFor, cleanUpFor, endsByThrowing } from '../../analysis/syntax/statements.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';
import { isNullishType, isObjectLike, membersOf } from '../../analysis/types/types.js';
import { ERROR_PROPERTIES } from '../../knowledge/built-ins.js';
import type { Problem } from '../../rules/engine/run-rules.js';
import { doubt, type Risk } from './risk.js';

// `return await` hands a failure to a `catch` that has never had it. Why that is not safe, if it is not.

const AWAIT_OR_MOVE =
  'Write `return await` if the `catch` is meant for this failure too, or else return after the `try`.';

export function riskOfReturnAwait(facts: Facts, { at, level }: Problem, promise: ts.Node): Risk | undefined {
  if (level === 'warn') {
    const reason = 'callers get this failure today, and nothing shows that the `catch` would serve them better';
    return doubt(at, reason, AWAIT_OR_MOVE);
  }
  const handler = catchFor(promise);
  if (!handler) return undefined;
  return (
    goesOnToOtherWork(handler, promise) ??
    expectsOtherErrors(handler) ??
    givesRecordOfFailure(handler) ??
    givesOtherResult(facts, handler, promise)
  );
}

function goesOnToOtherWork(handler: ts.CatchClause, promise: ts.Node): Risk | undefined {
  const [step] = awaitsIn(handler);
  if (!step) return undefined;
  return doubt(
    step,
    `the \`catch\` would go on to ${quote(step.expression)} when ${quote(promise)} fails`,
    AWAIT_OR_MOVE,
  );
}

/** `error.response.status` throws for an error of any other kind. */
function expectsOtherErrors({ variableDeclaration }: ts.CatchClause): Risk | undefined {
  const fields = (variableDeclaration ? usesOf(variableDeclaration) : []).map(({ parent }) => parent);
  const field = fields.find(each => isUncommonField(each) && isReadWithoutTest(each));
  return (
    field && doubt(field, `the \`catch\` reads into ${quote(field)}, which this failure may not have`, AWAIT_OR_MOVE)
  );
}

function isUncommonField(node: ts.Node): boolean {
  return ts.isPropertyAccessExpression(node) && !ERROR_PROPERTIES.has(node.name.text);
}

function isReadWithoutTest(field: ts.Node): boolean {
  return ts.isAccessExpression(field.parent) && !field.parent.questionDotToken;
}

/** Callers that catch the rejection today would take `{ ok: false }` for an answer. */
function givesRecordOfFailure(handler: ts.CatchClause): Risk | undefined {
  const results = ownNodesIn(handler, ts.SyntaxKind.ReturnStatement).flatMap(({ expression }) => expression ?? []);
  const record = results.flatMap(alternativesOf).find(isFilledRecord);
  return (
    record &&
    doubt(record, 'callers would get a record in place of this failure, and may not look into it', AWAIT_OR_MOVE)
  );
}

function isFilledRecord(value: ts.Node): boolean {
  return ts.isObjectLiteralExpression(value) && value.properties.length > 0;
}

/** Callers have only ever seen the promise's result, whatever the function's type allows. */
function givesOtherResult(facts: Facts, handler: ts.CatchClause, promise: ts.Node): Risk | undefined {
  const fn = enclosingFunction(promise);
  const result = facts.checker.getAwaitedType(facts.typeOf(promise));
  if (!fn || !result || cleanUpFor(promise) || endsByThrowing(handler)) return undefined;
  if (membersOf(facts, result).some(isNullishType)) return undefined;
  const fallbacks = returnedBy(fn)
    .filter(value => value.pos >= handler.pos)
    .flatMap(alternativesOf);
  const isOther = (value: ts.Node): boolean => {
    if (isNullish(value)) return true;
    const type = facts.checker.getAwaitedType(facts.typeOf(value));
    return type !== undefined && isObjectLike(type) && !facts.checker.isTypeAssignableTo(type, result);
  };
  const other = fallbacks.length === 0 ? handler : fallbacks.find(isOther);
  return other && doubt(other, 'callers would get another kind of result in place of this failure', AWAIT_OR_MOVE);
}
