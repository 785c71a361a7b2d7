import type { API } from 'typescript/sync';
import { isComponentPath } from '../../support/paths.js';
import { ImportGraph } from '../projects/import-graph.js';
import type { Projects } from '../projects/projects.js';
import type { Workspace } from '../workspace.js';

/** No rewrite changes which components a file imports, so one graph serves all its rounds. */
const graphs = new WeakMap<Projects, ImportGraph>();

/** The components that a program with these roots holds. The compiler cannot come upon one by itself. */
export function componentsReachedFrom(
  roots: readonly string[],
  api: API,
  workspace: Workspace,
  projects: Projects,
): string[] {
  const own = new Set(roots.filter(isComponentPath));
  const hasOthers = workspace.files.some(file => isComponentPath(file) && !own.has(file));
  if (!hasOthers) return [...own];
  const graph = graphs.get(projects) ?? new ImportGraph(api, workspace, projects, workspace.disk);
  graphs.set(projects, graph);
  return [...graph.withImports(roots)].filter(isComponentPath);
}
