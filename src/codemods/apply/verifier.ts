import { DiagnosticCategory } from 'typescript/sync';
import type { Codebase } from '../../analysis/codebase.js';
import { referencesIn } from '../../analysis/references/references.js';
import { addTo } from '../../support/collections.js';
import { analyseAll, groupByProject } from '../../rules/engine/analyse.js';
import type { Levels } from '../../rules/engine/levels.js';
import { decode, encode } from '../../workspace/files/encoding.js';
import { ImportGraph } from '../../workspace/projects/import-graph.js';
import { isDeclarationPath } from '../../support/paths.js';
import { originThrough } from '../editor/position-map.js';
import type { EditedFile } from './draft.js';

/** A compiler error or an error-level finding. */
export interface Fault {
  readonly file: string;
  readonly position: number;
  /** The error's code or the rule's id. */
  readonly kind: string;
  /** How a report says that a change would cause it. */
  readonly reason: string;
}

type Inspection = (codebase: Codebase, files: readonly string[]) => Fault[];

/** Tries edits in memory against one state of the code, and tells what they would break. */
export class Verifier {
  private readonly before: Codebase;
  private readonly inspections: readonly Inspection[];
  private readonly known = new Map<Inspection, Map<string, Fault[]>>();
  private graph: ImportGraph | undefined;

  constructor(before: Codebase, hazards: Levels) {
    this.before = before;
    this.inspections = [syntaxErrorsIn, typeErrorsIn, (codebase, files) => hazardsIn(codebase, files, hazards)];
  }

  /** The faults come at their places in the text before the edits. `after` is the caller's to release. */
  verify(edited: ReadonlyMap<string, EditedFile>): { readonly faults: Fault[]; readonly after: Codebase } {
    const { before } = this;
    const contents = new Map<string, Buffer>();
    const unwritable: Fault[] = [];
    for (const [file, { text }] of edited) {
      const encoding = before.disk.source(file)?.encoding ?? { name: 'utf8', mark: [] };
      const bytes = encode(text, encoding);
      contents.set(file, bytes);
      if (decode(bytes, encoding) !== text)
        unwritable.push({
          file,
          position: 0,
          kind: 'encoding',
          reason: `the new text cannot be written in ${encoding.name}`,
        });
    }
    const after = before.with(contents);
    if (unwritable.length > 0) return { faults: unwritable, after };

    // Most faults show in the edited files, and those are few.
    const changed = [...edited.keys()];
    const dependents = (): string[] => this.dependentsOf(changed).filter(file => !edited.has(file));
    for (const files of [() => changed, dependents]) {
      const inspected = files();
      for (const inspection of this.inspections) {
        const faults = this.newFaults(inspection, inspection(after, inspected), edited);
        if (faults.length > 0) return { faults, after };
      }
    }
    return { faults: [], after };
  }

  private dependentsOf(changed: readonly string[]): string[] {
    const { compiler, workspace, projects, disk } = this.before;
    this.graph ??= new ImportGraph(compiler.api, workspace, projects, disk);
    return this.graph.affectedBy(changed, referencesIn(this.before).files);
  }

  /** Pairs each fault with an old one of its kind: the one at the same place, or else any that is left on its line. */
  private newFaults(inspection: Inspection, found: readonly Fault[], edited: ReadonlyMap<string, EditedFile>): Fault[] {
    const known = this.known.get(inspection) ?? new Map<string, Fault[]>();
    this.known.set(inspection, known);
    const files = [...new Set(found.map(({ file }) => file))];
    const unknown = files.filter(file => !known.has(file));
    for (const file of unknown) known.set(file, []);
    for (const fault of inspection(this.before, unknown)) addTo(known, fault.file, fault);

    const atPlace = ({ file, kind, position }: Fault): string => `${file} ${kind} ${position}`;
    const onLine = ({ file, kind, position }: Fault): string =>
      `${file} ${kind} ${this.before.textOf(file).lastIndexOf('\n', position)}`;
    let old = files.flatMap(file => known.get(file) ?? []);
    let fresh = found.map(fault => ({
      ...fault,
      position: originThrough(edited.get(fault.file)?.maps ?? [], fault.position),
    }));
    for (const keyOf of [atPlace, onLine]) {
      const spare = new Map<string, Fault[]>();
      for (const fault of old) addTo(spare, keyOf(fault), fault);
      fresh = fresh.filter(fault => !spare.get(keyOf(fault))?.pop());
      old = [...spare.values()].flat();
    }
    return fresh;
  }
}

function compilerErrorsIn(
  codebase: Codebase,
  files: readonly string[],
  method: 'getSyntacticDiagnostics' | 'getSemanticDiagnostics',
): Fault[] {
  return [...groupByProject(codebase, files)]
    .flatMap(([project, own]) => codebase.factsOf(project).program[method](own))
    .filter(({ category }) => category === DiagnosticCategory.Error)
    .map(({ fileName = '', pos, code, text }) => ({
      file: fileName,
      position: pos,
      kind: `TS${code}`,
      reason: `it would not compile (TS${code}: ${text.replace(/\.$/, '')})`,
    }));
}

const syntaxErrorsIn: Inspection = (codebase, files) => compilerErrorsIn(codebase, files, 'getSyntacticDiagnostics');
const typeErrorsIn: Inspection = (codebase, files) => compilerErrorsIn(codebase, files, 'getSemanticDiagnostics');

function hazardsIn(codebase: Codebase, files: readonly string[], levels: Levels): Fault[] {
  return analyseAll(
    codebase,
    files.filter(file => !isDeclarationPath(file)),
    levels,
  ).flatMap(({ file, problems, notice }) => [
    ...problems.map(({ rule, range, problem }) => ({
      file,
      position: range.pos,
      kind: rule,
      reason: `it would cause a new ${rule} finding (${problem.replace(/\.$/, '')})`,
    })),
    ...(notice
      ? [{ file, position: 0, kind: notice.kind, reason: `the result could not be checked (${notice.message})` }]
      : []),
  ]);
}
