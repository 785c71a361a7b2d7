import type { Codebase } from '../../analysis/codebase.js';
import { isWrittenRange } from '../../analysis/syntax/components.js';
import { addTo, closureOf } from '../../support/collections.js';
import type { Edit } from '../editor/edit.js';
import type { Change } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { type FileObstacle, obstacleIn } from './file-obstacles.js';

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
  private readonly fileObstacles = new Map<string, FileObstacle | undefined>();

  constructor(codebase: Codebase, starts: readonly Change[]) {
    this.codebase = codebase;
    const refused = new Map<Change, Refusal>();
    const all = new Set(starts);
    for (const change of all) {
      const planned = this.plan(change);
      if (planned instanceof Refusal) {
        refused.set(change, planned);
        continue;
      }
      this.planned.set(change, planned);
      for (const required of planned.requires) {
        all.add(required);
        addTo(this.requiredBy, required, change);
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

  /** The changes from a blocked one to the one that was refused. */
  wayToRefusal(blocked: Change): Change[] {
    const way: Change[] = [];
    for (let change: Change | undefined = blocked; change; change = this.blockageOf(change)?.through) way.push(change);
    return way;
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

  private plan(change: Change): Planned | Refusal {
    try {
      const { edits = [], requires = [] } = change.plan();
      for (const edit of edits) this.requireEditable(change, edit.file.fileName);
      requireInWrittenCode(change, edits);
      return { edits, requires };
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  }

  private requireEditable(change: Change, file: string): void {
    if (!this.fileObstacles.has(file)) this.fileObstacles.set(file, obstacleIn(this.codebase, file));
    const obstacle = this.fileObstacles.get(file);
    if (!obstacle) return;
    throw new Refusal(change.at, `${this.codebase.workspace.display(file)} ${obstacle.reason}`, obstacle.advice);
  }
}

function requireInWrittenCode(change: Change, edits: readonly Edit[]): void {
  if (edits.every(({ file, pos, end, isOptional }) => isOptional || isWrittenRange(file, pos, end))) return;
  const reason = 'the change would reach beyond one script or expression of the component';
  throw new Refusal(change.at, reason, 'Move this code into a function of the script, and run this again.');
}
