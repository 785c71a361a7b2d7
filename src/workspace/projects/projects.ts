import fs from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { type API, type CompilerOptions, ModuleDetectionKind, type RawCompilerOptions } from 'typescript/sync';
import { getOrCompute, unique } from '../../support/collections.js';
import {
  childPath,
  enclosingFolders,
  folderOf,
  isComponentPath,
  isDeclarationPath,
  isInside,
  resolvePath,
} from '../../support/paths.js';
import { includesComponent } from '../components/ownership.js';
import type { Disk } from '../files/disk.js';
import { type Links, linksAround } from '../plug-and-play/installs.js';
import type { Workspace } from '../workspace.js';
import { analysisOptions, type Dialect, dialectOf } from './compiler-options.js';
import { Configs } from './configs.js';
import { hasAugmentation } from './module-text.js';
import { hasProjectConfig } from './monorepo.js';
import { installedMajor, installedPackage, type Package } from './packages.js';
import { type Redirect, Redirects } from './redirects.js';
import { SourcePaths } from './source-paths.js';
import type { Tsconfig } from './tsconfig.js';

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
  /** Under Plug'n'Play, the `node_modules` that the compiler must be shown. */
  readonly links: Links | undefined;
  readonly options: RawCompilerOptions;
  readonly dialect: Dialect;
  /** Where the source may be of a place in build output, if the run follows imports there. */
  readonly sourcesBehind: (place: string) => string[];
  /** The imports that `options` would resolve wrongly, or not at all. */
  readonly redirects: (disk: Disk, rootFiles: readonly string[]) => Redirect[];
}

/** Gives each file the project an editor would. Files that no config includes form a loose one beside the nearest. */
export class Projects {
  private readonly projects = new Map<string, Project>();
  private readonly workspace: Workspace;
  private readonly configs: Configs;
  private readonly sourcePaths: SourcePaths;
  private redirects: Redirects | undefined;

  constructor(api: API, workspace: Workspace) {
    this.workspace = workspace;
    this.configs = new Configs(api, workspace);
    this.sourcePaths = new SourcePaths(workspace, this.configs);
  }

  get loadedConfigs(): Tsconfig[] {
    return this.configs.loaded;
  }

  /** What is wrong with each config that could not be read, and that the run has done without. */
  /** Why a check cannot know a file's options. A rewrite still has to search it for callers. */
  configFaultFor(file: string): string | undefined {
    return this.workspace.isForRewrite ? undefined : this.configs.faultFor(file)?.replace(/\.$/, '');
  }

  get passedOverConfigs(): ReadonlyMap<string, string> {
    return this.configs.passedOver;
  }

  projectOf(file: string): Project {
    const owner = this.configs.ownerOf(file);
    if (owner)
      return getOrCompute(this.projects, owner.file, () => this.describe(owner.file, owner, this.filesOf(owner)));
    const id = this.looseIdOf(file);
    return getOrCompute(this.projects, id, () => this.describeLoose(id, file));
  }

  /** Whether a file is worth analysing: not compiler output, and not left out by `--project`. */
  isSource(file: string): boolean {
    if (this.workspace.disk.source(file)?.isVideo) return false;
    if (this.configs.ownerOf(file)) return true;
    if (this.configs.forced && !this.workspace.namedFiles.has(file)) return false;
    return !this.configs.candidatesFor(file).some(config => isOutputOf(config, file));
  }

  entryPointsOf(owner: Package): Map<string, string[]> {
    return this.sourcePaths.entryPointsOf(owner);
  }

  private filesOf(tsconfig: Tsconfig): string[] {
    const components = this.workspace.files.filter(file => isComponentPath(file) && includesComponent(tsconfig, file));
    return [...tsconfig.fileNames, ...components];
  }

  private looseIdOf(file: string): string {
    const { root } = this.workspace;
    const folder = isInside(root, file) ? root : folderOf(file);
    const lender = this.configs.lenderFor(file);
    const home = this.homeOf(file);
    const where = home === this.folderFor(lender) ? '' : ` in ${home}`;
    return `${lender?.file ?? folder} (loose files${where})`;
  }

  /** The folder of the nearest config. One that includes nothing lends nothing, but still sets its files apart. */
  private homeOf(file: string): string {
    const [nearest] = this.configs.candidatesFor(file);
    return this.folderFor(nearest);
  }

  private describeLoose(id: string, file: string): Project {
    const lender = this.configs.lenderFor(file);
    const belongs = (other: string): boolean =>
      !this.configs.ownerOf(other) && this.looseIdOf(other) === id && this.isSource(other);
    const loose = [file, ...this.filesDirectlyUnder(this.homeOf(file)), ...this.workspace.targets].filter(belongs);
    const ambient = [...(lender?.fileNames ?? [])].filter(other => this.isAmbient(other));
    const project = this.describe(id, lender, unique([...ambient, ...loose.sort()]), true);
    // Loose scripts run one by one, so their top-level names must not merge.
    return { ...project, options: { ...project.options, moduleDetection: ModuleDetectionKind.Force } };
  }

  /** The files in a config's folder that have no other config between them and it. */
  private filesDirectlyUnder(top: string): string[] {
    const { disk, files } = this.workspace;
    const isInnerProject = (folder: string): boolean =>
      folder !== top && isInside(top, folder) && hasProjectConfig(disk, folder);
    return files.filter(file => isInside(top, file) && !enclosingFolders(folderOf(file)).some(isInnerProject));
  }

  private isAmbient(file: string): boolean {
    return isDeclarationPath(file) || hasAugmentation(this.workspace.disk.source(file)?.text ?? '');
  }

  private folderFor(tsconfig: Tsconfig | undefined): string {
    return tsconfig ? folderOf(tsconfig.file) : this.workspace.root;
  }

  private describe(
    id: string,
    tsconfig: Tsconfig | undefined,
    sourceFiles: readonly string[],
    isLoose = false,
  ): Project {
    const folder = this.folderFor(tsconfig);
    const major = installedMajor(this.workspace.disk, folder, 'typescript');
    const own = tsconfig?.options ?? {};
    const nodeTypes = this.nodeTypes(folder);
    const paths = this.sourcePaths.pathMapFor(tsconfig, folder);
    const options = analysisOptions(isLoose ? lentOptions(own) : own, major, paths);
    const isCompiled = !isLoose && !tsconfig?.file.endsWith('jsconfig.json');
    return {
      id,
      folder,
      tsconfig,
      isLoose,
      sourceFiles,
      nodeTypes,
      links: linksAround(this.workspace.disk, folder),
      options: tsconfig ? options : { ...options, typeRoots: typeRootsAbove(folder) },
      dialect: dialectOf(isCompiled ? own : undefined, major),
      sourcesBehind: place => (this.workspace.followsFunction ? this.sourcePaths.behindOutput(place) : []),
      redirects: (disk, rootFiles) => this.redirectsIn(id, disk, rootFiles),
    };
  }

  private redirectsIn(id: string, disk: Disk, rootFiles: readonly string[]): Redirect[] {
    const project = this.projects.get(id);
    if (!project) return [];
    const hasVue = rootFiles.some(file => file.endsWith('.vue'));
    const mayNeedAny =
      hasVue || this.workspace.followsFunction || this.sourcePaths.meetsForeignAliases(project.tsconfig);
    if (!mayNeedAny) return [];
    const { tree, root } = this.workspace;
    this.redirects ??= new Redirects(tree.filesUnder(root), file => this.projectOf(file));
    return this.redirects.in(project, disk, rootFiles);
  }

  /** The project's own typings of Node, or else ours. */
  private nodeTypes(folder: string): string {
    const installed = installedPackage(this.workspace.disk, folder, '@types/node');
    return resolvePath(installed ? fs.realpathSync(installed.folder) : ownNodeTypes(), 'index.d.ts');
  }
}

/** The build ships them. As a dependency they would be hoisted, and so join every program of the user's compiler. */
function ownNodeTypes(): string {
  const shipped = fileURLToPath(new URL('typings/node_modules/@types/node', import.meta.url));
  const isBuilt = fs.existsSync(shipped);
  return isBuilt ? shipped : folderOf(createRequire(import.meta.url).resolve('@types/node/package.json'));
}

/** An `outDir` that holds the config itself holds the sources too. */
function isOutputOf({ file: config, options: { outDir } }: Tsconfig, file: string): boolean {
  if (!outDir || isInside(outDir, config)) return false;
  return isInside(outDir, file);
}

/** Loose files are not built by the config that they borrow from, so its platform is not theirs. */
function lentOptions(options: CompilerOptions): CompilerOptions {
  const types = options.types && [...options.types, '*'];
  return { ...options, module: undefined, moduleResolution: undefined, lib: undefined, target: undefined, types };
}

function typeRootsAbove(root: string): string[] {
  return [...enclosingFolders(root), folderOf(root)].map(folder => childPath(folder, 'node_modules/@types'));
}
