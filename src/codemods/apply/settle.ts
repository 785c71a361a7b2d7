import * as ts from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { addTo } from '../../support/collections.js';
import { statementOf } from '../../analysis/syntax/statements.js';
import { childrenOf, containerOf, contains, fileOf } from '../../analysis/syntax/tree.js';
import type { Edit } from '../editor/edit.js';
import type { Change } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import type { ChangeGraph } from './change-graph.js';
import { draft, type EditedFile } from './draft.js';
import type { Fault, Verifier } from './verifier.js';

export interface Settled {
  readonly accepted: readonly Change[];
  readonly files: ReadonlyMap<string, EditedFile>;
  readonly after: Codebase | undefined;
}

const BY_HAND = 'Make this change by hand, and put right what it brings to light.';

/**
 * Finds the chains that can all go in together. Usually one trial does. If it shows faults, the changes at those places
 * are refused; where that tells nothing, the chains are split until the culprit stands alone.
 */
export function settle(codebase: Codebase, graph: ChangeGraph, starts: readonly Change[], verifier: Verifier): Settled {
  let settled: Settled = { accepted: [], files: new Map(), after: undefined };
  const groups = [starts];
  for (let next = groups.pop(); next; next = groups.pop()) {
    const group = next.filter(start => !graph.blockageOf(start));
    const [first] = group;
    if (!first) continue;
    const made = graph.closureOf(settled.accepted);
    const changes = [...graph.closureOf([...settled.accepted, ...group])];
    const drafted = draft(changes.flatMap(change => graph.editsOf(change)));

    if ('clashes' in drafted) {
      // What clashes with another chain is planned afresh in the next round. A chain that clashes with itself cannot be made.
      const clashing = new Set<Edit>(drafted.clashes);
      const losers = graph.dependentsOf(
        changes.filter(change => graph.editsOf(change).some(edit => clashing.has(edit))),
      );
      const rest = group.filter(start => !losers.has(start));
      if (rest.length > 0 && rest.length < group.length)
        groups.push(group.filter(start => losers.has(start)).slice(0, MOST_RETRIED), rest);
      else if (group.length > 1) groups.push(...halvesOf(group));
      else graph.block(new Map([[first, new Refusal(first.at, 'its edits overlap')]]));
      continue;
    }
    const isUnchanged =
      drafted.files.size === settled.files.size &&
      [...drafted.files].every(([file, { text }]) => settled.files.get(file)?.text === text);
    if (isUnchanged) continue;

    const { faults, after } = verifier.verify(drafted.files);
    const [fault] = faults;
    if (!fault) {
      settled.after?.releaseAll();
      settled = { accepted: [...settled.accepted, ...group], files: drafted.files, after };
      continue;
    }
    after.releaseAll();
    const fresh = changes.filter(change => !made.has(change));
    const { culprits, suspects } = blame(codebase, graph, fresh, faults);
    const suspected = graph.dependentsOf(suspects);
    const cleared = group.filter(start => !suspected.has(start));
    if (culprits.size > 0) {
      graph.block(culprits);
      groups.push(group);
    } else if (group.length === 1) graph.block(new Map([[first, refusalFor(codebase, fault, first.at)]]));
    else
      groups.push(
        ...(cleared.length > 0 && cleared.length < group.length
          ? [group.filter(start => suspected.has(start)), cleared]
          : halvesOf(group)),
      );
  }
  return settled;
}

/** A few of the chains that lost a clash are tried again, in case the winners turn out to be refused. */
const MOST_RETRIED = 32;

/** In the order that a stack gives them back: the first half first. */
function halvesOf(group: readonly Change[]): Change[][] {
  const middle = group.length >> 1;
  return [group.slice(middle), group.slice(0, middle)];
}

/** A culprit is the only change in the statement of a fault. Suspects are those in its function. */
function blame(
  codebase: Codebase,
  graph: ChangeGraph,
  changes: readonly Change[],
  faults: readonly Fault[],
): { culprits: Map<Change, Refusal>; suspects: Change[] } {
  const byFile = new Map<string, Change[]>();
  for (const change of changes) if (graph.editsOf(change).length > 0) addTo(byFile, fileOf(change.at), change);
  const culprits = new Map<Change, Refusal>();
  const suspects: Change[] = [];
  for (const fault of faults) {
    const node = nodeAt(codebase, fault);
    if (!node) continue;
    const container = containerOf(node);
    const nearby = (byFile.get(fault.file) ?? []).filter(
      ({ at }) => at === container || contains(container, at) || contains(statementOf(at), node),
    );
    const [only, another] = nearby.filter(
      ({ at, label }) => label === undefined && contains(statementOf(at) ?? at, node) && !ts.isSourceFile(at),
    );
    const isOwnFault =
      only !== undefined && !another && (statementOf(node) === statementOf(only.at) || contains(only.at, node));
    if (isOwnFault && !culprits.has(only)) culprits.set(only, refusalFor(codebase, fault, only.at));
    suspects.push(...nearby);
  }
  return { culprits, suspects };
}

function nodeAt(codebase: Codebase, { file, position }: Fault): ts.Node | undefined {
  let found: ts.Node | undefined;
  for (
    let node: ts.Node | undefined = codebase.sourceFile(file);
    node;
    node = childrenOf(node).find(child => child.pos <= position && position < child.end)
  )
    found = node;
  return found;
}

function refusalFor(codebase: Codebase, fault: Fault, fallback: ts.Node): Refusal {
  return new Refusal(nodeAt(codebase, fault) ?? fallback, fault.reason, BY_HAND);
}
