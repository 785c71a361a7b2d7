import type * as ts from 'typescript/ast';
import { PASSES_ELEMENT } from '../../knowledge/built-ins.js';
import { fact, type Facts } from '../facts.js';
import { alternativesOf, asMethodCall, methodNameOf } from '../syntax/expressions.js';
import { isAsync, returnedBy } from '../syntax/functions.js';
import { functionOf, isBuiltInMethod } from '../types/definitions.js';
import { valueIs } from '../types/library-table.js';
import { isPromise, returnsPromise } from '../types/promise-values.js';
import { slotFillersIn, valuesSlottedBy } from './slot-fillers.js';
import { type Slot, slotOf } from './slots.js';

export interface AsyncCallback {
  readonly value: ts.Node;
  readonly slot: Slot;
}

/** The promise-returning functions that a file puts into slots. */
export const asyncCallbacksIn = fact((facts, file: ts.SourceFile): AsyncCallback[] => {
  const values = slotFillersIn(file).flatMap(valuesSlottedBy);
  const found: AsyncCallback[] = [];
  facts.questions.runAll(values, value => {
    if (isResultUsed(facts, value)) return;
    if (!returnsPromise(facts, value) || returnsOnlySafePromises(facts, value)) return;
    found.push({ value, slot: slotOf(facts, value) });
  });
  return found;
});

/** A short cut: a built-in `map` or `filter` drops no result, so its callback needs no look. */
function isResultUsed(facts: Facts, callback: ts.Node): boolean {
  const call = asMethodCall(callback.parent, PASSES_ELEMENT);
  return call !== undefined && methodNameOf(call) !== 'forEach' && isBuiltInMethod(facts, call.expression);
}

function returnsOnlySafePromises(facts: Facts, value: ts.Node): boolean {
  const fn = functionOf(facts, value);
  if (!fn || isAsync(fn)) return false;
  const results = returnedBy(fn).flatMap(alternativesOf);
  const promises = results.filter(result => isPromise(facts, result));
  return promises.length > 0 && promises.every(promise => valueIs(facts, promise, 'safe-to-float'));
}
