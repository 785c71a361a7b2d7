// The compiler reads no file without an extension. So it is shown a Node script such as `bin/tool` as `bin/tool.js`.

import { encode } from '../files/encoding.js';
import { repositoryOf } from '../files/repository.js';
import type { Workspace } from '../workspace.js';

const WITHOUT_EXTENSION = /\/[^./]+$/;
/** Other interpreters take TypeScript too. */
const RUN_BY_NODE = /^#!.*[\s/]node(?:\s|$)/;
/** A sibling with one of these would be taken for the stand-in, or for its types. */
const RIVAL_EXTENSIONS = ['.js', '.jsx', '.ts', '.tsx', '.d.ts'];

export function standInFor(script: string): string {
  return `${script}.js`;
}

/** The content of each such script of the workspace, by its own path. */
export function scriptsIn(workspace: Workspace): Map<string, Buffer> {
  const { disk, root, tree } = workspace;
  tree.filesUnder(root);
  const candidates = tree
    .unreadIn([root], root)
    .filter(file => WITHOUT_EXTENSION.test(file) && !tree.links.has(file))
    .filter(file => !RIVAL_EXTENSIONS.some(extension => disk.exists(file + extension)))
    .filter(file => !repositoryOf(workspace).excludes(file));
  const scripts = new Map<string, Buffer>();
  for (const file of candidates) {
    const source = disk.source(file);
    if (source && RUN_BY_NODE.test(source.text)) scripts.set(file, encode(source.text, source.encoding));
  }
  return scripts;
}
