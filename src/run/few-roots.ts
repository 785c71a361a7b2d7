import type { Codebase } from '../analysis/codebase.js';
import { readsCallers } from '../analysis/references/affected.js';
import { TAKES_SHORT_CUTS } from '../support/short-cuts.js';
import type { ImportGraph } from '../workspace/projects/import-graph.js';
import type { Project } from '../workspace/projects/projects.js';
import type { AnalysisRequest } from './analyse-files.js';

/** Reading the import graph to load less pays off only where much of a large project is left out. */
const NARROW_BELOW_SHARE = 0.6;
const NARROW_FROM_FILES = 100;

/** For a few files, a program of only them, their imports and the global declarations gives the same findings. */
export function rootsIn(codebase: Codebase, importGraph: () => ImportGraph): AnalysisRequest['rootsFor'] {
  return (project, files) =>
    needsFewRoots(codebase, project, files) ? importGraph().rootsFor(project, files) : undefined;
}

function needsFewRoots(codebase: Codebase, project: Project, files: readonly string[]): boolean {
  // A program that is kept serves the next check only if it has the same roots.
  if (!TAKES_SHORT_CUTS || codebase.compiler.openSnapshot) return false;
  const { length } = project.sourceFiles;
  if (length < NARROW_FROM_FILES || files.length >= length * NARROW_BELOW_SHARE) return false;
  // Looking for callers takes the whole program.
  return !files.some(file => readsCallers(codebase, file));
}
