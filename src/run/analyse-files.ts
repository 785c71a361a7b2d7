import type { Codebase } from '../analysis/codebase.js';
import type { Facts } from '../analysis/facts.js';
import { unresolvedImportsIn } from '../analysis/unresolved-imports.js';
import { type AnalysedFile, analyseFiles, groupByProject } from '../rules/engine/analyse.js';
import { toFinding } from '../rules/engine/findings.js';
import type { Levels } from '../rules/engine/levels.js';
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
  readonly rootsFor: (files: readonly string[]) => readonly string[] | undefined;
  readonly onFilesDone: (count: number) => void;
}

/** Checks files one project at a time, and lets go of each program before it loads the next. */
export function analyseToResults(codebase: Codebase, files: readonly string[], request: AnalysisRequest): Analysed {
  const analysed: Analysed = { results: new Map(), externals: new Set() };
  const groups = [...groupByProject(codebase, files)];
  for (const [index, [project, own]] of groups.entries()) {
    const facts = codebase.factsOf(project, request.rootsFor(own));
    for (const batch of analyseFiles(facts, own, request.levels)) {
      for (const [file, result] of toResults(facts, batch)) analysed.results.set(file, result);
      request.onFilesDone(batch.length);
    }
    if (request.wantsExternals) for (const file of codebase.loadedFiles()) if (codebase.workspace.isExternal(file)) analysed.externals.add(file);
    if (index < groups.length - 1) codebase.releaseAll();
  }
  return analysed;
}

function toResults(facts: Facts, batch: readonly AnalysedFile[]): [string, FileResult][] {
  const unresolved = facts.questions.map(batch, ({ file, notice }) => {
    const source = notice ? undefined : facts.program.getSourceFile(file);
    return source ? unresolvedImportsIn(facts, source) : [];
  });
  return batch.map(({ file, problems, notice }, index) => [file, {
    findings: problems.map(problem => toFinding(facts.codebase.workspace, problem)),
    notice,
    unresolved: [...facts.project.tsconfig?.missingBases ?? [], ...unresolved[index] ?? []],
  }]);
}
