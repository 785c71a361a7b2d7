import type { Codebase } from '../../analysis/codebase.js';
import type { Chain, Codemod, Notice, Skipped } from '../../results.js';
import { allRefusals } from '../../rules/engine/analyse.js';
import type { Levels } from '../../rules/engine/levels.js';
import type { Problem } from '../../rules/engine/run-rules.js';
import { uniqueByValue } from '../../support/collections.js';
import { compareText } from '../../support/paths.js';
import { functionNamed } from '../plan/named-function.js';
import { Planner, type PlannerOptions } from '../plan/planner.js';
import { type Stage, stagesOf, startsFromFindings } from '../plan/stages.js';
import { type Start, startsOf } from '../plan/starts.js';
import { refuseLongChains } from '../safety/long-chains.js';
import { describeChains, describeSkipped } from './chain-report.js';
import { ChangeGraph } from './change-graph.js';
import { History } from './history.js';
import { describeLeftCalls } from './left-report.js';
import { RoundFindings } from './round-findings.js';
import { settle } from './settle.js';
import { Verifier } from './verifier.js';

/** What tells a chain from the others, in whichever round it is made. */
export type ChainOrigin = Pick<Chain, 'file' | 'line' | 'cause'>;

export interface RewriteRequest {
  readonly command: 'fix' | Codemod;
  readonly files: readonly string[];
  readonly levels: Levels;
  /** The rules whose new findings stop a change. */
  readonly hazards: Levels;
  readonly function: string | undefined;
  readonly allowPublicApi: boolean;
  readonly unsafe: boolean;
  /** Only the chains that this accepts are made. */
  readonly admits?: ((chain: ChainOrigin) => boolean) | undefined;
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
  const notices = [...allRefusals(original, request.files).values()];
  if (notices.length > 0) return stoppedBy(notices);
  const history = new History(original);
  try {
    return new Rounds(history, request).run();
  } finally {
    history.release();
  }
}

function stoppedBy(notices: readonly Notice[]): Rewritten {
  return { contents: new Map(), chains: [], skipped: [], notices };
}

function plannerOptionsFor(request: RewriteRequest, stage: Stage): PlannerOptions {
  const { command, allowPublicApi, unsafe } = request;
  const namesFunction = request.function !== undefined;
  const namesCodemod = command !== 'fix' && command !== 'all';
  const needsEvidence = !unsafe && !namesFunction && !namesCodemod;
  return { allowPublicApi, unsafe, needsEvidence, namesFunction, widensSlots: stage === 'callbacks' || namesFunction };
}

function byPlace(left: Skipped, right: Skipped): number {
  return compareText(left.file, right.file) || left.line - right.line;
}

class Rounds {
  private readonly request: RewriteRequest;
  private readonly history: History;
  private readonly findings: RoundFindings;
  private readonly chainsByRound: Chain[][] = [];
  /** What each stage was left with when it last had nothing to do. */
  private readonly skipped = new Map<Stage, Skipped[]>();

  constructor(history: History, request: RewriteRequest) {
    this.request = request;
    this.history = history;
    this.findings = new RoundFindings(history, request.files, request.levels);
  }

  /** A stage repeats until it is idle. Its changes may make work for the others, so all must be idle in a row. */
  run(): Rewritten {
    const stages = stagesOf(this.request.command);
    let turn = 0;
    let idleStages = 0;
    while (idleStages < stages.length) {
      const stage = stages[turn % stages.length] ?? 'fix';
      this.request.onStage(stage);
      const starts = this.startsOf(stage).filter(start => this.isAdmitted(start));
      const failures = this.analysisFailures(stage);
      if (failures.length > 0) return stoppedBy(failures);
      if (this.applyRound(stage, starts)) {
        idleStages = 0;
        continue;
      }
      idleStages++;
      turn++;
    }
    return this.result();
  }

  private startsOf(stage: Stage): Start[] {
    const { files, function: reference } = this.request;
    const codebase = this.history.latest;
    const planner = this.plannerFor(stage);
    const fn = reference === undefined ? undefined : functionNamed(codebase, reference);
    const problems = (): Problem[] => this.findings.latest.flatMap(each => each.problems);
    return startsOf(planner, stage, problems, files, fn);
  }

  private plannerFor(stage: Stage): Planner {
    return new Planner(this.history.latest, plannerOptionsFor(this.request, stage));
  }

  private isAdmitted({ cause, change }: Start): boolean {
    return this.request.admits?.({ ...this.history.locate(change.at), cause }) ?? true;
  }

  /** They matter to a stage that starts from the findings of all files. */
  private analysisFailures(stage: Stage): Notice[] {
    if (!startsFromFindings(stage) || this.request.function !== undefined) return [];
    return this.findings.latest.flatMap(each => each.notice ?? []);
  }

  /** Makes the chains that can be made. False if there are none. */
  private applyRound(stage: Stage, starts: readonly Start[]): boolean {
    const { latest: codebase, locate } = this.history;
    const changes = starts.map(start => start.change);
    const graph = new ChangeGraph(codebase, changes);
    refuseLongChains(graph, starts, stage);
    const { accepted, files, after } = settle(codebase, graph, changes, new Verifier(this.history, this.request));
    if (!after) {
      const skipped = starts.flatMap(start => describeSkipped(graph, start, locate));
      this.skipped.set(stage, [...skipped, ...this.leftCalls(graph, starts)]);
      return false;
    }
    if (this.chainsByRound.length === MOST_ROUNDS) {
      throw new Error(`The repairs did not settle in ${MOST_ROUNDS} rounds.`);
    }
    const acceptedChanges = new Set(accepted);
    const made = starts.filter(start => acceptedChanges.has(start.change));
    this.chainsByRound.push(describeChains(graph, made, locate));
    this.history.record(files, after);
    this.findings.noteEdits(files.keys());
    return true;
  }

  /** Whoever asks for `unblock` by name learns of every blocking call that stays. */
  private leftCalls(graph: ChangeGraph, starts: readonly Start[]): Skipped[] {
    const { command, files, levels, function: reference } = this.request;
    if (command !== 'unblock' || reference !== undefined) return [];
    const round = { planner: this.plannerFor(command), graph, starts, files, includesCheap: levels.strict };
    return describeLeftCalls(round, this.history.locate);
  }

  private result(): Rewritten {
    const skipped = uniqueByValue([...this.skipped.values()].flat()).sort(byPlace);
    return { contents: this.history.changedContents(), chains: this.chainsByRound.flat(), skipped, notices: [] };
  }
}
