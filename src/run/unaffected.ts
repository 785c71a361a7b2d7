import type { Codebase } from '../analysis/codebase.js';
import type { Notice } from '../results.js';
import { resolvePath } from '../support/paths.js';
import { graphFor } from './cache/refresh.js';

/** Those of `files` whose meaning does not rest on any that the notices say could not be analysed. */
export function unaffectedBy(codebase: Codebase, notices: readonly Notice[], files: readonly string[]): string[] {
  const graph = graphFor(codebase, undefined);
  const broken = notices.map(({ file }) => resolvePath(codebase.workspace.cwd, file));
  const importers = graph.withImporters(broken, graph.withProjects(files));
  // A binary or a giant stands in as empty, which would pass for a script that declares globals.
  const withText = broken.filter(file => !codebase.disk.source(file)?.refusal);
  const affected = new Set([...importers, ...graph.affectedBy(withText, files)]);
  return files.filter(file => !affected.has(file));
}
