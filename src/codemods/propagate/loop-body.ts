import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { canFallOffTheEnd } from '../../analysis/flow/paths.js';
import { isBinary, isPrimitiveLiteral, withoutParentheses } from '../../analysis/syntax/expressions.js';
import { isAsync } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';
import { excludesPromise } from '../../analysis/types/promise-types.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { awaited } from '../editor/awaits.js';
import { type Edit, END, type Part, replace, sourceOf } from '../editor/edit.js';
import {
  asStatement,
  blockOf,
  contentsOf,
  indentFor,
  type Line,
  removeStatement,
  replaceStatement,
} from '../editor/statements.js';
import { indentOf, styleAt } from '../editor/style.js';
import { blockScopeVars } from './inlining.js';
import type { Iteration } from './iteration.js';
import { canBeResult, type LoopVariables } from './loop-variables.js';

/** All that one turn of a loop is written from. */
export interface Turn {
  readonly facts: Facts;
  readonly iteration: Iteration;
  readonly variables: LoopVariables;
}

export interface LoopBody {
  readonly lines: readonly Line[];
  /** Changes inside the callback's body, which the lines copy. */
  readonly edits: readonly Edit[];
}

/** A call of the callback or else its body, with each of its results handed to the loop. */
export function writeBody(turn: Turn, indent: string): LoopBody {
  const { inline } = turn.iteration;
  if (!inline) return { lines: consume(turn, awaitedCallOf(turn), true, indent), edits: [] };
  const { body } = inline;
  if (!ts.isBlock(body)) return { lines: handOver(turn, body, { from: indentOf(body), to: indent }), edits: [] };

  const edits = ownNodesIn(inline, SyntaxKind.ReturnStatement).map(statement => endTurnAt(turn, statement, body));
  const ending = canFallOffTheEnd(inline) ? handOverUndefined(turn, indent) : [];
  return { lines: [...contentsOf(body, indent), ...ending], edits: [...edits, ...blockScopeVars(inline)] };
}

function awaitedCallOf({ iteration, variables }: Turn): Part[] {
  const accumulator = iteration.method === 'reduce' ? [variables.result] : [];
  const offered = [...accumulator, variables.item, variables.index, variables.whole];
  const given = offered.slice(0, accumulator.length + iteration.arity);
  return ['await ', sourceOf(iteration.callback), `(${given.join(', ')})`];
}

function endTurnAt(turn: Turn, statement: ts.ReturnStatement, body: ts.Block): Edit {
  const shift = { from: indentOf(statement), to: indentFor(statement) };
  const { expression } = statement;
  const lines = expression ? handOver(turn, expression, shift) : handOverUndefined(turn, shift.to);
  const next: Line = [jump(turn, 'continue'), END];
  const isLast = statement === body.statements.at(-1);
  if (lines.length === 0)
    return isLast && body.statements.length > 1 ? removeStatement(statement) : replace(statement, next);
  return replaceStatement(statement, isLast ? lines : [...lines, next]);
}

function handOver(turn: Turn, result: ts.Node, shift: { readonly from: string; readonly to: string }): Line[] {
  const value = withoutParentheses(result);
  const isDiscarded = turn.iteration.method === 'forEach';
  if (isDiscarded && isPrimitiveLiteral(value)) return [];
  if (isResultAlready(turn, value)) return [];
  const source = sourceOf(value, { shift });
  const isAwaited = needsAwait(turn, value);
  const parts = isAwaited ? awaited(value, source) : asArgument(value, source);
  const isUnary = isAwaited || ts.isUnaryExpression(value);
  return consume(turn, isDiscarded ? asStatement(value, parts) : parts, isUnary, shift.to);
}

/** As the `total` of `return total` is, once the callback of `reduce` works on the result itself. */
function isResultAlready(turn: Turn, value: ts.Node): boolean {
  const { accumulator } = turn.iteration.parameters;
  if (!accumulator || variableOf(value) !== accumulator) return false;
  return canBeResult(accumulator) && !needsAwait(turn, value);
}

function handOverUndefined(turn: Turn, indent: string): Line[] {
  return turn.iteration.accumulation.takesNothing ? [] : consume(turn, ['undefined'], true, indent);
}

/** Only what the original callback already returned as a promise is awaited here; propagation awaits the rest. */
function needsAwait({ facts, iteration }: Turn, value: ts.Node): boolean {
  if (ts.isAwaitExpression(value)) return false;
  if (!isAsync(iteration.callback)) return !!iteration.accumulation.awaitsResults && isPromise(facts, value);
  if (isPromise(facts, value)) return true;
  return ts.isCallExpression(value) && !excludesPromise(facts, facts.typeOf(value));
}

function asArgument(value: ts.Node, source: Part): Part[] {
  return isBinary(value, SyntaxKind.CommaToken) ? ['(', source, ')'] : [source];
}

function consume(turn: Turn, value: readonly Part[], isUnary: boolean, indent: string): Line[] {
  const { accumulation, call } = turn.iteration;
  const { result, item, index } = turn.variables;
  const block = (lines: readonly Line[]): Part[] => blockOf(indent, styleAt(call).indent, lines);
  return accumulation.take({ value, isUnary, result, item, index, stop: jump(turn, 'break'), block });
}

function jump({ variables: { label } }: Turn, keyword: 'break' | 'continue'): string {
  return label ? `${keyword} ${label}` : keyword;
}
