import type * as ts from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import type { Facts } from '../../analysis/facts.js';
import { keyOf } from '../../analysis/references/references.js';
import { fileOf } from '../../analysis/syntax/tree.js';
import { FIRST_MAJOR_WITH_SCHEME } from '../../knowledge/twins.js';
import type { Edit } from '../editor/edit.js';
import { Names } from '../editor/names.js';
import { UnsafeRefusal } from './refusal.js';
import { SuppressedLines } from './suppressed-lines.js';

/** What one change consists of: its own edits, and the other changes without which it would be wrong. */
export interface Plan {
  readonly edits?: readonly Edit[];
  readonly requires?: readonly Change[];
}

/** One intent, such as "await this" or "make that async". A chain is a change with all that it requires. */
export interface Change {
  readonly at: ts.Node;
  /** Set for a change to a declaration, which a report lists: "made async". */
  readonly label: string | undefined;
  /** Called once, and only when the change is needed. It may throw a `Refusal`. */
  readonly plan: () => Plan;
}

export interface PlannerOptions {
  readonly allowPublicApi: boolean;
  readonly unsafe: boolean;
  /** Whether a repair needs evidence that it is wanted. It has that if the user names its codemod or function. */
  readonly needsEvidence: boolean;
  /** Whether a project's own `void` slot is widened when a chain runs into it. */
  readonly widensSlots: boolean;
  /** Whether the user has named the function, and so wants a slot widened even if its owner uses the result. */
  readonly namesFunction: boolean;
}

/** What the planners of one round share. Each intent exists once, so chains that meet make common edits once. */
export class Planner {
  readonly codebase: Codebase;
  readonly options: PlannerOptions;
  readonly names = new Names(file => this.nodeTypingsAt(file) >= FIRST_MAJOR_WITH_SCHEME);
  private readonly changes = new Map<string, Change>();
  private readonly memos = new Map<string, unknown>();

  constructor(codebase: Codebase, options: PlannerOptions) {
    this.codebase = codebase;
    this.options = options;
  }

  /** The change of this kind to this node. `plan` gets the node as its own project has it. */
  change<Subject extends ts.Node>(
    kind: string,
    subject: Subject,
    plan: (node: Subject, facts: Facts) => Plan,
    label?: string,
  ): Change {
    const key = `${kind} ${keyOf(subject)}`;
    const known = this.changes.get(key);
    if (known) return known;
    const at = this.codebase.ownNode(subject);
    const change = { at, label, plan: () => plan(at, this.factsAt(at)) };
    this.changes.set(key, change);
    return change;
  }

  /** A decision that several changes must agree on, such as the name of a new parameter. */
  decide<Value>(kind: string, subject: ts.Node, decide: () => Value): Value {
    const key = `${kind} ${keyOf(subject)}`;
    if (!this.memos.has(key)) this.memos.set(key, decide());
    return this.memos.get(key) as Value;
  }

  /** Refuses a change that compiles but may do harm, unless `--unsafe` is given. */
  refuseAsUnsafe(at: ts.Node, reason: string, advice: string): void {
    if (!this.options.unsafe) throw new UnsafeRefusal(at, reason, advice);
  }

  factsAt(node: ts.Node): Facts {
    return this.codebase.factsFor(fileOf(node));
  }

  /** The major version of the typings of Node. Without any, the newest count. */
  nodeTypingsAt(node: ts.Node): number {
    return this.codebase.majorOf('@types/node', node) ?? Infinity;
  }

  isSuppressed(rule: string, node: ts.Node): boolean {
    const file = node.getSourceFile();
    const lines = this.decide('suppressed lines', file, () => new SuppressedLines(file));
    return lines.has(rule, file.getLineAndCharacterOfPosition(node.getStart()).line);
  }
}
