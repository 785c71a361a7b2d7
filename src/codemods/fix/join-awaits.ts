import * as ts from 'typescript/ast';
import { boundBy, isReassigned } from '../../analysis/syntax/scope.js';
import { statementOf } from '../../analysis/syntax/statements.js';
import type { Remedies } from '../../rules/remedies.js';
import { type Edit, END, joinParts, type Part, replaceRange, sourceOf } from '../editor/edit.js';
import { indentOf } from '../editor/style.js';
import type { Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

/** `const a = await x; const b = await y;` becomes `const [a, b] = await Promise.all([x, y]);`. */
export function joinAwaits(planner: Planner, { awaits }: Remedies['join-awaits']): Plan {
  const [first] = awaits;
  if (!first) return {};
  return { requires: [planner.change('join awaits', first, () => ({ edits: [joined(first, awaits)] }))] };
}

function joined(first: ts.Node, awaits: readonly ts.AwaitExpression[]): Edit {
  const statements = awaits.flatMap(wait => statementOf(wait) ?? []);
  const variables = awaits.map(({ parent }) => (ts.isVariableDeclaration(parent) ? parent : undefined));
  if (variables.some(variable => variable?.type) || statements.some(isSpecialDeclaration)) {
    const reason = 'one of the variables has a written type, or is no plain `const` or `let`';
    throw new Refusal(first, reason, 'Join the awaits by hand.');
  }
  const indent = indentOf(first);
  const comments = statements.slice(1).flatMap(commentLinesBefore);
  const operands = awaits.map(wait => [sourceOf(wait.expression)]);
  return replaceRange(first.getSourceFile(), statements[0]?.getStart() ?? 0, statements.at(-1)?.end ?? 0, [
    ...comments.map(comment => `${comment}\n${indent}`),
    ...destructuringOf(variables),
    'await Promise.all([',
    ...joinParts(operands, ', '),
    '])',
    END,
  ]);
}

/** Such as `export const`, `var` and `using`. */
function isSpecialDeclaration(statement: ts.Statement): boolean {
  if (!ts.isVariableStatement(statement)) return false;
  return statement.modifiers !== undefined || !/^(?:const|let)\b/.test(statement.getText());
}

function commentLinesBefore(statement: ts.Statement): string[] {
  const trivia = statement.getSourceFile().text.slice(statement.pos, statement.getStart());
  const lines = trivia.split('\n').map(line => line.trim());
  return lines.filter(line => line !== '');
}

/** `const [a, , c] = `, with a hole for each result that is not kept; nothing if none is. */
function destructuringOf(variables: readonly (ts.VariableDeclaration | undefined)[]): Part[] {
  const lastKept = variables.findLastIndex(variable => variable !== undefined);
  if (lastKept < 0) return [];
  const targets = variables.slice(0, lastKept + 1).map(variable => (variable ? [sourceOf(variable.name)] : []));
  const needsLet = variables.some(variable => variable && boundBy(variable).some(isReassigned));
  return [needsLet ? 'let [' : 'const [', ...joinParts(targets, ', '), '] = '];
}
