import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import type { Facts } from '../facts.js';
import { destinationOf } from '../flow/promise-flow.js';
import { placeOf } from '../shared-state/places.js';
import { asPlainAssignment, calleeOf, isWritten, unwrap } from '../syntax/expressions.js';
import { usesOf, variableOf } from '../syntax/scope.js';
import { containerOf, isJavaScript, nodesIn, syntaxFact } from '../syntax/tree.js';
import { isPromise } from './promise-values.js';
import { isAny } from './types.js';

/**
 * In JavaScript nothing stops a variable that holds an awaited value from being given a promise. For an assignment that
 * does so, this is a place in another function that then takes the promise for the value.
 */
export function misreadingOf(facts: Facts, assignment: ts.BinaryExpression): ts.Node | undefined {
  const value = unwrap(assignment.right);
  if (!isJavaScript(assignment) || !asPlainAssignment(assignment) || !ts.isCallExpression(value)) return undefined;
  const variable = variableOf(assignment.left);
  const reading = variable && readingAsValueOf(variable);
  if (!reading || containerOf(reading) === containerOf(assignment)) return undefined;
  return givesPromise(facts, value) ? reading : undefined;
}

const readingAsValueOf = syntaxFact((variable: ts.Node): ts.Node | undefined => {
  const uses = usesOf(variable);
  if (!uses.some(isGivenAwaitedValue) || uses.some(use => destinationOf(use).kind === 'awaited')) return undefined;
  const members = uses.map(use => use.parent).filter(ts.isPropertyAccessExpression);
  return members.some(({ name }) => PROMISE_METHODS.has(name.text)) ? undefined : members[0];
});

function isGivenAwaitedValue(use: ts.Node): boolean {
  const value = isWritten(use) ? asPlainAssignment(use.parent)?.right : undefined;
  return value !== undefined && ts.isAwaitExpression(unwrap(value));
}

/** Where types say nothing, an `await` of the same function elsewhere in the file does. */
function givesPromise(facts: Facts, call: ts.CallExpression): boolean {
  if (isPromise(facts, call)) return true;
  const callee = placeOf(call.expression);
  return callee !== undefined && awaitedCalleesIn(call.getSourceFile()).has(callee) && isAny(facts.typeOf(call));
}

const awaitedCalleesIn = syntaxFact((file: ts.SourceFile): ReadonlySet<string | undefined> => {
  const callees = nodesIn(file, SyntaxKind.AwaitExpression).flatMap(wait => calleeOf(unwrap(wait.expression)) ?? []);
  return new Set(callees.map(placeOf));
});
