import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { type FunctionNode, isFunction, parametersOf, returnedBy } from '../../analysis/syntax/functions.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { EXPRESS_HANDLER_PARAMETERS } from '../../knowledge/writing.js';
import type { Remedies } from '../../rules/remedies.js';
import { awaitInPlace } from '../editor/awaits.js';
import { type Edit, END, LAYERS, replace, sourceOf } from '../editor/edit.js';
import { addParameter } from '../editor/signatures.js';
import { blockOf, contentsOf, type Line } from '../editor/statements.js';
import { indentOf, styleAt } from '../editor/style.js';
import type { Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

/** Wraps an Express 4 handler's body in a `try` that hands the error to `next`. */
export function forwardToNext(planner: Planner, { handler }: Remedies['forward-to-next']): Plan {
  return { requires: [planner.change('next', handler, (fn, facts) => ({ edits: handlerEdits(planner, facts, fn) }))] };
}

function handlerEdits({ names }: Planner, facts: Facts, fn: ts.Node): Edit[] {
  if (!isFunction(fn) || !fn.body || fn.parameters.some(parameter => parameter.dotDotDotToken)) {
    throw new Refusal(fn, 'the handler has a rest parameter');
  }
  const parameters = parametersOf(fn);
  const missing = EXPRESS_HANDLER_PARAMETERS.slice(parameters.length).map(name => names.within(fn, name));
  const next = missing.at(-1) ?? parameters.at(-1)?.name.getText();
  const edits = [wrapInTry(fn.body, next), ...escapingPromisesOf(facts, fn).flatMap(awaitInPlace)];
  return missing.length === 0 ? edits : [...edits, addParameter(fn, missing.join(', '))];
}

/** A promise that is returned without an await would slip past the new `catch`. */
function escapingPromisesOf(facts: Facts, fn: FunctionNode): ts.Node[] {
  return returnedBy(fn).filter(result => !ts.isAwaitExpression(result) && isPromise(facts, result));
}

function wrapInTry(body: ts.Node, next: string | undefined): Edit {
  const unit = styleAt(body).indent;
  const outer = indentOf(body.parent);
  const inner = outer + unit;
  const error = next === 'error' ? 'failure' : 'error';
  const tryStatement: Line = [
    'try ',
    ...blockOf(inner, unit, linesOf(body, inner + unit)),
    ` catch (${error}) `,
    ...blockOf(inner, unit, [[`${next}(${error})`, END]]),
  ];
  return replace(body, blockOf(outer, unit, [tryStatement]), LAYERS.statement);
}

function linesOf(body: ts.Node, indent: string): Line[] {
  if (ts.isBlock(body)) return contentsOf(body, indent);
  return [[sourceOf(body, { shift: { from: indentOf(body.parent), to: indent } }), END]];
}
