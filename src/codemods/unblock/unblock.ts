import * as ts from 'typescript/ast';
import { blockingIn, blockingRouteOf, syncCalleeOf } from '../../analysis/summaries/blocking.js';
import { quote } from '../../analysis/syntax/expressions.js';
import type { FunctionNode } from '../../analysis/syntax/functions.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { allowAwaitAt } from '../propagate/make-async.js';
import { blockingApiAt } from './blocking-apis.js';
import { tolerateLostRace, writesGuardedBy } from './guarded-writes.js';
import { twinOf, unblockPackageCall } from './package-twins.js';
import { planTwin } from './twins.js';

/** Replaces a blocking call with its async twin. For a call of a project's function, does so with all it blocks on. */
export function unblock(planner: Planner, blocking: ts.CallExpression, includeCheap: boolean): Change {
  return planner.change('unblock', blocking, (call, facts): Plan => {
    if (planner.isSuppressed('blocking-call', call)) {
      const reason = `${quote(call)} has a comment that suppresses \`blocking-call\``;
      throw new Refusal(call, reason, 'Remove the comment, or suppress the caller too.');
    }
    const api = blockingApiAt(facts, call);
    if (api && planner.options.namesFunction && twinOf(planner, call))
      return { requires: [unblockPackageCall(planner, call)] };
    if (api) {
      const plans = [planTwin({ planner, facts, call, api }), tolerateLostRace(planner, call)];
      const writes = writesGuardedBy(planner, call, api).map(write => unblock(planner, write, includeCheap));
      return {
        edits: plans.flatMap(plan => plan.edits ?? []),
        requires: [...plans.flatMap(plan => plan.requires ?? []), ...writes, ...allowAwaitAt(planner, call)],
      };
    }
    const callee = syncCalleeOf(facts, call);
    return { requires: callee ? [unblockFunction(planner, callee, includeCheap)] : [] };
  });
}

function unblockFunction(planner: Planner, callee: FunctionNode, includeCheap: boolean): Change {
  return planner.change('unblock all', callee, (fn, facts) => {
    const { direct, links } = blockingIn(facts, fn, includeCheap);
    const indirect = links.filter(({ to }) => blockingRouteOf(facts, to, includeCheap)).map(({ via }) => via);
    const calls = [...direct.map(({ call }) => call), ...indirect.filter(ts.isCallExpression)];
    return { requires: calls.map(call => unblock(planner, call, includeCheap)) };
  });
}
