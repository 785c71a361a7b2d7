import * as ts from 'typescript/ast';
import { calleeOf, withoutParentheses, writeTargetOf } from '../../analysis/syntax/expressions.js';
import { awaitsIn } from '../../analysis/syntax/functions.js';
import { throughConstant } from '../../analysis/syntax/scope.js';
import { childrenOf, containerOf } from '../../analysis/syntax/tree.js';
import { READING_METHODS } from '../../knowledge/writing.js';
import type { Remedies } from '../../rules/remedies.js';
import { anchor, type Edit, END, LAYERS, replace, sourceOf, wrap } from '../editor/edit.js';
import { statementStartingWith } from '../editor/evaluation-order.js';
import { blockOf, insertBefore, type Line } from '../editor/statements.js';
import { indentOf, styleAt } from '../editor/style.js';
import type { Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

export function copyArgument(planner: Planner, { uses }: Remedies['copy-argument']): Plan {
  return { requires: uses.map(use => planner.change('copy', use, own => ({ edits: [shallowCopy(own)] }))) };
}

function shallowCopy(value: ts.Node): Edit {
  const isArray = ts.isArrayLiteralExpression(throughConstant(value));
  return isArray ? wrap(value, '[...', ']') : wrap(value, '{ ...', ' }');
}

/** `total += await f()` becomes `const value = await f(); total += value`, so that the read comes after the await. */
export function awaitFirst({ names }: Planner, { assignment }: Remedies['await-first']): Plan {
  const [wait] = awaitsIn(assignment.right);
  if (!wait) return {};
  const name = names.fresh(assignment, 'value');
  const declaration: Line = [`const ${name} = await `, sourceOf(wait.expression), END];
  const operand = ts.isParenthesizedExpression(wait.parent) ? wait.parent : wait;
  const useValue = replace(operand, [name], LAYERS.statement);
  const statement = statementStartingWith(wait, onlyReads);
  if (statement) return { edits: [insertBefore(statement, [declaration]), useValue] };

  const arrow = arrowWithBody(assignment);
  if (!arrow || withoutParentheses(assignment.right) !== wait) {
    const reason = 'the await is conditional, or comes after other work in its statement';
    throw new Refusal(wait, reason, 'Await into a constant first.');
  }
  const block = blockOf(indentOf(arrow), styleAt(arrow).indent, [declaration, ['return ', sourceOf(assignment), END]]);
  return { edits: [replace(arrow.body, block, LAYERS.statement), useValue, anchor(arrow)] };
}

function arrowWithBody(expression: ts.Node): ts.ArrowFunction | undefined {
  const fn = containerOf(expression);
  return ts.isArrowFunction(fn) && withoutParentheses(fn.body) === expression ? fn : undefined;
}

/** Whether some code writes nothing, and calls nothing but look-ups. */
export function onlyReads(node: ts.Node): boolean {
  const callee = calleeOf(node);
  if (callee && !isLookUp(callee)) return false;
  return !writeTargetOf(node) && childrenOf(node).every(onlyReads);
}

function isLookUp(callee: ts.Node): boolean {
  return ts.isPropertyAccessExpression(callee) && READING_METHODS.has(callee.name.text);
}
