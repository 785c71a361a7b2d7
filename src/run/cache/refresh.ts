import type { Codebase } from '../../analysis/codebase.js';
import { ENTERS_STORE, startsWorker } from '../../analysis/references/far-reaching.js';
import { getOrCompute, unique } from '../../support/collections.js';
import { Disk } from '../../workspace/files/disk.js';
import { ImportGraph, type Imports } from '../../workspace/projects/import-graph.js';
import { ancestorFolders, childPath, folderOf, isInside } from '../../support/paths.js';
import type { Project } from '../../workspace/projects/projects.js';
import type { FileResult } from '../file-result.js';
import { installedPaths } from './installed.js';
import { fileListHashOf, type Recalled } from './recall.js';
import { changedAt, configHashOf, contentHashOf, hashOf, isCurrent, listingHashOf, record, stampOf } from './stamps.js';
import type { CacheContent, CachedFile } from './store.js';

/** Some file systems keep times to the nearest two seconds, so a younger stamp may not show the next write. */
const SETTLING_MS = 2500;

export function graphFor(codebase: Codebase, recalled: Recalled | undefined): ImportGraph {
  const { compiler, workspace, projects, disk } = codebase;
  return new ImportGraph(compiler.api, workspace, projects, disk, recalled && stillValidImports(recalled));
}

function stillValidImports({ content, changed, isLayoutChanged }: Recalled): Map<string, Imports> {
  const known = new Map<string, Imports>();
  if (!content || isLayoutChanged) return known;
  for (const [file, { imports }] of Object.entries(content.files)) {
    if (imports && !changed.has(file)) known.set(file, imports);
  }
  return known;
}

/** Works out which cached results still hold, and afterwards what to store. */
export class CacheRefresh {
  private readonly codebase: Codebase;
  private readonly recalled: Recalled;
  private readonly graph: ImportGraph;
  private readonly hashes = new Map<string, string>();
  private readonly ambient = new Map<Project, string>();
  private workerStarters: string | undefined;

  constructor(codebase: Codebase, recalled: Recalled, graph: ImportGraph) {
    this.codebase = codebase;
    this.recalled = recalled;
    this.graph = graph;
  }

  /** A result holds if its file, all that this imports, and all that reaches it without an import are as they were. */
  validResults(): Map<string, FileResult> {
    const valid = new Map<string, FileResult>();
    const { content, changed, isLayoutChanged } = this.recalled;
    if (!content) return valid;
    const present = new Set(this.codebase.workspace.files);
    const cached = Object.entries(content.files).filter(
      ([file, { result }]) => isAnalysed(result) && present.has(file),
    );
    const scope = this.graph.withProjects(cached.map(([file]) => file));
    const altered = [...scope].filter(file => this.isAltered(file, content.files[file]));
    const stale = this.graph.withImporters(altered, scope);
    const isAnyChange = changed.size > 0 || isLayoutChanged;
    for (const [file, { result, readsCallers }] of cached) {
      if (!result || !scope.has(file) || stale.has(file)) continue;
      if (readsCallers && isAnyChange) continue;
      const project = this.codebase.projects.projectOf(file);
      if (content.ambient[project.id] === this.ambientHashOf(project)) valid.set(file, result);
    }
    return valid;
  }

  /** Nothing if a file changed while the run read it: its results would then be stored under the wrong content. */
  contentFor(results: ReadonlyMap<string, FileResult>, externals: ReadonlySet<string>): CacheContent | undefined {
    const { workspace, projects } = this.codebase;
    const analysed = [...results.keys()].filter(file => isAnalysed(results.get(file)));
    const scope = this.graph.withProjects(analysed);
    const analysedProjects = unique(analysed.map(file => projects.projectOf(file)));
    const ambient = Object.fromEntries(analysedProjects.map(project => [project.id, this.ambientHashOf(project)]));
    const files = this.recordFiles(scope, results);
    if (!files) return undefined;
    const folders = new Set([...scope].map(folderOf));
    const installed = this.recordInstalled(folders, externals);
    if (!installed) return undefined;
    const listings = this.recordListings(scope, folders);
    const configs = this.recordConfigs(folders);
    return { configs, installed, listings, fileList: fileListHashOf(workspace), ambient, files };
  }

  /** Whether a file is new or edited, or now has another project or other imports. */
  private isAltered(file: string, cached: CachedFile | undefined): boolean {
    if (!cached || this.recalled.changed.has(file)) return true;
    if (!this.recalled.isLayoutChanged) return false;
    if (cached.project !== this.codebase.projects.projectOf(file).id) return true;
    return JSON.stringify(cached.imports) !== JSON.stringify(this.graph.importsOf(file));
  }

  /** Nothing if one of them has changed during the run. */
  private recordFiles(
    scope: ReadonlySet<string>,
    results: ReadonlyMap<string, FileResult>,
  ): CacheContent['files'] | undefined {
    const { workspace, projects, disk } = this.codebase;
    const files: Record<string, CachedFile> = {};
    const diskNow = new Disk(disk.overlay);
    for (const file of new Set([...workspace.files, ...scope])) {
      const stamp = stampOf(file);
      const isYoung = changedAt(stamp) > this.recalled.startedAt - SETTLING_MS;
      if (isYoung && contentHashOf(diskNow, file) !== this.hashOf(file)) return undefined;
      files[file] = {
        stamp: isYoung || disk.overlay.has(file) ? '' : stamp,
        hash: this.hashOf(file),
        ...this.traitsOf(file),
        ...(scope.has(file) && { project: projects.projectOf(file).id, imports: this.graph.importsOf(file) }),
        result: results.get(file),
      };
    }
    return files;
  }

  /** Nothing if a package has been installed or changed during the run. */
  private recordInstalled(
    folders: ReadonlySet<string>,
    externals: ReadonlySet<string>,
  ): CacheContent['installed'] | undefined {
    const { content, startedAt } = this.recalled;
    const old = content?.installed ?? {};
    const installed = { ...old, ...record(installedPaths(this.codebase.workspace.root, folders, externals), stampOf) };
    if (Object.values(installed).some(stamp => changedAt(stamp) > startedAt + 1)) return undefined;
    return isCurrent(old, path => installed[path]) ? installed : undefined;
  }

  /** The folders in which a new file could join a project or answer an import. */
  private recordListings(scope: ReadonlySet<string>, folders: ReadonlySet<string>): CacheContent['listings'] {
    const { workspace, projects } = this.codebase;
    const missing = [...scope].flatMap(file => this.graph.importsOf(file).missing);
    const included = projects.loadedConfigs.flatMap(config => config.includeFolders);
    const starts = [...folders, ...missing.flatMap(place => [place, folderOf(place)]), ...included];
    const upToRoot = (folder: string): string[] =>
      ancestorFolders(folder).filter(above => above === folder || isInside(workspace.root, above));
    return record(starts.flatMap(upToRoot), folder => listingHashOf(workspace, folder));
  }

  private recordConfigs(folders: ReadonlySet<string>): CacheContent['configs'] {
    const { disk } = this.codebase;
    const old = Object.keys(this.recalled.content?.configs ?? {});
    const manifests = [...folders].flatMap(ancestorFolders).map(folder => childPath(folder, 'package.json'));
    return record([...old, ...disk.consulted, ...manifests], file => configHashOf(disk, file));
  }

  private unchanged(file: string): CachedFile | undefined {
    return this.recalled.changed.has(file) ? undefined : this.recalled.content?.files[file];
  }

  private hashOf(file: string): string {
    const { disk } = this.codebase;
    return getOrCompute(this.hashes, file, () => this.unchanged(file)?.hash ?? contentHashOf(disk, file));
  }

  private traitsOf(file: string): Pick<CachedFile, 'readsCallers' | 'startsWorker'> {
    const known = this.unchanged(file);
    if (known) return { readsCallers: known.readsCallers, startsWorker: known.startsWorker };
    const text = this.codebase.textOf(file);
    return { readsCallers: ENTERS_STORE.test(text) || undefined, startsWorker: startsWorker(text) || undefined };
  }

  /** Covers a program's packages, its global declarations with all they import, and the files that start workers. */
  private ambientHashOf(project: Project): string {
    return getOrCompute(this.ambient, project, () => {
      const { graph, codebase } = this;
      const program = [...graph.withImports(project.sourceFiles)];
      const packages = unique(program.flatMap(file => graph.importsOf(file).packages)).sort();
      const certain = unique(program.flatMap(file => graph.importsOf(file).certainPackages)).sort();
      const globals = graph.withImports(program.filter(file => graph.importsOf(file).isGlobal));
      this.workerStarters ??= this.listWithHashes(
        codebase.workspace.files.filter(file => this.traitsOf(file).startsWorker),
      );
      return hashOf(
        JSON.stringify([project.options, packages, certain, this.listWithHashes(globals), this.workerStarters]),
      );
    });
  }

  private listWithHashes(files: Iterable<string>): string {
    const lines = [...files].sort().map(file => `${file} ${this.hashOf(file)}`);
    return lines.join('\n');
  }
}

function isAnalysed(result: FileResult | undefined): boolean {
  return result !== undefined && !result.isSkipped;
}
