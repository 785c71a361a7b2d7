import * as ts from 'typescript/ast';
import { asPlainAssignment, withoutParentheses } from '../../analysis/syntax/expressions.js';
import { catchFor, cleanUpFor, statementsOf } from '../../analysis/syntax/statements.js';
import { containerOf, isJavaScript } from '../../analysis/syntax/tree.js';
import { END, type Part, sourceOf } from '../editor/edit.js';
import type { Line } from '../editor/statements.js';
import { Refusal } from '../plan/refusal.js';
import { isDeclaredAlone, keywordFor } from '../propagate/variables.js';

/** A variable that is not declared yet: a handler's parameter, the statement's own variable, or a new name. */
export type NewVariable = ts.ParameterDeclaration | ts.VariableDeclaration | string;

/** Where the value of a pipeline, or of its first links, has to go. */
export type Sink =
  /** `isLast`: nothing follows in the function. `isGuarded`: inside a `try`, where a promise must be awaited first. */
  | { readonly kind: 'return'; readonly isLast: boolean; readonly isGuarded: boolean }
  | { readonly kind: 'discard' }
  | { readonly kind: 'assign'; readonly target: string }
  /** `isReused`: later values are assigned to the variable too. */
  | { readonly kind: 'declare'; readonly variable: NewVariable; readonly value: ts.Node; readonly isReused?: boolean };

export const DISCARD: Sink = { kind: 'discard' };

const STARTS_WITH_CONST_OR_LET = /^(?:const|let)\b/;

/** The sink of a pipeline, given with the `await` and the parentheses around it. */
export function sinkOf(whole: ts.Node): Sink {
  const { parent } = whole;
  if (ts.isArrowFunction(parent)) return { kind: 'return', isLast: true, isGuarded: false };
  if (ts.isReturnStatement(parent))
    return { kind: 'return', isLast: endsItsFunction(parent), isGuarded: isGuarded(whole) };
  const sink = isAwaited(whole) ? sinkOfAwaited(whole) : undefined;
  if (sink) return sink;
  const advice = 'Put its result in a constant first, and run this again.';
  throw new Refusal(whole, 'the chain stands in the middle of an expression', advice);
}

function sinkOfAwaited(whole: ts.Node): Sink | undefined {
  const { parent } = whole;
  if (ts.isExpressionStatement(parent)) return DISCARD;
  if (ts.isVariableDeclaration(parent))
    return canBeRedeclared(parent) ? { kind: 'declare', variable: parent, value: whole } : undefined;
  const assignment = asPlainAssignment(parent);
  if (!assignment || !ts.isExpressionStatement(assignment.parent)) return undefined;
  return ts.isIdentifier(assignment.left) ? { kind: 'assign', target: assignment.left.text } : undefined;
}

function canBeRedeclared(variable: ts.VariableDeclaration): boolean {
  return isDeclaredAlone(variable) && STARTS_WITH_CONST_OR_LET.test(variable.parent.getText());
}

function endsItsFunction(statement: ts.ReturnStatement): boolean {
  const fn = containerOf(statement);
  if (!ts.isFunctionLikeDeclaration(fn) || statement.parent !== fn.body) return false;
  return statementsOf(statement.parent)?.at(-1) === statement;
}

export function isAwaited(whole: ts.Node): boolean {
  return ts.isAwaitExpression(withoutParentheses(whole));
}

/** Whether a `catch`, a `finally` or a `using` of the same function covers a node. */
export function isGuarded(node: ts.Node): boolean {
  return catchFor(node) !== undefined || cleanUpFor(node) !== undefined;
}

/** The same sink for statements that are put inside a `try`. */
export function guarded(sink: Sink): Sink {
  return sink.kind === 'return' ? { ...sink, isGuarded: true } : sink;
}

/** Only a `return` outside any `try` can take a promise as it is. */
export function takesPromise(sink: Sink): boolean {
  return sink.kind === 'return' && !sink.isGuarded;
}

/** The statement that gives a value to a sink. */
export function deliver(sink: Sink, value: readonly Part[]): Line {
  return [...openingOf(sink), ...value, END];
}

function openingOf(sink: Sink): Part[] {
  if (sink.kind === 'return') return ['return '];
  if (sink.kind === 'discard') return [];
  if (sink.kind === 'assign') return [`${sink.target} = `];
  const { variable } = sink;
  if (typeof variable === 'string') return [`const ${variable} = `];
  return [
    `${sink.isReused ? 'let' : keywordFor([variable])} `,
    sourceOf(variable.name),
    `${writtenAnnotationOf(variable)} = `,
  ];
}

export function writtenAnnotationOf(variable: NewVariable): string {
  if (typeof variable === 'string' || !variable.type || isJavaScript(variable)) return '';
  return `: ${variable.type.getText()}`;
}
