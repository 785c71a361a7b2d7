import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Answer, type Endings, outcomeOf, type Step, stepsAmong } from '../../analysis/callbacks/endings.js';
import { isCaughtError } from '../../analysis/callbacks/error-first.js';
import type { Branch } from '../../analysis/callbacks/error-split.js';
import { expressionOf } from '../../analysis/callbacks/last-acts.js';
import { valueFieldOf } from '../../analysis/callbacks/operations.js';
import type { Facts } from '../../analysis/facts.js';
import { isBinary, isNullish, quote, stringValueOf, unwrap } from '../../analysis/syntax/expressions.js';
import { isReassigned, variableOf } from '../../analysis/syntax/scope.js';
import { ancestorsOf, contains } from '../../analysis/syntax/tree.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { isAny, isObjectLike, membersOf } from '../../analysis/types/types.js';
import { Refusal } from '../plan/refusal.js';

// What a call of the callback comes to: a `throw`, a `return`, or one of the two.

/** Whether an expression that is given as the error is sure to be truthy. */
export function isSurelyError(facts: Facts, expression: ts.Node): boolean {
  const node = unwrap(expression);
  if (ts.isNewExpression(node) || ts.isObjectLiteralExpression(node) || stringValueOf(node)) return true;
  if (isCaughtError(node) || isTestedAbove(node)) return true;
  // The type of a variable may leave out `null` for no better reason than loose compiler options.
  if (!ts.isCallExpression(node)) return false;
  return membersOf(facts, facts.typeOf(node)).every(type => !isAny(type) && isObjectLike(type));
}

function isTestedAbove(use: ts.Node): boolean {
  const variable = variableOf(use);
  if (!variable || isReassigned(variable)) return false;
  return ancestorsOf(use)
    .filter(ts.isIfStatement)
    .some(above => contains(above.thenStatement, use) && variableOf(firstConditionOf(above.expression)) === variable);
}

/** The `a` of `a && b`. */
function firstConditionOf(node: ts.Node): ts.Node {
  const isConjunction = ts.isBinaryExpression(node) && isBinary(node, SyntaxKind.AmpersandAmpersandToken);
  return isConjunction ? firstConditionOf(node.left) : node;
}

/** Refuses an error that comes with a value, unless that is the missing value of the step that failed. */
export function requireErrorAlone({ call, error, value }: Answer, endings: Endings): void {
  if (!error || !value || isNullish(value)) return;
  const source = stepsAmong(endings)
    // A child process that fails still has its output.
    .filter(step => !valueFieldOf(step.operation))
    .map(outcomeOf)
    .find(outcome => outcome.error && outcome.error === variableOf(error));
  if (source?.value && variableOf(firstConditionOf(value)) === source.value) return;
  throw new Refusal(call, `${quote(call)} may give a value along with an error, and a promise holds only one of them`);
}

export function requireNoPromiseAsValue(facts: Facts, { call, value }: Answer): void {
  if (call.arguments[1] !== value || !value || !isPromise(facts, value)) return;
  throw new Refusal(call, `${quote(call)} hands over a promise, which an async function would wait for`);
}

/** The answer that is all that a branch does. */
export function soleAnswerOf({ pieces }: Branch, endings: Endings): Answer | undefined {
  const [piece, another] = pieces;
  const ending = piece && !another ? endings.get(expressionOf(piece) ?? piece) : undefined;
  return ending?.kind === 'answer' ? ending : undefined;
}

/** Whether a branch does nothing but fail with the step's error, as an `await` does by itself. */
export function onlyPassesErrorOn(failure: Branch, step: Step, endings: Endings): boolean {
  const [piece] = failure.pieces;
  const answer = soleAnswerOf(failure, endings);
  if (answer) requireErrorAlone(answer, endings);
  const thrown = piece && ts.isThrowStatement(piece) ? piece.expression : answer?.error;
  return thrown !== undefined && variableOf(thrown) === outcomeOf(step).error;
}

/** The answer of a branch that does nothing but succeed. */
export function soleSuccessOf(success: Branch, step: Step, endings: Endings): Answer | undefined {
  const answer = soleAnswerOf(success, endings);
  if (!answer || answer.rejects) return undefined;
  const { error } = outcomeOf(step);
  return !answer.error || (error && variableOf(answer.error) === error) ? answer : undefined;
}

export function onlyPassesValueOn(success: Branch, step: Step, endings: Endings): boolean {
  if (valueFieldOf(step.operation)) return false;
  const given = soleSuccessOf(success, step, endings)?.value;
  const { value } = outcomeOf(step);
  return given !== undefined && value !== undefined && ts.isIdentifier(given) && variableOf(given) === value;
}
