import type * as ts from 'typescript/ast';
import { type Facts, fact } from '../facts.js';
import { alternativesOf } from '../syntax/expressions.js';
import { isAsync, returnedBy } from '../syntax/functions.js';
import { functionOf } from '../types/definitions.js';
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
    if (!returnsPromise(facts, value) || returnsOnlySafePromises(facts, value)) return;
    found.push({ value, slot: slotOf(facts, value) });
  });
  return found;
});

function returnsOnlySafePromises(facts: Facts, value: ts.Node): boolean {
  const fn = functionOf(facts, value);
  if (!fn || isAsync(fn)) return false;
  const results = returnedBy(fn).flatMap(alternativesOf);
  const promises = results.filter(result => isPromise(facts, result));
  return promises.length > 0 && promises.every(promise => valueIs(facts, promise, 'safe-to-float'));
}
