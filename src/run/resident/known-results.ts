import type { Codebase } from '../../analysis/codebase.js';
import { ENTERS_STORE } from '../../analysis/references/far-reaching.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import type { ImportGraph } from '../../workspace/projects/import-graph.js';
import { isGlobalFile, possibleSpecifiersIn } from '../../workspace/projects/module-text.js';
import { graphFor } from '../cache/refresh.js';
import type { FileResult } from '../file-result.js';

interface Known {
  readonly result: FileResult;
  /** Stands for the rules that gave it. */
  readonly key: string;
  readonly editedSince: Set<string>;
}

/** Whether an edit leaves the import graph as it is. */
export function keepsItsReach(file: string, before: string, after: string): boolean {
  const reachOf = (text: string): string =>
    JSON.stringify([isGlobalFile(file, text, true), isGlobalFile(file, text, false), possibleSpecifiersIn(text)]);
  return reachOf(before) === reachOf(after);
}

/** The results of single files, for as long as every edit keeps its reach. */
export class KnownResults {
  private readonly known = new Map<string, Known>();
  private graph: ImportGraph | undefined;

  /** Nothing if an edit may have changed it. */
  get(codebase: Codebase, file: string, key: string): FileResult | undefined {
    const known = this.known.get(file);
    if (!TAKES_SHORT_CUTS || known?.key !== key || this.isAffected(codebase, file, known)) return undefined;
    known.editedSince.clear();
    return known.result;
  }

  set(file: string, key: string, result: FileResult): void {
    this.known.set(file, { result, key, editedSince: new Set() });
  }

  noteEdit(file: string): void {
    this.known.delete(file);
    for (const { editedSince } of this.known.values()) editedSince.add(file);
  }

  private isAffected(codebase: Codebase, file: string, { editedSince }: Known): boolean {
    if (editedSince.size === 0) return false;
    if (ENTERS_STORE.test(codebase.textOf(file))) return true;
    this.graph ??= graphFor(codebase, undefined);
    return this.graph.affectedBy([...editedSince], [file]).length > 0;
  }
}
