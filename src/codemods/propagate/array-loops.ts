import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { asMethodCall, hostCallOf, type MethodCall, methodNameOf } from '../../analysis/syntax/expressions.js';
import { isAsync } from '../../analysis/syntax/functions.js';
import { isVar } from '../../analysis/syntax/statements.js';
import { nodesIn } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { untypedCollectionKindOf } from '../../analysis/untyped/collections.js';
import { ARRAY_COMPARATORS, ARRAY_ITERATORS } from '../../knowledge/collections.js';
import { replaceWithUnary } from '../editor/awaits.js';
import { anchor, type Edit, END, LAYERS, replace } from '../editor/edit.js';
import { statementStartingWith } from '../editor/evaluation-order.js';
import { blockOf, indentFor, insertBefore, linesAt, replaceStatement } from '../editor/statements.js';
import { indentOf, styleAt } from '../editor/style.js';
import type { Change, Planner } from '../plan/planner.js';
import { type Loop, writeLoop } from './loop-writer.js';
import { allowAwaitAt } from './make-async.js';
import { planMapInTurn } from './map-in-turn.js';
import { isDeclaredAlone } from './variables.js';

type WriteLoop = (indent: string, variable?: ts.VariableDeclaration) => Loop;

/** The call of a built-in `forEach`, `map`, `filter` or the like that takes this value as its callback. */
export function arrayCallOf(facts: Facts, value: ts.Node): MethodCall | undefined {
  const host = ts.isExpression(value) ? hostCallOf(value) : undefined;
  const call = host?.index === 0 ? asMethodCall(host.call, ARRAY_ITERATORS) : undefined;
  if (!call || ARRAY_COMPARATORS.has(methodNameOf(call))) return undefined;
  const isBuiltIn =
    apiOf(facts, call)?.startsWith('lib#') ?? untypedCollectionKindOf(facts.codebase, call) !== undefined;
  return isBuiltIn ? call : undefined;
}

/** Turns such a call into a loop that awaits each turn before the next. This decides where the loop goes. */
export function convertToLoop(planner: Planner, arrayCall: MethodCall): Change {
  return planner.change('loop', arrayCall, (call, facts) => {
    const write: WriteLoop = (indent, variable) => writeLoop(planner.names, facts, call, indent, variable);
    const statements = placeAmongStatements(call, write);
    const mapping = statements || !isInsideExpression(call) ? undefined : planMapInTurn(planner, facts, call);
    const edits = statements ?? mapping?.edits ?? placeInExpression(facts, call, write);
    return { edits, requires: [...(mapping?.requires ?? []), ...allowAwaitAt(planner, call)] };
  });
}

/** In place of the call's statement or in front of it, where that keeps the order of evaluation. */
function placeAmongStatements(call: MethodCall, write: WriteLoop): Edit[] | undefined {
  const whole = withAwait(call);
  const { parent } = whole;
  if (ts.isExpressionStatement(parent)) {
    const { lines, edits } = write(indentFor(parent));
    return [replaceStatement(parent, lines), ...edits];
  }
  const variable = isForEach(call) ? undefined : soleVariableOf(whole);
  if (variable) {
    const declaration = variable.parent.parent;
    const { lines, edits } = write(indentOf(declaration), variable);
    return [replaceStatement(declaration, lines), ...edits];
  }
  const statement = statementStartingWith(call);
  if (!statement) return undefined;
  const { lines, edits, result } = write(indentFor(statement));
  return [insertBefore(statement, lines, call.end), replace(call, [result]), ...edits];
}

function placeInExpression(facts: Facts, call: MethodCall, write: WriteLoop): Edit[] {
  const whole = withAwait(call);
  const { parent } = whole;
  const indent = indentOf(call);
  // The call is all of a callback that is about to become the body of a loop itself.
  const outerCall = ts.isArrowFunction(parent) && !isAsync(parent) ? arrayCallOf(facts, parent) : undefined;
  if (outerCall && isForEach(outerCall) && isForEach(call)) {
    const { lines, edits } = write(indent);
    return [replace(whole, linesAt(indent, lines)), ...edits];
  }
  const unit = styleAt(call).indent;
  const { lines, edits, result } = write(indent + unit);
  const body = blockOf(indent, unit, isForEach(call) ? lines : [...lines, [`return ${result}`, END]]);
  if (ts.isArrowFunction(parent) && !outerCall)
    return [replace(whole, body, LAYERS.statement), anchor(parent), ...edits];
  // In the middle of an expression, only a function that is called at once keeps the order of evaluation.
  return [...replaceWithUnary(call, ['await (async () => ', ...body, ')()']), ...edits];
}

/** As against all of an arrow function's body, which can become a block. */
function isInsideExpression({ parent }: MethodCall): boolean {
  return !ts.isArrowFunction(parent) && !ts.isAwaitExpression(parent);
}

function isForEach(call: MethodCall): boolean {
  return methodNameOf(call) === 'forEach';
}

function withAwait(call: MethodCall): ts.Node {
  return ts.isAwaitExpression(call.parent) ? call.parent : call;
}

/** The `x` of `const x = value;`, if the loop can fill it directly. */
function soleVariableOf(value: ts.Node): ts.VariableDeclaration | undefined {
  const variable = value.parent;
  if (!ts.isVariableDeclaration(variable) || !ts.isIdentifier(variable.name)) return undefined;
  // A `var` can be read while the loop runs, and keeps its old value if that throws or finds nothing.
  if (!isDeclaredAlone(variable) || isVar(variable)) return undefined;
  const name = variable.name.text;
  const isMentionedInside = nodesIn(value, ts.SyntaxKind.Identifier).some(identifier => identifier.text === name);
  return isMentionedInside ? undefined : variable;
}
