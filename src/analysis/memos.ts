import type * as ts from 'typescript/ast';
import { rowCountOf, rowOf } from '../workspace/compiler/encoded-nodes.js';
import { isFastNode } from '../workspace/compiler/fast-nodes.js';
import { ABSENT, RowMemo } from './syntax/row-memo.js';

/** Values by the slot of a fact or question, and by subject. They are not kept on a file, which programs share. */
export class Memos {
  private readonly ofOthers: Map<unknown, unknown>[] = [];
  private readonly byFile = new Map<ts.SourceFile, RowMemo>();
  private lastFile: ts.SourceFile | undefined;
  private lastMemo = new RowMemo(0);

  /** `ABSENT` if there is none. */
  get(slot: number, subject: unknown): unknown {
    if (isFastNode(subject)) return this.memoFor(subject).get(rowOf(subject), slot);
    const memo = this.ofOthers[slot];
    const known = memo?.get(subject);
    return known !== undefined || memo?.has(subject) ? known : ABSENT;
  }

  set(slot: number, subject: unknown, value: unknown): void {
    if (isFastNode(subject)) this.memoFor(subject).set(rowOf(subject), slot, value);
    else (this.ofOthers[slot] ??= new Map()).set(subject, value);
  }

  private memoFor(node: ts.Node): RowMemo {
    const file = node.getSourceFile();
    if (file === this.lastFile) return this.lastMemo;
    let memo = this.byFile.get(file);
    if (!memo) this.byFile.set(file, (memo = new RowMemo(rowCountOf(file))));
    this.lastFile = file;
    return (this.lastMemo = memo);
  }
}
