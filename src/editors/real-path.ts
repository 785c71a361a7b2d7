import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../support/errors.js';
import { childPath, folderOf, withSlashes } from '../support/paths.js';

/** The name that a workspace has for a file, which an editor may have reached through a link, or not saved yet. */
export function realPathOf(file: string): string {
  const real = attempt(() => fs.realpathSync.native(file));
  if (real !== undefined || folderOf(file) === file) return withSlashes(real ?? file);
  return childPath(realPathOf(folderOf(file)), path.basename(file));
}
