import type * as ts from 'typescript/ast';
import { FS_PROMISES } from '../../knowledge/twins.js';
import type { Imported } from '../editor/names.js';
import type { Planner } from '../plan/planner.js';

/** How to name a function of `fs/promises`. Typings from before that module have it in the `promises` of `fs`. */
export function fromFsPromises(planner: Planner, near: ts.Node, name: string): Imported {
  const { names } = planner;
  if (planner.nodeTypingsAt(near) >= FS_PROMISES.firstMajor) return names.fromNode(near, FS_PROMISES.module, name);
  const { local, imports } = names.fromNode(near, 'fs', 'promises', 'fs');
  return { local: `${local}.${name}`, imports };
}
