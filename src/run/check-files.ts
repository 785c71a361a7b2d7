import { affectedBy } from '../analysis/references/affected.js';
import type { CheckOptions } from '../options.js';
import { resolveLevels } from '../rules/engine/levels.js';
import type { ImportGraph } from '../workspace/projects/import-graph.js';
import type { Workspace } from '../workspace/workspace.js';
import type { Recalled } from './cache/recall.js';
import { CacheRefresh, graphFor } from './cache/refresh.js';
import type { CacheStore } from './cache/store.js';
import { rootsIn } from './few-roots.js';
import type { FileResult } from './file-result.js';
import { analyseInShares } from './shares/shares.js';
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
    const request = { levels, wantsExternals: cache !== undefined, rootsFor: rootsIn(codebase, importGraph) };
    const { results, externals } = await analyseInShares(codebase, pending, request, options);

    const isSource = new Set(sources);
    const skipped = files.filter(file => !isSource.has(file)).map(file => [file, SKIPPED] as const);
    const all = new Map([...known, ...results, ...skipped]);
    const content = refresh?.contentFor(all, externals);
    if (cache && content) cache.store.write(cache.recalled.key, content);
    return new Map(wanted.map(file => [file, all.get(file) ?? SKIPPED]));
  });
}
