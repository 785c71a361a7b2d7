import * as ts from 'typescript/ast';
import { referencesIn } from '../../analysis/references/references.js';
import { invocationOf } from '../../analysis/syntax/expressions.js';
import { holderOf, isAsync, isFunction, isInlineFunction } from '../../analysis/syntax/functions.js';
import { containerOf, fileOf } from '../../analysis/syntax/tree.js';
import { closureOf } from '../../support/collections.js';
import type { Planner } from '../plan/planner.js';
import { alwaysReturnsPromise } from '../propagate/make-async.js';
import { mayRun } from './test-reach.js';

/**
 * Whether a test may get to a call that is about to be awaited. To load its file is not enough. The functions around it
 * turn async, so the caller check refuses the chain unless all their callers are known, and those can be asked in turn.
 */
export function mayRunCall(planner: Planner, test: string, call: ts.Node): boolean {
  const isLoaded = (node: ts.Node): boolean => mayRun(planner.codebase, test, fileOf(node));
  if (!isLoaded(call)) return false;
  const places = closureOf([call], place => callersAround(planner, place)?.filter(isLoaded) ?? []);
  return [...places].some(place => callersAround(planner, place) === undefined);
}

/** The calls of the function around a place. Nothing if it may run in some other way, or nothing is seen to call it. */
function callersAround(planner: Planner, place: ts.Node): ts.Node[] | undefined {
  const fn = containerOf(place);
  if (!isFunction(fn) || isAsync(fn) || alwaysReturnsPromise(planner.factsAt(fn), fn)) return undefined;
  const holder = isInlineFunction(fn) ? holderOf(fn) : fn;
  if (!holder || !(ts.isFunctionDeclaration(holder) || ts.isVariableDeclaration(holder))) return undefined;
  const uses = referencesIn(planner.codebase).usesOf(holder);
  const calls = uses.filter(use => !ts.isExportSpecifier(use.parent)).map(invocationOf);
  return calls.length > 0 && calls.every(call => call !== undefined) ? calls : undefined;
}
