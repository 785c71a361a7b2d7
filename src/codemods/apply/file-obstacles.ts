import fs from 'node:fs';
import type { Codebase } from '../../analysis/codebase.js';
import { GENERATED_MARK } from '../../knowledge/writing.js';
import { refusalsIn } from '../../rules/engine/analyse.js';
import { folderOf, isInside } from '../../support/paths.js';
import { isBuilt } from '../../workspace/files/built-files.js';
import { statOf } from '../../workspace/files/disk.js';
import { repositoryOf } from '../../workspace/files/repository.js';

/** Why a file must not be edited. */
export interface FileObstacle {
  /** Goes after the file's name. */
  readonly reason: string;
  readonly advice: string;
}

const OUTSIDE = { reason: 'lies outside the workspace', advice: 'Run this from a workspace that holds both.' };
const IGNORED = { reason: 'is ignored', advice: 'Change that file by hand, or stop ignoring it.' };
const GENERATED = { reason: 'is generated', advice: 'Change what it is generated from.' };
const BUILT = { reason: 'is built or minified', advice: 'Change what it is built from.' };
const IN_SUBMODULE = { reason: 'belongs to a submodule', advice: 'Run this inside that submodule.' };
const BROKEN = { reason: 'cannot be analysed', advice: 'Repair that file first.' };
const READ_ONLY = { reason: 'is read-only', advice: 'Make it writable, and run this again.' };

export function obstacleIn(codebase: Codebase, file: string): FileObstacle | undefined {
  const { workspace } = codebase;
  if (workspace.isExternal(file) || !isInside(workspace.root, file)) return OUTSIDE;
  if (workspace.tree.isIgnored(file) && !workspace.targets.includes(file)) return IGNORED;
  const repository = repositoryOf(workspace);
  if (repository.isInSubmodule(file)) return IN_SUBMODULE;
  if (repository.excludes(file)) return IGNORED;
  const obstacle = obstacleInText(codebase, file);
  if (obstacle) return obstacle;
  if (refusalsIn(codebase.factsFor(file), [file]).size > 0) return BROKEN;
  return isWritable(workspace.storedAs(file)) ? undefined : READ_ONLY;
}

/** What the file itself shows, whatever surrounds it. */
export function obstacleInText(codebase: Codebase, file: string): FileObstacle | undefined {
  if (isGenerated(codebase.textOf(file))) return GENERATED;
  return isBuilt(codebase.workspace, file) ? BUILT : undefined;
}

/** The comments and directives before a file's first code. */
const HEADER = /^(?:#!.*|\s+|\/\/.*|\/\*[^]*?\*\/|['"]use \w+['"];?)*/;
const LONGEST_HEADER = 4096;

function isGenerated(text: string): boolean {
  const header = HEADER.exec(text.slice(0, LONGEST_HEADER))?.[0] ?? '';
  return GENERATED_MARK.test(header);
}

const WRITE_BITS = 0o222;

/** Root may write to anything, so the mode is looked at too: it says what the owner wants. */
function isWritable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.W_OK);
    fs.accessSync(folderOf(fs.realpathSync(file)), fs.constants.W_OK);
    const mode = statOf(file)?.mode ?? 0;
    return (mode & WRITE_BITS) !== 0;
  } catch {
    return false;
  }
}
