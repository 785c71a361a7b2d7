import fs from 'node:fs';
import type { Codebase } from '../../analysis/codebase.js';
import { addTo, closureOf } from '../../support/collections.js';
import { refusalsIn } from '../../rules/engine/analyse.js';
import { statOf } from '../../workspace/files/disk.js';
import { folderOf, isInside } from '../../support/paths.js';
import type { Edit } from '../editor/edit.js';
import type { Change } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

interface Planned {
  readonly edits: readonly Edit[];
  readonly requires: readonly Change[];
}

/** Why a change cannot be made: its own refusal, or that of something it requires. */
export interface Blockage {
  readonly refusal: Refusal;
  /** The next change on the way to the one that was refused. */
  readonly through: Change | undefined;
}

/** The changes of one round with all that they require. Nothing here recurses, however long a chain is. */
export class ChangeGraph {
  private readonly codebase: Codebase;
  private readonly planned = new Map<Change, Planned>();
  private readonly requiredBy = new Map<Change, Change[]>();
  private readonly blockages = new Map<Change, Blockage>();
  private readonly fileObstacles = new Map<string, readonly [string, string] | undefined>();

  constructor(codebase: Codebase, starts: readonly Change[]) {
    this.codebase = codebase;
    const refused = new Map<Change, Refusal>();
    const all = new Set(starts);
    for (const change of all) {
      try {
        const { edits = [], requires = [] } = change.plan();
        for (const edit of edits) this.requireEditable(change, edit.file.fileName);
        this.planned.set(change, { edits, requires });
        for (const required of requires) {
          all.add(required);
          addTo(this.requiredBy, required, change);
        }
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        refused.set(change, error);
      }
    }
    this.block(refused);
  }

  /** Refuses some changes, and so every chain that needs one of them. Each chain learns its shortest way there. */
  block(refused: ReadonlyMap<Change, Refusal>): void {
    const queue = [...refused].filter(([change]) => !this.blockages.has(change));
    for (const [change, refusal] of queue) this.blockages.set(change, { refusal, through: undefined });
    for (const [change, refusal] of queue) {
      for (const above of this.requiredBy.get(change) ?? []) {
        if (this.blockages.has(above)) continue;
        this.blockages.set(above, { refusal, through: change });
        queue.push([above, refusal]);
      }
    }
  }

  blockageOf(change: Change): Blockage | undefined {
    return this.blockages.get(change);
  }

  editsOf(change: Change): readonly Edit[] {
    return this.planned.get(change)?.edits ?? [];
  }

  requirementsOf(change: Change): readonly Change[] {
    return this.planned.get(change)?.requires ?? [];
  }

  /** These changes, with all that they require. */
  closureOf(changes: readonly Change[]): Set<Change> {
    return closureOf(changes, change => this.requirementsOf(change));
  }

  /** These changes, with all that require them. */
  dependentsOf(changes: readonly Change[]): Set<Change> {
    return closureOf(changes, change => this.requiredBy.get(change) ?? []);
  }

  private requireEditable(change: Change, file: string): void {
    if (!this.fileObstacles.has(file)) this.fileObstacles.set(file, obstacleIn(this.codebase, file));
    const obstacle = this.fileObstacles.get(file);
    if (obstacle) throw new Refusal(change.at, `${this.codebase.workspace.display(file)} ${obstacle[0]}`, obstacle[1]);
  }
}

/** The comments before a file's first code. */
const HEADER = /^(?:#!.*|\s+|\/\/.*|\/\*[^]*?\*\/|['"]use \w+['"];?)*/;

function obstacleIn(codebase: Codebase, file: string): readonly [reason: string, advice: string] | undefined {
  const { workspace } = codebase;
  if (workspace.isExternal(file) || !isInside(workspace.root, file))
    return ['lies outside the workspace', 'Run this from a workspace that holds both.'];
  if (workspace.tree.isIgnored(file) && !workspace.targets.includes(file))
    return ['is ignored', 'Change that file by hand, or stop ignoring it.'];
  if (/@generated\b|DO NOT EDIT/.test(HEADER.exec(codebase.textOf(file).slice(0, 4096))?.[0] ?? ''))
    return ['is generated', 'Change what it is generated from.'];
  if (refusalsIn(codebase.factsFor(file), [file]).size > 0) return ['cannot be analysed', 'Repair that file first.'];
  return isWritable(file) ? undefined : ['is read-only', 'Make it writable, and run this again.'];
}

/** Root may write to anything, so the mode is looked at too: it says what the owner wants. */
function isWritable(file: string): boolean {
  try {
    for (const each of [file, folderOf(fs.realpathSync(file))]) fs.accessSync(each, fs.constants.W_OK);
    return ((statOf(file)?.mode ?? 0) & 0o222) !== 0;
  } catch {
    return false;
  }
}
