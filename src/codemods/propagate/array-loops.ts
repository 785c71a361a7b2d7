import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { asMethodCall, hostCallOf, type MethodCall, methodNameOf } from '../../analysis/syntax/expressions.js';
import { isAsync } from '../../analysis/syntax/functions.js';
import { isExported } from '../../analysis/syntax/scope.js';
import { statementsOf } from '../../analysis/syntax/statements.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { ARRAY_COMPARATORS, ARRAY_ITERATORS } from '../../knowledge/platform.js';
import { replaceWithUnary } from '../editor/awaits.js';
import { anchor, type Edit, END, LAYERS, replace } from '../editor/edit.js';
import { statementStartingWith } from '../editor/evaluation-order.js';
import { blockOf, indentFor, insertBefore, linesAt, replaceStatement } from '../editor/statements.js';
import { indentOf, styleAt } from '../editor/style.js';
import type { Change, Planner } from '../plan/planner.js';
import { type Loop, writeLoop } from './loop-writer.js';
import { allowAwaitAt } from './make-async.js';

/** The call of a built-in `forEach`, `map`, `filter` or the like that takes this value as its callback. */
export function arrayCallOf(facts: Facts, value: ts.Node): MethodCall | undefined {
  const host = ts.isExpression(value) ? hostCallOf(value) : undefined;
  const call = host?.index === 0 ? asMethodCall(host.call, ARRAY_ITERATORS) : undefined;
  return call && !ARRAY_COMPARATORS.has(methodNameOf(call)) && apiOf(facts, call)?.startsWith('lib#')
    ? call
    : undefined;
}

/** Turns such a call into a loop that awaits each turn before the next. This decides where the loop goes. */
export function convertToLoop(planner: Planner, arrayCall: MethodCall): Change {
  return planner.change('loop', arrayCall, (call, facts) => {
    const write = (indent: string, variable?: ts.VariableDeclaration): Loop =>
      writeLoop(planner, facts, call, indent, variable);
    return { edits: placeLoop(facts, call, write), requires: allowAwaitAt(planner, call) };
  });
}

function placeLoop(
  facts: Facts,
  call: MethodCall,
  write: (indent: string, variable?: ts.VariableDeclaration) => Loop,
): Edit[] {
  const unit = styleAt(call).indent;
  const isForEach = methodNameOf(call) === 'forEach';
  const whole = ts.isAwaitExpression(call.parent) ? call.parent : call;
  const { parent } = whole;

  if (ts.isExpressionStatement(parent)) {
    const { lines, edits } = write(indentFor(parent));
    return [replaceStatement(parent, lines), ...edits];
  }
  const variable = soleVariableOf(whole);
  if (variable && !isForEach) {
    const { lines, edits } = write(indentOf(variable.parent.parent), variable);
    return [replaceStatement(variable.parent.parent, lines), ...edits];
  }
  const statement = statementStartingWith(call);
  if (statement) {
    const { lines, edits, result } = write(indentFor(statement));
    return [insertBefore(statement, lines, call.end), replace(call, [result]), ...edits];
  }

  const indent = indentOf(call);
  const outer = ts.isArrowFunction(parent) && !isAsync(parent) ? arrayCallOf(facts, parent) : undefined;
  if (outer && isForEach && methodNameOf(outer) === 'forEach') {
    const { lines, edits } = write(indent);
    return [replace(whole, linesAt(indent, lines)), ...edits];
  }
  const { lines, edits, result } = write(indent + unit);
  const body = blockOf(indent, unit, isForEach ? lines : [...lines, [`return ${result}`, END]]);
  if (ts.isArrowFunction(parent) && !outer) return [replace(whole, body, LAYERS.statement), anchor(parent), ...edits];
  // In the middle of an expression, only a function that is called at once keeps the order of evaluation.
  return [...replaceWithUnary(call, ['await (async () => ', ...body, ')()']), ...edits];
}

/** The `x` of `const x = value;`, if the loop can fill it directly. */
function soleVariableOf(value: ts.Node): ts.VariableDeclaration | undefined {
  const variable = value.parent;
  if (!ts.isVariableDeclaration(variable) || !ts.isIdentifier(variable.name) || isExported(variable)) return undefined;
  const list = variable.parent;
  const isAlone =
    ts.isVariableDeclarationList(list) &&
    list.declarations.length === 1 &&
    ts.isVariableStatement(list.parent) &&
    statementsOf(list.parent.parent) !== undefined;
  const name = variable.name.text;
  const isMentionedInside = nodesIn(value, ts.SyntaxKind.Identifier).some(identifier => identifier.text === name);
  return isAlone && !isMentionedInside ? variable : undefined;
}
