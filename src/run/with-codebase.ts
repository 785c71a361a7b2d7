import { Codebase } from '../analysis/codebase.js';
import { Compiler } from '../workspace/compiler/compiler.js';
import type { OpenSnapshot } from '../workspace/compiler/snapshots.js';
import type { Workspace } from '../workspace/workspace.js';

export type WithCodebase = typeof withCodebase;

/** Runs `work` with a compiler, which is stopped however it ends. */
export async function withCodebase<Result>(
  workspace: Workspace,
  work: (codebase: Codebase) => Result | Promise<Result>,
  openSnapshot?: OpenSnapshot,
): Promise<Result> {
  const compiler = new Compiler(workspace.root);
  try {
    return await work(new Codebase(workspace, { ...compiler.connection, openSnapshot }));
  } catch (error) {
    throw await compiler.explain(error);
  } finally {
    compiler.stop();
  }
}
