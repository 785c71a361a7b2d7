import type * as ts from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { writtenPositionOf } from '../../analysis/syntax/components.js';
import { fileOf } from '../../analysis/syntax/tree.js';
import { rangeOf } from '../../rules/engine/run-rules.js';
import { addTo } from '../../support/collections.js';
import { compareText } from '../../support/paths.js';
import { ImportGraph, type Imports } from '../../workspace/projects/import-graph.js';
import { originThrough, type PositionMap } from '../editor/position-map.js';
import type { Locator } from './chain-report.js';
import type { EditedFile } from './draft.js';

/** The rounds of edits so far, which lead from the latest code back to what the user has on disk. */
export class History {
  private readonly original: Codebase;
  private readonly maps = new Map<string, PositionMap[]>();
  private readonly knownImports = new Map<string, Imports>();
  private current: Codebase;
  private graph: ImportGraph | undefined;

  constructor(original: Codebase) {
    this.original = original;
    this.current = original;
  }

  get latest(): Codebase {
    return this.current;
  }

  /** Which files of the latest code import which. */
  get imports(): ImportGraph {
    const { compiler, workspace, projects, disk } = this.current;
    return (this.graph ??= new ImportGraph(compiler.api, workspace, projects, disk, this.knownImports));
  }

  /** Moves on to the code after a round. The nodes of the code before it are then of no more use. */
  record(edited: ReadonlyMap<string, EditedFile>, after: Codebase): void {
    for (const [file, { maps }] of edited) {
      for (const map of maps) addTo(this.maps, file, map);
      this.knownImports.delete(file);
    }
    this.release();
    this.current = after;
    this.graph = undefined;
  }

  /** Frees the programs of the latest round. The original is its owner's. */
  release(): void {
    if (this.current !== this.original) this.current.releaseAll();
  }

  readonly locate: Locator = (node: ts.Node) => {
    const file = fileOf(node);
    const latest = writtenPositionOf(node.getSourceFile(), rangeOf(node).pos);
    const position = originThrough(this.maps.get(file) ?? [], latest);
    const line = this.original.sourceFile(file)?.getLineAndCharacterOfPosition(position).line ?? 0;
    return { file: this.original.workspace.display(file), line: line + 1 };
  };

  /** The new bytes of each file that differs from the original. */
  changedContents(): Map<string, Buffer> {
    const contents = new Map<string, Buffer>();
    for (const file of [...this.maps.keys()].sort(compareText)) {
      const bytes = this.current.disk.overlay.get(file);
      if (bytes && this.current.textOf(file) !== this.original.textOf(file)) contents.set(file, bytes);
    }
    return contents;
  }
}
