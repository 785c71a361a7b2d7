import { isSourcePath } from '../../support/paths.js';
import type { ImportGraph } from '../../workspace/projects/import-graph.js';
import type { Codebase } from '../codebase.js';
import { ENTERS_STORE, startsWorker } from './far-reaching.js';

/** Those of `candidates` whose findings a change to `changed` can alter. */
export function affectedBy(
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

export function readsCallers(codebase: Codebase, file: string): boolean {
  return ENTERS_STORE.test(codebase.textOf(file));
}
