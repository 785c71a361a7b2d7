import type { ChangeGraph } from '../apply/change-graph.js';
import type { Change } from '../plan/planner.js';
import { UnsafeRefusal } from '../plan/refusal.js';
import type { Start } from '../plan/starts.js';

/** Each function that turns async is a place where other code can now run, and a signature for people to review. */
const MOST_CHANGED = { error: 8, warn: 2, strict: 0 } as const;

/** Refuses the chains that change more declarations than their finding's evidence is worth. */
export function refuseLongChains(graph: ChangeGraph, starts: readonly Start[], codemod: string): void {
  const refusals = new Map<Change, UnsafeRefusal>();
  for (const { change, evidence } of starts) {
    if (evidence === undefined || graph.blockageOf(change)) continue;
    const limit = MOST_CHANGED[evidence];
    if (!changesMoreThan(graph, change, limit)) continue;
    const reason = `it would change the signatures of more than ${limit} functions`;
    const advice = `Run \`awaitful migrate ${codemod}\` on this file if that is wanted.`;
    refusals.set(change, new UnsafeRefusal(change.at, reason, advice));
  }
  graph.block(refusals);
}

/** Stops as soon as it knows, since a thousand starts may share one long chain. */
function changesMoreThan(graph: ChangeGraph, start: Change, limit: number): boolean {
  const reached = new Set([start]);
  let changed = 0;
  for (const change of reached) {
    if (change.label !== undefined) changed++;
    if (changed > limit) return true;
    for (const required of graph.requirementsOf(change)) reached.add(required);
  }
  return false;
}
