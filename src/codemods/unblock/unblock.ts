import * as ts from 'typescript/ast';
import { blockingApiOf, blockingIn, blockingRouteOf, syncCalleeOf } from '../../analysis/summaries/blocking.js';
import { quote } from '../../analysis/syntax/expressions.js';
import type { FunctionNode } from '../../analysis/syntax/functions.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { allowAwaitAt } from '../propagate/make-async.js';
import { planTwin } from './twins.js';

/** Replaces a blocking call with its async twin. For a call of a project's function, does so with all it blocks on. */
export function unblock(planner: Planner, blocking: ts.CallExpression, includeCheap: boolean): Change {
  return planner.change('unblock', blocking, (call, facts): Plan => {
    if (planner.isSuppressed('blocking-call', call)) {
      const reason = `${quote(call)} has a comment that suppresses \`blocking-call\``;
      throw new Refusal(call, reason, 'Remove the comment, or suppress the caller too.');
    }
    const api = blockingApiOf(facts, call);
    if (api) {
      const { edits = [], requires = [] } = planTwin({ planner, facts, call, api });
      return { edits, requires: [...requires, ...allowAwaitAt(planner, call)] };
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
