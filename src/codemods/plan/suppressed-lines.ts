import type * as ts from 'typescript/ast';
import { suppresses, type Suppression, suppressionsIn } from '../../rules/engine/suppressions.js';
import { addTo } from '../../support/collections.js';

/** A file's suppressions. Most are for one line, and those are looked up by it, since there may be thousands. */
export class SuppressedLines {
  private readonly byLine = new Map<number, Suppression[]>();
  private readonly ranges: Suppression[] = [];

  constructor(file: ts.SourceFile) {
    for (const suppression of suppressionsIn(file)) {
      if (suppression.firstLine === suppression.lastLine) addTo(this.byLine, suppression.firstLine, suppression);
      else this.ranges.push(suppression);
    }
  }

  has(rule: string, line: number): boolean {
    const candidates = [...(this.byLine.get(line) ?? []), ...this.ranges];
    return candidates.some(suppression => suppresses(suppression, rule, line));
  }
}
