import type { Codebase } from '../../analysis/codebase.js';
import { referencesIn } from '../../analysis/references/references.js';
import type { Levels } from '../../rules/engine/levels.js';
import { addTo } from '../../support/collections.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { decode, encode } from '../../workspace/files/encoding.js';
import { originThrough } from '../editor/position-map.js';
import type { EditedFile } from './draft.js';
import { type Fault, type Inspection, inspectionsFor } from './faults.js';
import type { History } from './history.js';

type EditedFiles = ReadonlyMap<string, EditedFile>;

interface Checks {
  readonly hazards: Levels;
  /** Spares the look at the files that import the edited ones. */
  readonly verifiesEditedOnly?: boolean;
}

/** An inspection, with what it has found in each file of the code before the edits. */
interface Inspector extends Inspection {
  readonly oldFaults: Map<string, Fault[]>;
}

/** Tries edits in memory against one state of the code, and tells what they would break. */
export class Verifier {
  private readonly before: Codebase;
  private readonly inspectors: readonly Inspector[];
  private readonly verifiesEditedOnly: boolean;
  private readonly history: History;

  constructor(history: History, { hazards, verifiesEditedOnly = false }: Checks) {
    this.verifiesEditedOnly = verifiesEditedOnly;
    this.history = history;
    this.before = history.latest;
    this.inspectors = inspectionsFor(hazards).map(inspection => ({ ...inspection, oldFaults: new Map() }));
  }

  /** The faults come at their places in the text before the edits. `after` is the caller's to release. */
  verify(edited: EditedFiles): { readonly faults: Fault[]; readonly after: Codebase } {
    const { contents, unwritable } = this.encodeAll(edited);
    const after = this.before.with(contents);
    if (unwritable.length > 0) return { faults: unwritable, after };

    // Most faults show in the edited files, and those are few.
    const inEdited = this.newFaultsIn(after, [...edited.keys()], edited);
    if (inEdited.length > 0 || this.verifiesEditedOnly) return { faults: inEdited, after };
    return { faults: this.newFaultsIn(after, this.dependentsOf(edited), edited), after };
  }

  private encodeAll(edited: EditedFiles): { contents: Map<string, Buffer>; unwritable: Fault[] } {
    const contents = new Map<string, Buffer>();
    const unwritable: Fault[] = [];
    for (const [file, { text }] of edited) {
      const encoding = this.before.disk.source(file)?.encoding ?? { name: 'utf8', mark: [] };
      const bytes = encode(text, encoding);
      contents.set(file, bytes);
      if (decode(bytes, encoding) === text) continue;
      const reason = `the new text cannot be written in ${encoding.name}`;
      unwritable.push({ file, position: 0, kind: 'encoding', reason });
    }
    return { contents, unwritable };
  }

  /** The other files that the edits may affect. */
  private dependentsOf(edited: EditedFiles): string[] {
    return this.affectedBy([...edited.keys()]).filter(file => !edited.has(file));
  }

  private affectedBy(changed: readonly string[]): string[] {
    return changed.length === 0 ? [] : this.history.imports.affectedBy(changed, referencesIn(this.before).files);
  }

  /** A short cut: the compiler's check is by far the slowest step, and most repairs only await a statement. */
  private withChangedTypes(files: readonly string[], edited: EditedFiles): readonly string[] {
    const retyped = [...edited].filter(([, { keepsTypes }]) => !keepsTypes).map(([file]) => file);
    if (!TAKES_SHORT_CUTS || retyped.length === edited.size) return files;
    // Finding out which files import the retyped ones would cost more than it saves here.
    if (this.verifiesEditedOnly && retyped.length > 0) return files;
    const affected = new Set([...retyped, ...this.affectedBy(retyped)]);
    return files.filter(file => affected.has(file));
  }

  /** Those of the first inspection that finds any. */
  private newFaultsIn(after: Codebase, files: readonly string[], edited: EditedFiles): Fault[] {
    for (const inspector of this.inspectors) {
      const inspected = inspector.isAboutTypes ? this.withChangedTypes(files, edited) : files;
      const found = inspector.inspect(after, inspected).map(fault => tracedBack(fault, edited));
      const old = this.oldFaultsIn(inspector, [...new Set(found.map(({ file }) => file))]);
      const faults = this.withoutOld(found, old);
      if (faults.length > 0) return faults;
    }
    return [];
  }

  private oldFaultsIn({ inspect, oldFaults }: Inspector, files: readonly string[]): Fault[] {
    const uninspected = files.filter(file => !oldFaults.has(file));
    for (const file of uninspected) oldFaults.set(file, []);
    for (const fault of inspect(this.before, uninspected)) addTo(oldFaults, fault.file, fault);
    return files.flatMap(file => oldFaults.get(file) ?? []);
  }

  /** Pairs each fault with an old one of its kind: the one at the same place, or else any that is left on its line. */
  private withoutOld(found: Fault[], old: Fault[]): Fault[] {
    const elsewhere = unpaired({ found, old }, fault => fault.position);
    const lineOf = ({ file, position }: Fault): number => this.before.textOf(file).lastIndexOf('\n', position);
    return unpaired(elsewhere, lineOf).found;
  }
}

function tracedBack(fault: Fault, edited: EditedFiles): Fault {
  const maps = edited.get(fault.file)?.maps ?? [];
  return { ...fault, position: originThrough(maps, fault.position) };
}

interface Comparison {
  readonly found: Fault[];
  readonly old: Fault[];
}

/** What is left of both sides when faults of one kind at one place cancel out in pairs. */
function unpaired({ found, old }: Comparison, placeOf: (fault: Fault) => number): Comparison {
  const keyOf = (fault: Fault): string => `${fault.file} ${fault.kind} ${placeOf(fault)}`;
  const spare = new Map<string, Fault[]>();
  for (const fault of old) addTo(spare, keyOf(fault), fault);
  const left: Fault[] = [];
  for (const fault of found) {
    const candidates = spare.get(keyOf(fault)) ?? [];
    const partner = candidates.findLastIndex(each => fault.isWarning || !each.isWarning);
    if (partner < 0) left.push(fault);
    else candidates.splice(partner, 1);
  }
  return { found: left, old: [...spare.values()].flat() };
}
