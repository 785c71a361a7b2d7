import type { Codebase } from '../analysis/codebase.js';
import type { Facts } from '../analysis/facts.js';
import { unresolvedImportsIn } from '../analysis/references/unresolved-imports.js';
import type { Safety } from '../codemods/safety/forecast.js';
import { analyseBatch, type AnalysedFile, batchesOf, groupByProject } from '../rules/engine/analyse.js';
import { toFinding } from '../rules/engine/findings.js';
import type { Levels } from '../rules/engine/levels.js';
import type { Problem } from '../rules/engine/run-rules.js';
import { TAKES_SHORT_CUTS } from '../support/short-cuts.js';
import { threadCount } from '../support/threads.js';
import { Prefetcher } from '../workspace/compiler/prefetcher.js';
import type { Roots } from '../workspace/projects/import-graph.js';
import type { Project } from '../workspace/projects/projects.js';
import { ungeneratedNotices, unreadTemplateNotice } from './blind-spots.js';
import type { FileResult } from './file-result.js';

export interface Analysed {
  readonly results: Map<string, FileResult>;
  /** The files of packages and of the platform that the programs held. */
  readonly externals: Set<string>;
}

export interface AnalysisRequest {
  readonly levels: Levels;
  readonly wantsExternals: boolean;
  /** The root files of a smaller program that gives the same findings, if there is one. */
  readonly rootsFor: (project: Project, files: readonly string[]) => Roots | undefined;
  readonly onFilesDone: (done: number) => void;
}

/** Below this, a second thread takes longer to start than it saves. */
const FEWEST_FILES_TO_PREFETCH = 100;

/** Checks files one project at a time, and holds at most three programs. */
export async function analyseToResults(
  codebase: Codebase,
  files: readonly string[],
  request: AnalysisRequest,
): Promise<Analysed> {
  const analysed: Analysed = { results: new Map(), externals: new Set() };
  const prefetcher = isWorthPrefetching(files) ? new Prefetcher(codebase.compiler.channel) : undefined;
  try {
    const groups = inOrderOfReuse(groupByProject(codebase, files));
    for (const [index, [project, own]] of groups.entries()) {
      // The files that these share with the next program need not be parsed and fetched again.
      const largest = groups.find(([other]) => other.isLoose === project.isLoose);
      codebase.releaseAllBut([largest, groups[index - 1]].flatMap(group => group?.[0] ?? []));
      const facts = codebase.factsOf(project, request.rootsFor(project, own));
      const stopFetching = prefetcher?.fetchAhead(own);
      for (const batch of batchesOf(codebase, own)) {
        const results = await resultsOf(facts, batch, request.levels);
        for (const [file, result] of results) analysed.results.set(file, result);
        request.onFilesDone(analysed.results.size);
      }
      stopFetching?.();
      if (!request.wantsExternals) continue;
      for (const file of codebase.loadedFiles()) {
        if (codebase.workspace.isExternal(file)) analysed.externals.add(file);
      }
    }
    return analysed;
  } finally {
    await prefetcher?.stop();
  }
}

/** The largest first. Loose projects parse their files differently, so they go together, at the end. */
function inOrderOfReuse(groups: ReadonlyMap<Project, string[]>): [Project, string[]][] {
  return [...groups].sort(
    ([left, ofLeft], [right, ofRight]) =>
      Number(left.isLoose) - Number(right.isLoose) || ofRight.length - ofLeft.length,
  );
}

function isWorthPrefetching(files: readonly string[]): boolean {
  return TAKES_SHORT_CUTS && files.length >= FEWEST_FILES_TO_PREFETCH && threadCount() > 1;
}

async function resultsOf(facts: Facts, files: readonly string[], levels: Levels): Promise<[string, FileResult][]> {
  const analysed = analyseBatch(facts, files, levels);
  const safety = await safetyOf(
    facts,
    analysed.flatMap(({ problems }) => problems),
  );
  return toResults(facts, analysed, safety);
}

export function toResults(
  facts: Facts,
  analysed: readonly AnalysedFile[],
  safety: ReadonlyMap<Problem, Safety>,
): [string, FileResult][] {
  const unresolved = facts.questions.map(analysed, ({ file, notice }) => {
    const source = notice ? undefined : facts.program.getSourceFile(file);
    return source ? unresolvedImportsIn(facts, source) : [];
  });
  const ungenerated = ungeneratedNotices(facts.codebase.workspace, facts.project);
  return analysed.map(({ file, problems, notice }, index) => [
    file,
    {
      findings: problems.map(problem => ({ ...toFinding(facts.codebase.workspace, problem), ...safety.get(problem) })),
      notice: notice ?? unreadTemplateNotice(facts, file),
      unresolved: [...(facts.project.tsconfig?.missingBases ?? []), ...(unresolved[index] ?? [])],
      ...(ungenerated.length > 0 && { ungenerated }),
    },
  ]);
}

/** Code with nothing to repair is spared the time that it takes to load the codemods. */
async function safetyOf(facts: Facts, problems: readonly Problem[]): Promise<ReadonlyMap<Problem, Safety>> {
  if (!problems.some(({ repair }) => repair)) return new Map();
  const { forecastSafety } = await import('../codemods/safety/forecast.js');
  return forecastSafety(facts, problems);
}
