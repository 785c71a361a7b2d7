import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { pipelineOf } from '../../analysis/flow/promise-flow.js';
import { bodyCalledBy } from '../../analysis/summaries/bodies.js';
import { awaitsIn, hasAwait } from '../../analysis/syntax/functions.js';
import { isLoop } from '../../analysis/syntax/statements.js';
import { ownAncestorsOf, ownNodesIn } from '../../analysis/syntax/tree.js';

/** A few awaits are one step, such as a query. More are a job, which may well be meant to run on its own. */
const MOST_AWAITS_OF_STEP = 2;

/** Whether a call is seen to set going more than its caller can be taken to wait for. */
export function startsJob(facts: Facts, call: ts.Node): boolean {
  const callee = bodyCalledBy(facts, call);
  if (!callee) return false;
  const functions = new Set([callee]);
  let count = 0;
  for (const fn of functions) {
    const waits = awaitsIn(fn);
    if (followsStream(fn) || waits.some(wait => ownAncestorsOf(wait).some(isLoop))) return true;
    const bodies = waits.map(wait => bodyCalledBy(facts, pipelineOf(wait.expression).head));
    // A call of a helper counts as the awaits in that.
    count += bodies.filter(body => !body || !hasAwait(body)).length;
    if (count > MOST_AWAITS_OF_STEP) return true;
    for (const body of bodies) if (body) functions.add(body);
  }
  return false;
}

/** A `for await` over a subscription ends only with that. */
export function followsStream(fn: ts.Node): boolean {
  return ownNodesIn(fn, ts.SyntaxKind.ForOfStatement).some(loop => loop.awaitModifier !== undefined);
}
