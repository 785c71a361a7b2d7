import type { Notice } from '../results.js';
import { Workspace, type WorkspaceRequest } from '../workspace/workspace.js';
import { JOURNAL_FILE, recover } from '../workspace/files/writer.js';
import { childPath } from '../support/paths.js';

/** Opens a workspace, first undoing a write that a killed run left half done. */
export function openWorkspace(request: WorkspaceRequest): { workspace: Workspace; notices: Notice[] } {
  const workspace = new Workspace(request);
  const message = recover(workspace.root);
  if (!message) return { workspace, notices: [] };
  const file = workspace.display(childPath(workspace.root, JOURNAL_FILE));
  return { workspace, notices: [{ kind: 'recovered', file, message }] };
}
