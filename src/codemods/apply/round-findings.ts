import type { Codebase } from '../../analysis/codebase.js';
import { affectedBy } from '../../analysis/references/affected.js';
import { analyseAll, type AnalysedFile } from '../../rules/engine/analyse.js';
import type { Levels } from '../../rules/engine/levels.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import type { History } from './history.js';

/** The findings that each round starts from. A file with nothing to repair is read again only once an edit reaches it. */
export class RoundFindings {
  private readonly history: History;
  private readonly files: readonly string[];
  private readonly levels: Levels;
  private readonly quiet = new Set<string>();
  private readonly editedSince: string[] = [];

  constructor(history: History, files: readonly string[], levels: Levels) {
    this.history = history;
    this.files = files;
    this.levels = levels;
  }

  get latest(): readonly AnalysedFile[] {
    return this.history.latest.once(this.analyse);
  }

  noteEdits(files: Iterable<string>): void {
    for (const file of files) this.editedSince.push(file);
  }

  /** One function for all rounds, since `once` knows its result by it. */
  private readonly analyse = (codebase: Codebase): AnalysedFile[] => {
    const edited = this.editedSince.splice(0);
    const reached = this.quiet.size > 0 ? affectedBy(codebase, this.history.imports, edited, this.files) : [];
    for (const file of reached) this.quiet.delete(file);
    const open = this.files.filter(file => !this.quiet.has(file));
    const analysed = analyseAll(codebase, open, this.levels);
    if (TAKES_SHORT_CUTS) for (const { file } of analysed.filter(hasNothingToRepair)) this.quiet.add(file);
    return analysed;
  };
}

function hasNothingToRepair({ problems, notice }: AnalysedFile): boolean {
  return !notice && !problems.some(({ repair }) => repair);
}
