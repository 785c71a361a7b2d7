import * as ts from 'typescript/ast';
import { type Signature, TypeFlags } from 'typescript/sync';
import { slotSignaturesOf } from '../../analysis/callbacks/slots.js';
import type { Facts } from '../../analysis/facts.js';
import { isPrimitiveLiteral, withoutParentheses } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, isAsync, isFunction, returnedBy } from '../../analysis/syntax/functions.js';
import { isPromise, returnsPromise } from '../../analysis/types/promise-values.js';
import { isAny, isNullishType, membersOf, signaturesOf } from '../../analysis/types/types.js';
import { awaited } from '../editor/awaits.js';
import { type Edit, END, LAYERS, type Part, replace, sourceOf } from '../editor/edit.js';
import type { Names } from '../editor/names.js';
import { addAsyncModifier } from '../editor/signatures.js';
import { asStatement, type Line, replaceStatement } from '../editor/statements.js';
import { arrowParameters, styleAt } from '../editor/style.js';

/** `() => void` takes a function with any result; `() => void | Promise<void>` does not. This makes one fit. */
export function dropResult(names: Names, facts: Facts, value: ts.Node): Edit[] {
  const signature = signaturesOf(facts, facts.typeOf(value)).at(-1);
  if (!signature || !hasResult(facts, signature)) return [];
  if (isFunction(value)) return dropResultOfBody(facts, value);

  const wrapper = wrapperFor(names, facts, value, signature);
  const { parent } = value;
  if (ts.isShorthandPropertyAssignment(parent)) return [replace(parent, [`${value.getText()}: `, ...wrapper])];
  return [replace(value, wrapper)];
}

function hasResult(facts: Facts, signature: Signature): boolean {
  const returned = facts.returnTypeOf(signature);
  if (!returned) return false;
  const result = facts.checker.getAwaitedType(returned) ?? returned;
  if (isAny(result) || result.flags & TypeFlags.Never) return false;
  return !membersOf(facts, result).every(isNullishType);
}

/** An arrow function that calls `value` with as many of the slot's arguments as it takes, and returns nothing. */
function wrapperFor(names: Names, facts: Facts, value: ts.Node, signature: Signature): Part[] {
  const [slot] = slotSignaturesOf(facts, value);
  const offered = slot ? facts.parametersOf(slot) : [];
  const taken = signature.hasRestParameter ? offered : offered.slice(0, signature.parameters.length);
  const parameters = taken.map(({ name }) => names.within(value, name));
  const arrow = `${arrowParameters(value, parameters)} =>`;
  const opening = returnsPromise(facts, value) ? `async ${arrow} { await ` : `${arrow} { `;
  return [opening, sourceOf(value), `(${parameters.join(', ')})${styleAt(value).semicolon} }`];
}

function dropResultOfBody(facts: Facts, fn: FunctionNode): Edit[] {
  const results = returnedBy(fn);
  const turnsAsync = !isAsync(fn) && results.some(result => isPromise(facts, result));
  const edits = results.map(result => keepOnlyEffect(facts, fn, result));
  if (turnsAsync) edits.push(addAsyncModifier(fn));
  if (fn.type) edits.push(replace(fn.type, [turnsAsync || isAsync(fn) ? 'Promise<void>' : 'void']));
  return edits;
}

function keepOnlyEffect(facts: Facts, fn: FunctionNode, result: ts.Node): Edit {
  const effect = effectOf(facts, withoutParentheses(result));
  if (result === fn.body) return replace(result, effect ? ['{ ', ...effect, ' }'] : ['{}'], LAYERS.statement);

  const statement = result.parent;
  const leave: Line = ['return', END];
  if (!effect) return replaceStatement(statement, [leave]);
  return replaceStatement(statement, isLastStatementOf(fn, statement) ? [effect] : [effect, leave]);
}

/** The statement that does what computing a result did; nothing for a constant or a name. */
function effectOf(facts: Facts, result: ts.Node): Line | undefined {
  if (isPrimitiveLiteral(result) || ts.isIdentifier(result)) return undefined;
  const parts = isPromise(facts, result) ? awaited(result) : [sourceOf(result)];
  return [...asStatement(result, parts), END];
}

function isLastStatementOf({ body }: FunctionNode, statement: ts.Node): boolean {
  return body !== undefined && ts.isBlock(body) && body.statements.at(-1) === statement;
}
