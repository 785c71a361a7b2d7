import type * as ts from 'typescript/ast';
import { finalDestinationOf } from '../analysis/flow/promise-flow.js';

/** Whether a promise goes straight to an `await` or a `return`, through a pipeline or a join at most. */
export function isAwaitedOrReturned(expression: ts.Node): boolean {
  const { kind } = finalDestinationOf(expression);
  return kind === 'awaited' || kind === 'returned';
}
