import fs from 'node:fs';
import { createRequire } from 'node:module';
import { type API, ModuleDetectionKind, type RawCompilerOptions } from 'typescript/sync';
import { analysisOptions, type Dialect, dialectOf, type PathMap, pathMapOf } from './compiler-options.js';
import { sourceEntryPoints } from './entry-points.js';
import { AwaitfulError } from '../../support/errors.js';
import {
  installedMajor,
  installedPackage,
  manifestAt,
  nearestPackage,
  type Package,
  workspacePackages,
} from './packages.js';
import {
  childPath,
  enclosingFolders,
  folderOf,
  isDeclarationPath,
  isInside,
  relativePath,
  resolvePath,
} from '../../support/paths.js';
import { configFileAt, readTsconfig, type Tsconfig } from './tsconfig.js';
import type { Workspace } from '../workspace.js';

/** One program's worth of files, with the options to analyse them by. */
export interface Project {
  readonly id: string;
  readonly folder: string;
  readonly tsconfig: Tsconfig | undefined;
  /** No config includes its files. */
  readonly isLoose: boolean;
  readonly sourceFiles: readonly string[];
  /** The entry point of Node's typings, which every program gets. */
  readonly nodeTypes: string;
  readonly options: RawCompilerOptions;
  readonly dialect: Dialect;
}

const CONFIG_NAMES = ['tsconfig.json', 'jsconfig.json'];
const AUGMENTATION = /\bdeclare\s+(?:global|module)\b/;

/** Gives each file the project an editor would. Files that no config includes form a loose project beside the nearest one. */
export class Projects {
  private readonly configs = new Map<string, Tsconfig>();
  private readonly candidates = new Map<string, readonly Tsconfig[]>();
  private readonly projects = new Map<string, Project>();
  private readonly api: API;
  private readonly workspace: Workspace;
  private readonly forced: Tsconfig | undefined;
  private members: readonly Package[] | undefined;

  constructor(api: API, workspace: Workspace) {
    this.api = api;
    this.workspace = workspace;
    const { project, cwd, disk } = workspace;
    const file = project === undefined ? undefined : configFileAt(resolvePath(cwd, project));
    if (file && !disk.exists(file)) throw new AwaitfulError(`No such project: ${relativePath(cwd, file)}`);
    this.forced = file === undefined ? undefined : this.configAt(file);
  }

  get loadedConfigs(): Tsconfig[] {
    return [...this.configs.values()];
  }

  projectOf(file: string): Project {
    const owner = this.ownerOf(file);
    const id = owner ? owner.file : this.looseIdOf(file);
    let project = this.projects.get(id);
    if (!project)
      this.projects.set(
        id,
        (project = owner ? this.describe(id, owner, [...owner.fileNames]) : this.describeLoose(id, file)),
      );
    return project;
  }

  /** Whether a file is worth analysing: not compiler output, and not left out by `--project`. */
  isSource(file: string): boolean {
    if (this.ownerOf(file)) return true;
    if (this.forced && !this.workspace.namedFiles.has(file)) return false;
    return !this.configsFor(file).some(
      ({ file: config, options: { outDir } }) => outDir && !isInside(outDir, config) && isInside(outDir, file),
    );
  }

  entryPointsOf(owner: Package): Map<string, string[]> {
    const { disk, tree } = this.workspace;
    const names = tree
      .list(owner.folder)
      .map(entry => entry.name)
      .filter(name => /^tsconfig(?:\.(?:build|lib|esm|cjs))?\.json$/.test(name));
    return sourceEntryPoints(
      disk,
      owner,
      names.flatMap(name => this.withReferences(this.configAt(childPath(owner.folder, name)))),
    );
  }

  private ownerOf(file: string): Tsconfig | undefined {
    return this.configsFor(file).find(config => config.fileNames.has(file));
  }

  private configsFor(file: string): readonly Tsconfig[] {
    const start = folderOf(file);
    let configs = this.candidates.get(start);
    if (!configs) {
      const { disk, root } = this.workspace;
      const files = enclosingFolders(start)
        .flatMap(folder => CONFIG_NAMES.map(name => childPath(folder, name)))
        .filter(each => disk.exists(each));
      // A config above the workspace belongs to some other project, unless there is no other.
      const own = files.filter(each => isInside(root, each));
      const nearest = this.forced
        ? [this.forced]
        : (own.length > 0 ? own : files.slice(0, 1)).map(each => this.configAt(each));
      this.candidates.set(start, (configs = nearest.flatMap(config => this.withReferences(config))));
    }
    return configs;
  }

  private withReferences(start: Tsconfig): Tsconfig[] {
    const found = new Set([start]);
    for (const config of found) {
      for (const reference of config.references) {
        const { disk, cwd } = this.workspace;
        if (!disk.exists(reference))
          throw new AwaitfulError(
            `${relativePath(cwd, config.file)}: the referenced project ${relativePath(cwd, reference)} does not exist.`,
          );
        found.add(this.configAt(reference));
      }
    }
    return [...found];
  }

  private configAt(file: string): Tsconfig {
    let config = this.configs.get(file);
    if (!config)
      this.configs.set(file, (config = readTsconfig(this.api, this.workspace.disk, file, this.workspace.cwd)));
    return config;
  }

  /** The config whose options a loose file borrows. A solution file has none worth borrowing. */
  private nearestConfig(file: string): Tsconfig | undefined {
    const configs = this.configsFor(file).filter(config => isInside(folderOf(config.file), file));
    return configs.find(config => config.fileNames.size > 0) ?? configs[0];
  }

  private looseIdOf(file: string): string {
    const { root } = this.workspace;
    return `${this.nearestConfig(file)?.file ?? (isInside(root, file) ? root : folderOf(file))} (loose files)`;
  }

  private describeLoose(id: string, file: string): Project {
    const { workspace } = this;
    const config = this.nearestConfig(file);
    const folder = config ? folderOf(config.file) : workspace.root;
    const hasOwnConfig = (other: string): boolean =>
      enclosingFolders(folderOf(other)).some(
        inner =>
          inner !== folder &&
          isInside(folder, inner) &&
          CONFIG_NAMES.some(name => workspace.disk.exists(childPath(inner, name))),
      );
    const neighbours = workspace.files.filter(other => isInside(folder, other) && !hasOwnConfig(other));
    const loose = [file, ...neighbours, ...workspace.targets].filter(
      other => !this.ownerOf(other) && this.looseIdOf(other) === id && this.isSource(other),
    );
    const ambient = [...(config?.fileNames ?? [])].filter(
      other => isDeclarationPath(other) || AUGMENTATION.test(workspace.disk.source(other)?.text ?? ''),
    );
    const project = this.describe(id, config, [...new Set([...ambient, ...loose.sort()])], true);
    // Loose scripts run one by one, so their top-level names must not merge.
    return { ...project, options: { ...project.options, moduleDetection: ModuleDetectionKind.Force } };
  }

  private describe(id: string, tsconfig: Tsconfig | undefined, files: readonly string[], isLoose = false): Project {
    const { disk, root } = this.workspace;
    const folder = tsconfig ? folderOf(tsconfig.file) : root;
    const major = installedMajor(disk, folder, 'typescript');
    const own = tsconfig?.options ?? {};
    const options = isLoose
      ? {
          ...own,
          module: undefined,
          moduleResolution: undefined,
          lib: undefined,
          target: undefined,
          types: own.types && [...own.types, '*'],
        }
      : own;
    const typeRoots =
      own.typeRoots ??
      enclosingFolders(folder)
        .concat(folderOf(root))
        .map(above => childPath(above, 'node_modules/@types'));
    return {
      id,
      folder,
      tsconfig,
      isLoose,
      sourceFiles: files,
      nodeTypes: this.nodeTypes(folder),
      options: { ...analysisOptions(options, major, this.pathMap(tsconfig)), ...(tsconfig ? {} : { typeRoots }) },
      dialect: dialectOf(isLoose || tsconfig?.file.endsWith('jsconfig.json') ? undefined : own, major),
    };
  }

  /** The project's own typings of Node, or else ours. */
  private nodeTypes(folder: string): string {
    const installed = installedPackage(this.workspace.disk, folder, '@types/node');
    const home = installed
      ? fs.realpathSync(installed.folder)
      : folderOf(createRequire(import.meta.url).resolve('@types/node/package.json'));
    return resolvePath(home, 'index.d.ts');
  }

  /** Sends imports of sibling packages to their source, so that their bodies are visible whether or not they are built. */
  private pathMap(tsconfig: Tsconfig | undefined): PathMap {
    const { disk, root, tree } = this.workspace;
    const referenced = tsconfig ? this.withReferences(tsconfig) : [];
    this.members ??= workspacePackages(disk, root, folder => tree.list(folder));
    const rootManifest = manifestAt(disk, root);
    const siblings = [
      ...this.members,
      ...referenced.slice(1).flatMap(config => nearestPackage(disk, folderOf(config.file)) ?? []),
      ...(rootManifest?.exports === undefined ? [] : [{ folder: root, manifest: rootManifest }]),
    ];
    const paths: PathMap = {};
    const add = (pattern: string, targets: readonly string[]): void => {
      if (targets.length > 0) paths[pattern] = [...new Set([...(paths[pattern] ?? []), ...targets])];
    };
    for (const config of referenced)
      for (const [pattern, targets] of Object.entries(pathMapOf(config.options))) add(pattern, targets);
    for (const sibling of siblings) {
      const { name, exports } = sibling.manifest;
      if (typeof name !== 'string' || this.isInstalledCopy(tsconfig, name, sibling)) continue;
      for (const [subpath, sources] of this.entryPointsOf(sibling))
        add(
          name + subpath.slice(1),
          sources.map(source => (source.includes('*') ? `${source}.js` : source)),
        );
      if (exports === undefined) add(`${name}/*`, [childPath(sibling.folder, '*')]);
    }
    return paths;
  }

  /** A project may depend on a published version of its sibling. */
  private isInstalledCopy(tsconfig: Tsconfig | undefined, name: string, sibling: Package): boolean {
    const { disk, root } = this.workspace;
    const installed = installedPackage(disk, tsconfig ? folderOf(tsconfig.file) : root, name);
    return installed !== undefined && installed.manifest.version !== sibling.manifest.version;
  }
}
