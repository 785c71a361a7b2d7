import { type FunctionNode, functionName } from '../../analysis/syntax/functions.js';
import { SYNC_FUNCTION_NAME } from '../../knowledge/conventions.js';
import type { Change, Planner } from '../plan/planner.js';

/** The checks that every codemod must require before a function starts to return a promise. They edit nothing. */
export function vetAsync(planner: Planner, subject: FunctionNode): Change {
  return planner.change('vet', subject, fn => {
    const name = functionName(fn) ?? '';
    if (SYNC_FUNCTION_NAME.test(name)) {
      const advice = 'Give it a synchronous way to do this work, or move its callers to an async twin and delete it.';
      planner.refuseAsUnsafe(fn, `the name of \`${name}\` promises a synchronous result`, advice);
    }
    return {};
  });
}
