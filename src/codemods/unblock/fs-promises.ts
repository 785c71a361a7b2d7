import type * as ts from 'typescript/ast';
import { fileOf } from '../../analysis/syntax/tree.js';
import { FS_PROMISES } from '../../knowledge/twins.js';
import { folderOf } from '../../support/paths.js';
import { installedMajor } from '../../workspace/projects/packages.js';
import type { Imported } from '../editor/names.js';
import type { Planner } from '../plan/planner.js';

/** How to name a function of `fs/promises`. Typings from before that module have it in the `promises` of `fs`. */
export function fromFsPromises(planner: Planner, near: ts.Node, name: string): Imported {
  const { names } = planner;
  if (nodeTypingsAt(planner, near) >= FS_PROMISES.firstMajor) return names.fromNode(near, FS_PROMISES.module, name);
  const { local, imports } = names.fromNode(near, 'fs', 'promises', 'fs');
  return { local: `${local}.${name}`, imports };
}

/** The major version of the typings of Node. Without any, the newest count. */
export function nodeTypingsAt({ codebase }: Planner, near: ts.Node): number {
  return installedMajor(codebase.disk, folderOf(fileOf(near)), '@types/node') ?? Infinity;
}
