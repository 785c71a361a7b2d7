import type { Codebase } from '../../analysis/codebase.js';
import type { Edit } from '../editor/edit.js';
import type { Change } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { blame, refusalFor } from './blame.js';
import type { ChangeGraph } from './change-graph.js';
import { draft, type EditedFile } from './draft.js';
import type { Fault } from './faults.js';
import type { Verifier } from './verifier.js';

export interface Settled {
  readonly accepted: readonly Change[];
  readonly files: ReadonlyMap<string, EditedFile>;
  readonly after: Codebase | undefined;
}

/** Chains that are tried together, each by its first change. */
type Group = readonly Change[];

/** A few of the chains that lost a clash are tried again, in case the winners turn out to be refused. */
const MOST_RETRIED = 32;

/**
 * Finds the chains that can all go in together. Usually one trial does. If it shows faults, the changes at those places
 * are refused; where that tells nothing, the chains are split until the culprit stands alone.
 */
export function settle(codebase: Codebase, graph: ChangeGraph, starts: readonly Change[], verifier: Verifier): Settled {
  const trials = new Trials(codebase, graph, verifier);
  const stack: Group[] = [starts];
  for (let group = stack.pop(); group; group = stack.pop()) {
    const open = group.filter(start => !graph.blockageOf(start));
    if (open.length > 0) stack.push(...trials.attempt(open).toReversed());
  }
  return trials.settled;
}

class Trials {
  settled: Settled = { accepted: [], files: new Map(), after: undefined };
  private readonly codebase: Codebase;
  private readonly graph: ChangeGraph;
  private readonly verifier: Verifier;

  constructor(codebase: Codebase, graph: ChangeGraph, verifier: Verifier) {
    this.codebase = codebase;
    this.graph = graph;
    this.verifier = verifier;
  }

  /** Tries a group along with all that is accepted. Gives the groups to try in its place, in order, if it fails. */
  attempt(group: Group): Group[] {
    const starts = [...this.settled.accepted, ...group];
    const changes = [...this.graph.closureOf(starts)];
    const drafted = draft(changes.flatMap(change => this.graph.editsOf(change)));
    if ('clashes' in drafted) return this.afterClashes(group, changes, new Set(drafted.clashes));
    if (haveSameTexts(drafted.files, this.settled.files)) return [];

    const { faults, after } = this.verifier.verify(drafted.files);
    if (faults.length > 0) {
      after.releaseAll();
      return this.afterFaults(group, changes, faults);
    }
    this.settled.after?.releaseAll();
    this.settled = { accepted: starts, files: drafted.files, after };
    return [];
  }

  /** What clashes with another chain is planned afresh in the next round. What clashes with itself cannot be made. */
  private afterClashes(group: Group, changes: readonly Change[], clashes: ReadonlySet<Edit>): Group[] {
    const only = onlyOneOf(group);
    if (only) return this.refuse(only, new Refusal(only.at, 'its edits overlap'));
    const clashing = changes.filter(change => this.graph.editsOf(change).some(edit => clashes.has(edit)));
    const split = this.splitBy(clashing, group);
    if (!split) return halvesOf(group);
    return [split.clear, split.involved.slice(0, MOST_RETRIED)];
  }

  private afterFaults(group: Group, changes: readonly Change[], faults: readonly Fault[]): Group[] {
    const proven = this.graph.closureOf(this.settled.accepted);
    const unproven = changes.filter(change => !proven.has(change) && this.graph.editsOf(change).length > 0);
    const { culprits, suspects } = blame(this.codebase, unproven, faults);
    if (culprits.size > 0) {
      this.graph.block(culprits);
      return [group];
    }
    const only = onlyOneOf(group);
    const [fault] = faults;
    if (only && fault) return this.refuse(only, refusalFor(this.codebase, fault, only.at));
    const split = this.splitBy(suspects, group);
    return split ? [split.clear, split.involved] : halvesOf(group);
  }

  /** Parts the chains that need one of some changes from those that do not, if there are both. */
  private splitBy(changes: readonly Change[], group: Group): { clear: Group; involved: Group } | undefined {
    const dependents = this.graph.dependentsOf(changes);
    const clear = group.filter(start => !dependents.has(start));
    const involved = group.filter(start => dependents.has(start));
    return clear.length > 0 && involved.length > 0 ? { clear, involved } : undefined;
  }

  /** Leaves nothing to try. */
  private refuse(start: Change, refusal: Refusal): Group[] {
    this.graph.block(new Map([[start, refusal]]));
    return [];
  }
}

function haveSameTexts(left: Settled['files'], right: Settled['files']): boolean {
  return left.size === right.size && [...left].every(([file, { text }]) => right.get(file)?.text === text);
}

function onlyOneOf(group: Group): Change | undefined {
  return group.length === 1 ? group[0] : undefined;
}

function halvesOf(group: Group): Group[] {
  const middle = Math.floor(group.length / 2);
  return [group.slice(0, middle), group.slice(middle)];
}
