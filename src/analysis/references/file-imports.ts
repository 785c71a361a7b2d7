import { ImportGraph } from '../../workspace/projects/import-graph.js';
import type { Codebase } from '../codebase.js';

/** For `codebase.once`. */
export function importGraphOf({ compiler, workspace, projects, disk }: Codebase): ImportGraph {
  return new ImportGraph(compiler.api, workspace, projects, disk);
}
