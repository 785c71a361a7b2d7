import type { Codebase } from '../../analysis/codebase.js';
import { fileOf } from '../../analysis/syntax/tree.js';
import type { Chain, Codemod, Notice, Skipped } from '../../results.js';
import { allRefusals, analyseAll, type AnalysedFile } from '../../rules/engine/analyse.js';
import type { Levels } from '../../rules/engine/levels.js';
import { type Problem, rangeOf } from '../../rules/engine/run-rules.js';
import { uniqueByValue } from '../../support/collections.js';
import { compareText } from '../../support/paths.js';
import { originThrough, type PositionMap } from '../editor/position-map.js';
import { Planner } from '../plan/planner.js';
import { functionNamed, type Stage, stagesOf, startsOf } from '../plan/starts.js';
import { describeChains, describeSkipped, type Locator } from './chain-report.js';
import { ChangeGraph } from './change-graph.js';
import { settle } from './settle.js';
import { Verifier } from './verifier.js';

export interface RewriteRequest {
  readonly command: 'fix' | Codemod;
  readonly files: readonly string[];
  readonly levels: Levels;
  /** The rules whose new findings stop a change. */
  readonly hazards: Levels;
  readonly function: string | undefined;
  readonly allowPublicApi: boolean;
  readonly onStage: (stage: Stage) => void;
}

export interface Rewritten {
  /** The new bytes of each changed file. */
  readonly contents: ReadonlyMap<string, Buffer>;
  readonly chains: readonly Chain[];
  readonly skipped: readonly Skipped[];
  readonly notices: readonly Notice[];
}

/** Far more than nested rewrites need. Reaching it means that some repair does not cure its finding. */
const MOST_ROUNDS = 100;

/** Plans, verifies and applies changes in memory, round after round, until a second run would find nothing to do. */
export function rewriteInMemory(original: Codebase, request: RewriteRequest): Rewritten {
  const { command, files, levels, hazards, allowPublicApi } = request;
  const notices = [...allRefusals(original, files).values()];
  if (notices.length > 0) return { contents: new Map(), chains: [], skipped: [], notices };

  const history = new Map<string, PositionMap[]>();
  const locate: Locator = node => {
    const file = fileOf(node);
    const position = originThrough(history.get(file) ?? [], rangeOf(node).pos);
    return {
      file: original.workspace.display(file),
      line: (original.sourceFile(file)?.getLineAndCharacterOfPosition(position).line ?? 0) + 1,
    };
  };
  const analyse = (codebase: Codebase): AnalysedFile[] => analyseAll(codebase, files, levels);
  const stages = stagesOf(command);
  const chains: Chain[] = [];
  const skipped = new Map<Stage, Skipped[]>();
  let codebase = original;

  for (let round = 0, turn = 0, idle = 0; idle < stages.length;) {
    const stage = stages[turn % stages.length] ?? 'fix';
    request.onStage(stage);
    const current = codebase;
    const planner = new Planner(current, { allowPublicApi, widensSlots: stage === 'callbacks' });
    const problems = (): Problem[] => current.once(analyse).flatMap(each => each.problems);
    const starts = startsOf(
      planner,
      stage,
      problems,
      files,
      request.function === undefined ? undefined : functionNamed(current, request.function),
    );
    const failures =
      stage === 'then-to-await' || request.function !== undefined
        ? []
        : current.once(analyse).flatMap(each => each.notice ?? []);
    if (failures.length > 0) return { contents: new Map(), chains: [], skipped: [], notices: failures };

    const graph = new ChangeGraph(
      current,
      starts.map(start => start.change),
    );
    const {
      accepted,
      files: edited,
      after,
    } = settle(
      current,
      graph,
      starts.map(start => start.change),
      new Verifier(current, hazards),
    );
    if (!after) {
      skipped.set(
        stage,
        starts.flatMap(start => describeSkipped(graph, start, locate)),
      );
      idle++;
      turn++;
      continue;
    }
    if (++round > MOST_ROUNDS) throw new Error(`The repairs did not settle in ${MOST_ROUNDS} rounds.`);
    const made = new Set(accepted);
    for (const chain of describeChains(
      graph,
      starts.filter(start => made.has(start.change)),
      locate,
    ))
      chains.push(chain);
    for (const [file, { maps }] of edited) history.set(file, [...(history.get(file) ?? []), ...maps]);
    if (current !== original) current.releaseAll();
    codebase = after;
    idle = 0;
  }

  const byPlace = (left: Chain | Skipped, right: Chain | Skipped): number =>
    compareText(left.file, right.file) || left.line - right.line;
  const contents = new Map(
    [...history.keys()].sort(compareText).flatMap(file => {
      const bytes = codebase.disk.overlay.get(file);
      return bytes && codebase.textOf(file) !== original.textOf(file) ? [[file, bytes] as const] : [];
    }),
  );
  return { contents, chains, skipped: uniqueByValue([...skipped.values()].flat()).sort(byPlace), notices: [] };
}
