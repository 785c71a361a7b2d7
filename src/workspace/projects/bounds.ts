// A tsconfig may name files anywhere on the machine, as a stray `/` before its glob does. Those are no part of a project.

import { childPath, enclosingFolders, folderOf, isDeclarationPath, isInside } from '../../support/paths.js';
import { statOf } from '../files/disk.js';
import type { Workspace } from '../workspace.js';

/** The top of the repository, or of the workspace where there is none. */
export function topOf({ root }: Workspace): string {
  return enclosingFolders(root).find(folder => statOf(childPath(folder, '.git'))) ?? root;
}

/** A config that lies above the top keeps its own folder. */
function topFor(top: string, config: string): string {
  return isInside(folderOf(config), top) ? folderOf(config) : top;
}

/** Typings may lie anywhere: they bring no project with them. */
export function isWithin(outermost: string, config: string, file: string): boolean {
  return isInside(topFor(outermost, config), file) || isInside(folderOf(config), file) || isDeclarationPath(file);
}

/** An absolute glob that would search all of a folder above the top, made to start at the top. Any other stays. */
export function narrowed(outermost: string, config: string, glob: string): string {
  const top = topFor(outermost, config);
  const depth = glob.indexOf('/**');
  const [start, rest] = depth < 0 ? [glob, ''] : [glob.slice(0, depth + 1), glob.slice(depth)];
  const folder = start.length > 1 ? start.replace(/\/$/, '') : start;
  return isInside(folder, top) ? top + rest : glob;
}
