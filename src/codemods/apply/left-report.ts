import * as ts from 'typescript/ast';
import { quote } from '../../analysis/syntax/expressions.js';
import type { Skipped } from '../../results.js';
import type { Planner } from '../plan/planner.js';
import { Refusal, UnsafeRefusal } from '../plan/refusal.js';
import type { Start } from '../plan/starts.js';
import { blockingCallsIn, whyLeft } from '../unblock/left-calls.js';
import type { Locator } from './chain-report.js';
import type { ChangeGraph } from './change-graph.js';

/** A round of `unblock` that could change nothing. */
interface IdleRound {
  readonly planner: Planner;
  readonly graph: ChangeGraph;
  readonly starts: readonly Start[];
  readonly files: readonly string[];
  readonly includesCheap: boolean;
}

/** The blocking calls that are still there, but for those at which a skipped chain starts. */
export function describeLeftCalls(round: IdleRound, locate: Locator): Skipped[] {
  const { planner, graph, starts, files, includesCheap } = round;
  const firstChanges = starts.map(({ change }) => change);
  const reported = new Set(firstChanges.map(({ at }) => at));
  const inChains = new Map<ts.Node, Refusal>();
  for (const change of graph.closureOf(firstChanges)) {
    if (!ts.isCallExpression(change.at)) continue;
    const refusal = graph.blockageOf(change)?.refusal ?? inChains.get(change.at);
    inChains.set(change.at, refusal ?? partOfSkippedChain(change.at));
  }
  return blockingCallsIn(planner, files)
    .filter(({ call }) => !reported.has(call))
    .map(left => {
      const refusal = inChains.get(left.call) ?? whyLeft(planner, left, includesCheap);
      const { reason, advice } = refusal;
      const skipped = { ...locate(left.call), cause: 'unblock', reason, advice, path: [] };
      return refusal instanceof UnsafeRefusal ? { ...skipped, unsafe: true } : skipped;
    });
}

function partOfSkippedChain(call: ts.Node): Refusal {
  return new Refusal(call, `${quote(call)} is part of a chain that is skipped`, 'See the entry of its async caller.');
}
