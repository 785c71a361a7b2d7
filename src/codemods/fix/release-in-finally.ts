import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Place } from '../../analysis/shared-state/places.js';
import { stateWritesAt } from '../../analysis/shared-state/view-state.js';
import { awaitsIn } from '../../analysis/syntax/functions.js';
import { boundBy, usesOf } from '../../analysis/syntax/scope.js';
import { statementOf, statementsOf } from '../../analysis/syntax/statements.js';
import { contains, ownNodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import type { Remedies } from '../../rules/remedies.js';
import { type Edit, LAYERS, type Part, replace, replaceRange, sourceBetween, sourceOf } from '../editor/edit.js';
import { blockOf, type Line, removeStatement } from '../editor/statements.js';
import { indentOf, startWithCommentsOf, styleAt } from '../editor/style.js';
import type { Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { onlyReads } from './races.js';

const BY_HAND = 'Move the release into a `finally` by hand.';

/** Wraps what lies between the taking and the release in a `try`, with the release as its `finally`. */
export function releaseInFinally(_planner: Planner, { taking, release }: Remedies['release-in-finally']): Plan {
  const taken = statementOf(taking);
  const released = statementOf(release);
  if (!taken || !released || !ts.isExpressionStatement(released)) {
    throw new Refusal(release, 'the release is no statement of its own', 'Move it into a `finally` by hand.');
  }
  return planFor(withCompanions(taken, released), release);
}

/** Where a guard is taken, and the statements that release it. */
interface Span {
  readonly taken: ts.Statement;
  readonly releases: readonly [ts.Statement, ...ts.Statement[]];
}

/** Flags that are raised together and lowered together go into one `finally`. */
function withCompanions(taken: ts.Statement, released: ts.Statement): Span {
  const takings = runAround(taken, statement => placeSetBy(statement, SyntaxKind.TrueKeyword) !== undefined);
  const places = takings.flatMap(statement => placeSetBy(statement, SyntaxKind.TrueKeyword) ?? []);
  const lowers = (statement: ts.Statement): boolean =>
    places.includes(placeSetBy(statement, SyntaxKind.FalseKeyword) ?? '');
  const [first, ...rest] = runAround(released, lowers);
  if (!first || rest.length === 0) return { taken, releases: [released] };
  return { taken: takings.at(-1) ?? taken, releases: [first, ...rest] };
}

function placeSetBy(statement: ts.Statement, value: SyntaxKind): Place | undefined {
  const [write, another] = ts.isExpressionStatement(statement) ? stateWritesAt(statement.expression) : [];
  return !another && write?.value.kind === value ? write.place : undefined;
}

/** A statement with its neighbours, as far as they pass a test and no comment stands between them. */
function runAround(statement: ts.Statement, test: (each: ts.Statement) => boolean): ts.Statement[] {
  const siblings = statementsOf(statement.parent) ?? [];
  const joinsPrevious = (index: number): boolean => {
    const [before, after] = [siblings[index - 1], siblings[index]];
    if (!before || !after || triviaBefore(after).trim() !== '') return false;
    return test(before) && test(after);
  };
  let start = indexOf(statement);
  let end = start + 1;
  while (joinsPrevious(start)) start--;
  while (joinsPrevious(end)) end++;
  return siblings.slice(start, end);
}

function planFor(span: Span, release: ts.Node): Plan {
  const { taken, releases } = span;
  const released = releases.at(-1) ?? releases[0];
  const next = statementAfter(taken);
  if (next && isOpenTryEndingIn(next, released)) {
    const addFinally = replace(next, [sourceOf(next), ...finallyClause(span)], LAYERS.wrapper);
    return { edits: [addFinally, ...releases.map(each => removeStatement(each))] };
  }

  const guarded = statementsBetween(taken, releases[0]);
  const [first] = guarded;
  if (!first) throw new Refusal(release, 'the taking and the release stand in different blocks', BY_HAND);
  if (guarded.some(hasReturn)) {
    throw new Refusal(release, 'a `return` in between keeps the guard, which may be meant', BY_HAND);
  }
  // A variable that is used after the release would be out of scope there, unless all that follows can move inside.
  const tail = isAnyUsedAfter(variablesOf(guarded), released) ? statementAfter(released) : undefined;
  if (tail && !isPlainLastReturn(tail)) {
    throw new Refusal(release, 'a variable declared before the release is used after it', BY_HAND);
  }
  return { edits: [wrapInTry(span, first, tail)] };
}

function isOpenTryEndingIn(statement: ts.Statement, last: ts.Statement): boolean {
  if (!ts.isTryStatement(statement) || statement.finallyBlock) return false;
  return statement.tryBlock.statements.at(-1) === last;
}

function hasReturn(statement: ts.Statement): boolean {
  return ownNodesIn(statement, SyntaxKind.ReturnStatement).length > 0;
}

function variablesOf(statements: readonly ts.Statement[]): ts.Node[] {
  return statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => [...declarationList.declarations])
    .flatMap(boundBy);
}

function isAnyUsedAfter(variables: readonly ts.Node[], statement: ts.Statement): boolean {
  const follows = (use: ts.Node): boolean => use.pos >= statement.end && contains(statement.parent, use);
  return variables.some(variable => usesOf(variable).some(follows));
}

/** Whether it makes no difference if a statement runs before the release. */
function isPlainLastReturn(statement: ts.Statement): boolean {
  if (!ts.isReturnStatement(statement) || statementAfter(statement)) return false;
  return onlyReads(statement) && awaitsIn(statement).length === 0;
}

/** The `try` takes all from `first` up to the release, and the `tail` after it. */
function wrapInTry(span: Span, first: ts.Statement, tail?: ts.Statement): Edit {
  const { taken, releases } = span;
  const [released] = releases;
  const unit = styleAt(taken).indent;
  const indent = indentOf(taken);
  const shift = { from: indent, to: indent + unit };
  // A comment on the line of the taking stays there, and one in front of the release goes inside.
  const start =
    first.getStart() -
    triviaBefore(first)
      .replace(/^[^\n]*\n/, '')
      .trimStart().length;
  const end = released.pos + triviaBefore(released).trimEnd().length;
  const lines: Line[] = [[sourceBetween(start, end, shift)]];
  if (tail) lines.push([sourceBetween(startWithCommentsOf(tail), tail.end, shift)]);
  const parts = ['try ', ...blockOf(indent, unit, lines), ...finallyClause(span)];
  return replaceRange(taken.getSourceFile(), start, (tail ?? releases.at(-1) ?? released).end, parts);
}

function finallyClause({ taken, releases }: Span): Part[] {
  const lines = releases.map(each => [each.getText()]);
  return [' finally ', ...blockOf(indentOf(taken), styleAt(taken).indent, lines)];
}

function triviaBefore(node: ts.Node): string {
  return node.getSourceFile().text.slice(node.pos, node.getStart());
}

const indexesIn = syntaxFact((block: ts.Node): ReadonlyMap<ts.Node, number> => {
  return new Map([...(statementsOf(block) ?? [])].map((statement, index) => [statement, index]));
});

function indexOf(statement: ts.Statement): number {
  return indexesIn(statement.parent).get(statement) ?? -1;
}

function statementAfter(statement: ts.Statement): ts.Statement | undefined {
  return statementsOf(statement.parent)?.[indexOf(statement) + 1];
}

/** Nothing unless the two stand in one block, in this order. */
function statementsBetween(earlier: ts.Statement, later: ts.Statement): ts.Statement[] {
  if (earlier.parent !== later.parent || earlier.pos >= later.pos) return [];
  const between: ts.Statement[] = [];
  for (let next = statementAfter(earlier); next && next !== later; next = statementAfter(next)) between.push(next);
  return between;
}
