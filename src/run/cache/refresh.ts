import type { Codebase } from '../../analysis/codebase.js';
import { ENTERS_STORE, startsWorker } from '../../analysis/references/far-reaching.js';
import { Disk, statOf } from '../../workspace/files/disk.js';
import { readFolder } from '../../workspace/files/file-tree.js';
import { ImportGraph, type Imports } from '../../workspace/projects/import-graph.js';
import { ancestorFolders, childPath, folderOf, isInside } from '../../support/paths.js';
import type { Project } from '../../workspace/projects/projects.js';
import type { FileResult } from '../file-result.js';
import { fileListHashOf, type Recalled } from './recall.js';
import { changedAt, configHashOf, contentHashOf, hashOf, listingHashOf, stampOf } from './stamps.js';
import type { CacheContent, CachedFile } from './store.js';

/** Some file systems keep times to the nearest two seconds, so a younger stamp may not show the next write. */
const SETTLING_MS = 2500;

export function graphFor(codebase: Codebase, recalled: Recalled | undefined): ImportGraph {
  const known = new Map<string, Imports>();
  for (const [file, { imports }] of Object.entries(
    recalled?.isLayoutChanged === false ? (recalled.content?.files ?? {}) : {},
  )) {
    if (imports && !recalled?.changed.has(file)) known.set(file, imports);
  }
  return new ImportGraph(codebase.compiler.api, codebase.workspace, codebase.projects, codebase.disk, known);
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

  /** A result holds if its file, all that the file imports, and all that reaches it without an import are as they were. */
  validResults(): Map<string, FileResult> {
    const { content, changed, isLayoutChanged } = this.recalled;
    const { workspace, projects } = this.codebase;
    const present = new Set(workspace.files);
    const cached = Object.entries(content?.files ?? {}).filter(
      ([file, { result }]) => result && !result.isSkipped && present.has(file),
    );
    if (!content || cached.length === 0) return new Map();

    const scope = this.graph.withProjects(cached.map(([file]) => file));
    const moved = (file: string): boolean =>
      content.files[file]?.project !== projects.projectOf(file).id ||
      JSON.stringify(content.files[file]?.imports) !== JSON.stringify(this.graph.importsOf(file));
    const stale = this.graph.withImporters(
      [...scope].filter(file => changed.has(file) || !content.files[file] || (isLayoutChanged && moved(file))),
      scope,
    );
    const isAnyChange = changed.size > 0 || isLayoutChanged;
    return new Map(
      cached.flatMap(([file, { result, readsCallers }]) => {
        const project = projects.projectOf(file);
        const holds =
          result &&
          scope.has(file) &&
          !stale.has(file) &&
          content.ambient[project.id] === this.ambientHashOf(project) &&
          !(readsCallers && isAnyChange);
        return holds ? [[file, result] as const] : [];
      }),
    );
  }

  /** Nothing if a file changed while the run read it: its results would then be stored under the wrong content. */
  contentFor(results: ReadonlyMap<string, FileResult>, externals: ReadonlySet<string>): CacheContent | undefined {
    const { workspace, projects, disk } = this.codebase;
    const { content: old, startedAt } = this.recalled;
    const analysed = [...results].filter(([, result]) => !result.isSkipped).map(([file]) => file);
    const scope = this.graph.withProjects(analysed);
    const ambient = Object.fromEntries(
      [...new Set(analysed.map(file => projects.projectOf(file)))].map(project => [
        project.id,
        this.ambientHashOf(project),
      ]),
    );

    const files: Record<string, CachedFile> = {};
    const again = new Disk(disk.overlay);
    for (const file of new Set([...workspace.files, ...scope])) {
      const stamp = stampOf(file);
      const isYoung = changedAt(stamp) > startedAt - SETTLING_MS;
      if (isYoung && contentHashOf(again, file) !== this.hashOf(file)) return undefined;
      const details = scope.has(file)
        ? { project: projects.projectOf(file).id, imports: this.graph.importsOf(file) }
        : {};
      files[file] = {
        stamp: isYoung || disk.overlay.has(file) ? '' : stamp,
        hash: this.hashOf(file),
        ...this.traitsOf(file),
        ...details,
        result: results.get(file),
      };
    }

    const folders = new Set([...scope].map(folderOf));
    const installed = {
      ...old?.installed,
      ...Object.fromEntries([...installedPaths(folders, externals)].map(path => [path, stampOf(path)])),
    };
    if (
      Object.values(installed).some(stamp => changedAt(stamp) > startedAt + 1) ||
      Object.entries(old?.installed ?? {}).some(([path, stamp]) => installed[path] !== stamp)
    )
      return undefined;

    const missing = [...scope]
      .flatMap(file => this.graph.importsOf(file).missing)
      .flatMap(place => [place, folderOf(place)]);
    const listed = new Set(
      [...folders, ...missing, ...projects.loadedConfigs.flatMap(config => config.includeFolders)].flatMap(folder =>
        ancestorFolders(folder).filter(above => above === folder || isInside(workspace.root, above)),
      ),
    );
    const manifests = [...folders].flatMap(ancestorFolders).map(folder => childPath(folder, 'package.json'));
    return {
      configs: Object.fromEntries(
        [...new Set([...Object.keys(old?.configs ?? {}), ...disk.consulted, ...manifests])].map(file => [
          file,
          configHashOf(disk, file),
        ]),
      ),
      installed,
      listings: Object.fromEntries([...listed].map(folder => [folder, listingHashOf(workspace, folder)])),
      fileList: fileListHashOf(workspace),
      ambient,
      files,
    };
  }

  private unchanged(file: string): CachedFile | undefined {
    return this.recalled.changed.has(file) ? undefined : this.recalled.content?.files[file];
  }

  private hashOf(file: string): string {
    let hash = this.hashes.get(file);
    if (hash === undefined)
      this.hashes.set(file, (hash = this.unchanged(file)?.hash ?? contentHashOf(this.codebase.disk, file)));
    return hash;
  }

  private traitsOf(file: string): Pick<CachedFile, 'readsCallers' | 'startsWorker'> {
    const known = this.unchanged(file);
    if (known) return { readsCallers: known.readsCallers, startsWorker: known.startsWorker };
    const text = this.codebase.textOf(file);
    return { readsCallers: ENTERS_STORE.test(text) || undefined, startsWorker: startsWorker(text) || undefined };
  }

  /** The packages that a program holds, its global declarations with all they import, and the files that start workers. */
  private ambientHashOf(project: Project): string {
    let hash = this.ambient.get(project);
    if (hash === undefined) {
      const { graph } = this;
      const withHashes = (files: Iterable<string>): string =>
        [...files]
          .sort()
          .map(file => `${file} ${this.hashOf(file)}`)
          .join('\n');
      const program = [...graph.withImports(project.sourceFiles)];
      const packages = [...new Set(program.flatMap(file => graph.importsOf(file).packages))].sort();
      const certain = [...new Set(program.flatMap(file => graph.importsOf(file).certainPackages))].sort();
      this.workerStarters ??= withHashes(
        this.codebase.workspace.files.filter(file => this.traitsOf(file).startsWorker),
      );
      hash = hashOf(
        JSON.stringify([
          project.options,
          packages,
          certain,
          withHashes(graph.withImports(program.filter(file => graph.importsOf(file).isGlobal))),
          this.workerStarters,
        ]),
      );
      this.ambient.set(project, hash);
    }
    return hash;
  }
}

/** The files of packages, and every folder and manifest whose change could make an import find something else. */
function installedPaths(sourceFolders: ReadonlySet<string>, externals: ReadonlySet<string>): Set<string> {
  const paths = new Set(externals);
  const externalFolders = new Set([...new Set([...externals].map(folderOf))].flatMap(ancestorFolders));
  for (const folder of new Set([...[...sourceFolders].flatMap(ancestorFolders), ...externalFolders])) {
    const modules = childPath(folder, 'node_modules');
    if (externalFolders.has(folder) && folder.includes('/node_modules/'))
      paths.add(folder).add(childPath(folder, 'package.json'));
    paths.add(modules);
    for (const entry of statOf(modules) ? readFolder(modules) : [])
      if (entry.name.startsWith('@')) paths.add(childPath(modules, entry.name));
  }
  return paths;
}
