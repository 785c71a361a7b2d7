import type { Codebase } from '../../analysis/codebase.js';
import { fileOf } from '../../analysis/syntax/tree.js';
import type { Levels } from '../../rules/engine/levels.js';
import type { Problem } from '../../rules/engine/run-rules.js';
import { groupBy } from '../../support/collections.js';
import { type Change, Planner } from '../plan/planner.js';
import { startsOf } from '../plan/starts.js';
import { refuseLongChains } from '../safety/long-chains.js';
import { ChangeGraph } from './change-graph.js';
import { draft } from './draft.js';
import { History } from './history.js';
import { settle } from './settle.js';
import { Verifier } from './verifier.js';

export interface WantedRepair {
  readonly problem: Problem;
  readonly unsafe: boolean;
}

interface Candidate extends WantedRepair {
  readonly change: Change;
  readonly file: string;
  readonly text: string;
}

/**
 * For each problem that `fix` can repair within its file, that file's text with this one repair. Each trial costs a new
 * program, so they are verified together, as `fix` would do it, but only in the files that they edit. `hazards` are the
 * rules whose new findings stop a change.
 */
export function localRepairs(
  codebase: Codebase,
  wanted: readonly WantedRepair[],
  hazards: Levels,
): Map<Problem, string> {
  const verifier = new Verifier(new History(codebase), { hazards, verifiesEditedOnly: true });
  const [careful, bold] = [plannerFor(codebase, false), plannerFor(codebase, true)];
  const candidates = wanted.flatMap(each => candidateOf(each.unsafe ? bold : careful, each));
  const sound = trialsOf(candidates).flatMap(trial => {
    const accepted = acceptedOf(codebase, trial, verifier);
    // One that another was in the way of may be sound by itself.
    const isSoundAlone = (each: Candidate): boolean =>
      trial.length > 1 && acceptedOf(codebase, [each], verifier).size > 0;
    return trial.filter(each => accepted.has(each.change) || isSoundAlone(each));
  });
  return new Map(sound.map(({ problem, text }) => [problem, text]));
}

function plannerFor(codebase: Codebase, unsafe: boolean): Planner {
  const options = { allowPublicApi: false, unsafe, needsEvidence: !unsafe, namesFunction: false, widensSlots: false };
  return new Planner(codebase, options);
}

/** Nothing for a repair that is refused, or edits another file. */
function candidateOf(planner: Planner, { problem, unsafe }: WantedRepair): Candidate[] {
  const [start] = startsOf(planner, 'fix', () => [problem], [], undefined);
  if (!start) return [];
  const { change } = start;
  const graph = new ChangeGraph(planner.codebase, [change]);
  refuseLongChains(graph, [start], 'fix');
  if (graph.blockageOf(change)) return [];
  const drafted = draft([...graph.closureOf([change])].flatMap(each => graph.editsOf(each)));
  if ('clashes' in drafted || drafted.files.size > 1) return [];
  const file = fileOf(problem.at);
  const text = drafted.files.get(file)?.text;
  return text === undefined ? [] : [{ problem, unsafe, change, file, text }];
}

/** A safe repair must not lean on an unsafe one in its file, which may never be made. */
function trialsOf(candidates: readonly Candidate[]): Candidate[][] {
  const withSafe = new Set(candidates.filter(({ unsafe }) => !unsafe).map(({ file }) => file));
  return [...groupBy(candidates, ({ unsafe, file }) => unsafe && withSafe.has(file)).values()];
}

/** A trial marks what it refuses in its graph, so each gets its own. */
function acceptedOf(codebase: Codebase, trial: readonly Candidate[], verifier: Verifier): Set<Change> {
  const changes = trial.map(({ change }) => change);
  const { accepted, after } = settle(codebase, new ChangeGraph(codebase, changes), changes, verifier);
  after?.releaseAll();
  return new Set(accepted);
}
