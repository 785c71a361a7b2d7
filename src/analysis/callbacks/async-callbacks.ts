import * as ts from 'typescript/ast';
import { PASSES_ELEMENT } from '../../knowledge/built-ins.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { fact, type Facts } from '../facts.js';
import { isPlainShape } from '../shapes/shape.js';
import { shapeOf } from '../shapes/values.js';
import { shapeOfType } from '../shapes/written-types.js';
import {
  alternativesOf,
  argumentsOf,
  asMethodCall,
  type Host,
  hostCallOf,
  methodNameOf,
} from '../syntax/expressions.js';
import { isAsync, parametersOf, returnedBy } from '../syntax/functions.js';
import { functionOf, isBuiltInMethod } from '../types/definitions.js';
import { valueIs } from '../types/library-table.js';
import { isPromise, returnsPromise } from '../types/promise-values.js';
import { Backlog } from '../waiting.js';
import { isTestCall } from './known-hosts.js';
import { valuesSlottedIn } from './slot-fillers.js';
import { type Slot, type SlotKind, slotOf } from './slots.js';
import { isOnlyCompared } from './throw-assertions.js';

export interface AsyncCallback {
  readonly value: ts.Node;
  readonly slot: Slot;
}

type ValueTest = (facts: Facts, value: ts.Node) => boolean;

/**
 * Makes a search for the promise-returning functions that a file puts into slots which drop a promise. It gives those
 * that are wanted, in no particular order.
 */
export function searchForAsyncCallbacks(
  isWanted: ValueTest,
): (facts: Facts, file: ts.SourceFile) => readonly AsyncCallback[] {
  const searchIn = fact((facts, file: ts.SourceFile) => {
    const found: AsyncCallback[] = [];
    const run = (value: ts.Node): void => {
      const slot = droppingSlotOf(facts, value, isWanted);
      if (slot) found.push({ value, slot });
    };
    return { found, backlog: new Backlog({ jobs: valuesSlottedIn(file), run }) };
  });
  return (facts, file) => {
    const { backlog, found } = searchIn(facts, file);
    facts.questions.workOff(backlog);
    return found;
  };
}

const HARMLESS_SLOTS: ReadonlySet<SlotKind> = new Set(['waits', 'handles', 'unknown']);

function droppingSlotOf(facts: Facts, value: ts.Node, isWanted: ValueTest): Slot | undefined {
  if (!isWanted(facts, value) || isResultUsed(facts, value)) return undefined;
  if (isInHarmlessSlot(facts, value) || !returnsPromise(facts, value)) return undefined;
  const slot = slotOf(facts, value);
  return HARMLESS_SLOTS.has(slot.kind) || returnsOnlySafePromises(facts, value) ? undefined : slot;
}

/** A short cut: the slot is looked at before the value, where it takes no question to do so. */
function isInHarmlessSlot(facts: Facts, value: ts.Node): boolean {
  const host = TAKES_SHORT_CUTS && !ts.isMethodDeclaration(value) ? hostCallOf(value) : undefined;
  if (!host) return false;
  return isTestCall(facts, host.call) || isOnlyCompared(facts, host) || takesPlainValue(facts, host);
}

/** Whether the written type of a parameter leaves no room for a function. */
function takesPlainValue(facts: Facts, { call, index }: Host): boolean {
  const callee = ts.isCallExpression(call) ? shapeOf(facts, call.expression) : undefined;
  if (callee?.kind !== 'function' || argumentsOf(call).some(ts.isSpreadElement)) return false;
  return callee.signatures.every(signature => {
    const parameters = parametersOf(signature);
    if (parameters.some(parameter => parameter.dotDotDotToken)) return false;
    return isPlainShape(shapeOfType(facts, parameters[index]?.type));
  });
}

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
