import { ENTERS_STORE, startsWorker } from '../analysis/references/far-reaching.js';
import type { Codebase } from '../analysis/codebase.js';
import type { CheckOptions } from '../options.js';
import { resolveLevels } from '../rules/engine/levels.js';
import type { ImportGraph } from '../workspace/projects/import-graph.js';
import { isSourcePath } from '../support/paths.js';
import { TAKES_SHORT_CUTS } from '../support/short-cuts.js';
import type { Project } from '../workspace/projects/projects.js';
import type { Workspace } from '../workspace/workspace.js';
import { analyseToResults } from './analyse-files.js';
import type { Recalled } from './cache/recall.js';
import { CacheRefresh, graphFor } from './cache/refresh.js';
import type { CacheStore } from './cache/store.js';
import type { FileResult } from './file-result.js';
import { type WithCodebase, withCodebase as withOwnCompiler } from './with-codebase.js';

export interface FilesRequest {
  readonly workspace: Workspace;
  readonly options: CheckOptions;
  readonly files: readonly string[];
  /** Check only those of `files` that a change to these can affect. */
  readonly changed?: readonly string[] | undefined;
  readonly cache?: { readonly store: CacheStore; readonly recalled: Recalled } | undefined;
  readonly withCodebase?: WithCodebase | undefined;
}

const SKIPPED: FileResult = { findings: [], unresolved: [], isSkipped: true };

/** Reading the import graph to load less pays off only for a small part of a large project. */
const NARROW_BELOW_SHARE = 0.25;
const NARROW_FROM_FILES = 100;

/** The part of a check that needs the compiler. */
export async function checkFiles({
  workspace,
  options,
  files,
  changed,
  cache,
  withCodebase = withOwnCompiler,
}: FilesRequest): Promise<Map<string, FileResult>> {
  const levels = resolveLevels(workspace.config, options);
  return await withCodebase(workspace, async codebase => {
    let graph: ImportGraph | undefined;
    const importGraph = (): ImportGraph => (graph ??= graphFor(codebase, cache?.recalled));
    const sources = files.filter(file => codebase.projects.isSource(file));
    const wanted = changed ? affectedBy(codebase, importGraph(), changed, sources) : sources;

    const refresh = cache && new CacheRefresh(codebase, cache.recalled, importGraph());
    const known = refresh?.validResults() ?? new Map<string, FileResult>();
    const pending = wanted.filter(file => !known.has(file));
    const { results, externals } = await analyseToResults(codebase, pending, {
      levels,
      onFilesDone: done => options.onProgress?.({ stage: 'check', done, total: pending.length }),
      wantsExternals: cache !== undefined,
      rootsFor: (project, own) =>
        needsFewRoots(codebase, project, own) ? importGraph().rootsFor(project, own) : undefined,
    });

    const isSource = new Set(sources);
    const skipped = files.filter(file => !isSource.has(file)).map(file => [file, SKIPPED] as const);
    const all = new Map([...known, ...results, ...skipped]);
    const content = refresh?.contentFor(all, externals);
    if (cache && content) cache.store.write(cache.recalled.key, content);
    return new Map(wanted.map(file => [file, all.get(file) ?? SKIPPED]));
  });
}

function needsFewRoots(codebase: Codebase, project: Project, files: readonly string[]): boolean {
  // A program that is kept serves the next check only if it has the same roots.
  if (!TAKES_SHORT_CUTS || codebase.compiler.openSnapshot) return false;
  const { length } = project.sourceFiles;
  if (length < NARROW_FROM_FILES || files.length >= length * NARROW_BELOW_SHARE) return false;
  // Looking for callers takes the whole program.
  return !files.some(file => readsCallers(codebase, file));
}

function readsCallers(codebase: Codebase, file: string): boolean {
  return ENTERS_STORE.test(codebase.textOf(file));
}

function affectedBy(
  codebase: Codebase,
  graph: ImportGraph,
  changed: readonly string[],
  candidates: readonly string[],
): readonly string[] {
  if (changed.length === 0) return [];
  const isFarReaching = (file: string): boolean =>
    isSourcePath(file) ? startsWorker(codebase.textOf(file)) : codebase.disk.consulted.has(file);
  if (changed.some(isFarReaching)) return candidates;
  const affected = new Set(graph.affectedBy(changed, candidates));
  // A helper that calls `enterWith` is affected by its callers, which import it.
  const imported = graph.withImports([...affected]);
  return candidates.filter(file => affected.has(file) || (imported.has(file) && readsCallers(codebase, file)));
}
