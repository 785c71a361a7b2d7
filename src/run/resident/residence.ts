import { Codebase } from '../../analysis/codebase.js';
import { startsWorker } from '../../analysis/references/far-reaching.js';
import { forecastSafety } from '../../codemods/safety/forecast.js';
import type { CheckOptions } from '../../options.js';
import { analyseBatch, batchesOf, groupByProject } from '../../rules/engine/analyse.js';
import { resolveLevels, type RuleChoice } from '../../rules/engine/levels.js';
import { ancestorFolders, childPath, folderOf, isComponentPath } from '../../support/paths.js';
import { Compiler, type Connection, type Lifetime } from '../../workspace/compiler/compiler.js';
import { KeptSnapshots } from '../../workspace/compiler/kept-snapshots.js';
import { Disk, type Overlay } from '../../workspace/files/disk.js';
import { encode } from '../../workspace/files/encoding.js';
import { placesFor } from '../../workspace/projects/import-resolver.js';
import { hasAugmentation } from '../../workspace/projects/module-text.js';
import type { Project } from '../../workspace/projects/projects.js';
import { Workspace } from '../../workspace/workspace.js';
import { toResults } from '../analyse-files.js';
import { applyBaseline, coverageOf } from '../baseline.js';
import { readBaseline } from '../baseline-file.js';
import { installedPaths } from '../cache/installed.js';
import { assemble, type FileResult } from '../file-result.js';
import { DiskRecord } from './disk-record.js';
import { keepsItsReach, KnownResults } from './known-results.js';

/** A compiler and what it has loaded. It follows edits, and lasts while the files, configs and packages are the same. */
export class Residence {
  readonly workspace: Workspace;
  readonly compiler: Compiler;
  readonly connection: Connection;
  readonly record: DiskRecord;
  codebase: Codebase;
  private readonly snapshots = new KeptSnapshots('editing');
  private readonly files: ReadonlySet<string>;
  private readonly targets: ReadonlySet<string>;
  private readonly withoutBaselined: (result: FileResult) => FileResult;
  private results = new KnownResults();
  /** The projects of which `record` has every file. */
  private readonly recorded = new Set<Project>();
  private lastProject: Project | undefined;

  constructor(options: CheckOptions, unsaved: Overlay, lifetime: Lifetime) {
    const startedAt = Date.now();
    this.workspace = new Workspace(options, unsaved);
    this.files = new Set(this.workspace.files);
    this.targets = new Set(this.workspace.targets);
    this.record = new DiskRecord(this.workspace, startedAt);
    this.withoutBaselined = this.baselineFilter(options);
    this.compiler = new Compiler(this.workspace.root, lifetime);
    this.connection = { ...this.compiler.connection, openSnapshot: this.snapshots.open };
    try {
      this.codebase = new Codebase(this.workspace, this.connection);
      this.recordReads(this.workspace);
    } catch (error) {
      this.compiler.stop();
      throw error;
    }
  }

  /** Takes in a file's unsaved text, or else its text on disk. False if that takes a new residence. */
  follow(file: string, unsaved: Buffer | undefined): boolean {
    const before = this.codebase.disk.source(file);
    const after = new Disk(unsaved && new Map([[file, unsaved]])).source(file);
    if (!before || !after) return before === after;
    if (before.refusal !== after.refusal) return false;
    // The compiler reads other files by itself, so `before` may be newer than what it has.
    const isBeforeCertain = this.files.has(file) || this.codebase.disk.overlay.has(file);
    if (isBeforeCertain && before.text === after.text) return true;
    if (hasAugmentation(before.text) !== hasAugmentation(after.text)) return false;
    const isSameGraph = isBeforeCertain && keepsItsReach(file, before.text, after.text);
    // Which components a program holds is read from the imports once.
    if (!isSameGraph && this.workspace.files.some(isComponentPath)) return false;

    if (isSameGraph && !startsWorker(before.text) && !startsWorker(after.text)) this.results.noteEdit(file);
    else this.forgetResults();
    this.codebase.releaseAll();
    this.codebase = this.codebase.with(new Map([[file, encode(after.text, after.encoding)]]));
    return true;
  }

  /** The same for all that has changed on disk. */
  followDisk(unsaved: Overlay): boolean {
    const { edited, isSetUpChanged } = this.record.takeChanges();
    if (isSetUpChanged) return false;
    for (const file of edited) this.snapshots.noteChangeOnDisk(file);
    return edited.every(file => this.follow(file, unsaved.get(file)));
  }

  /** Whether `check` would report on a file. */
  covers(file: string): boolean {
    return this.targets.has(file) && this.codebase.projects.isSource(file);
  }

  /** What `check` would say of those files that it covers. */
  resultsOf(files: readonly string[], { preset, rules }: RuleChoice): Map<string, FileResult> {
    const key = JSON.stringify([preset, rules]);
    const covered = files.filter(file => this.covers(file));
    const results = new Map<string, FileResult>();
    for (const file of covered) {
      const known = this.results.get(this.codebase, file, key);
      if (known) results.set(file, known);
    }
    const unknown = covered.filter(file => !results.has(file));
    for (const [project, own] of groupByProject(this.codebase, unknown)) {
      for (const [file, result] of this.analyse(project, own, { preset, rules })) {
        this.results.set(file, key, result);
        results.set(file, result);
      }
    }
    return new Map([...results].map(([file, result]) => [file, this.withoutBaselined(result)]));
  }

  /** Records all that the compiler holds, and all that was read through a workspace. */
  recordReads({ root, files, tree, disk }: Workspace): void {
    const loaded = this.snapshots.fileNames();
    const externals = new Set(loaded.filter(file => this.workspace.isExternal(file)));
    this.record.addFolders([...tree.listings.keys(), this.workspace.config.folder]);
    this.record.addFiles([...files, ...loaded, ...disk.consulted, ...this.codebase.disk.consulted]);
    const folders = new Set(this.record.folders);
    const manifests = [...folders].flatMap(ancestorFolders).map(folder => childPath(folder, 'package.json'));
    this.record.addFiles([...manifests, ...installedPaths(root, folders, externals)]);
  }

  private analyse(project: Project, files: readonly string[], choice: RuleChoice): [string, FileResult][] {
    const levels = resolveLevels(this.workspace.config, choice);
    // Only `snapshots` holds on to other projects, and it limits their number.
    if (project !== this.lastProject) this.codebase.releaseAll();
    this.lastProject = project;
    const facts = this.codebase.factsOf(project);
    const results = batchesOf(this.codebase, files).flatMap(batch => {
      const analysed = analyseBatch(facts, batch, levels);
      const problems = analysed.flatMap(each => each.problems);
      return toResults(facts, analysed, forecastSafety(facts, problems));
    });

    for (const [file, { unresolved }] of results) {
      const missing = unresolved.flatMap(specifier => placesFor(project, file, specifier));
      this.record.addFolders(missing.flatMap(place => [place, folderOf(place)]));
    }
    if (!this.recorded.has(project)) this.recordReads(this.workspace);
    this.recorded.add(project);
    return results;
  }

  private forgetResults(): void {
    this.results = new KnownResults();
    this.recorded.clear();
  }

  private baselineFilter(options: CheckOptions): Residence['withoutBaselined'] {
    const baseline = readBaseline(this.workspace, options);
    if (!baseline) return result => result;
    this.record.addFiles([baseline.file]);
    const coverage = coverageOf(this.workspace, baseline, new Set(), options);
    return result => {
      if (result.findings.length === 0) return result;
      const { findings } = applyBaseline(assemble(result.findings, [], 1), baseline, coverage);
      return { ...result, findings };
    };
  }
}
