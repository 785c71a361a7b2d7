// Calls that are no known blocking API, but whose name says that they block.

import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { calleeNameOf } from '../../analysis/syntax/expressions.js';
import { apiOf, functionCalledBy } from '../../analysis/types/definitions.js';
import { importedOriginOf } from '../../analysis/types/module-members.js';
import { isPlatformOrigin } from '../../analysis/types/origins.js';
import { includesPromise } from '../../analysis/types/promise-types.js';
import { isAny } from '../../analysis/types/types.js';
import { SYNC_FORM_ORIGIN } from '../../knowledge/blocking-apis.js';
import { BLOCKING_NAMES } from '../../knowledge/twins.js';
import { blockingApiAt } from './blocking-apis.js';

/** As `rimraf.sync(…)` is. */
export function isSyncForm(facts: Facts, call: ts.CallExpression): boolean {
  if (!SYNC_FORM_ORIGIN.test(importedOriginOf(call.expression) ?? '')) return false;
  if (blockingApiAt(facts, call) || functionCalledBy(facts, call)) return false;
  return !isPlatformOrigin(apiOf(facts, call)) && !includesPromise(facts, facts.typeOf(call));
}

/** As `this.fs.readFileSync(…)` is, where that field has no type. */
export function isUntypedSyncCall(facts: Facts, call: ts.CallExpression): boolean {
  if (!BLOCKING_NAMES.has(calleeNameOf(call) ?? '') || !ts.isPropertyAccessExpression(call.expression)) return false;
  if (blockingApiAt(facts, call) || isSyncForm(facts, call)) return false;
  return isAny(facts.typeOf(call.expression));
}
