import fs from 'node:fs';
import picomatch from 'picomatch';
import { type Config, loadConfig } from './config.js';
import { Disk, type Overlay, statOf } from './files/disk.js';
import { AwaitfulError } from '../support/errors.js';
import { FileTree } from './files/file-tree.js';
import { findRoot } from './projects/monorepo.js';
import { standInFor } from './projects/scripts.js';
import {
  ancestorFolders,
  folderOf,
  isDeclarationPath,
  isInside,
  relativePath,
  resolvePath,
  withSlashes,
  workingFolder,
} from '../support/paths.js';

export interface WorkspaceRequest {
  readonly cwd?: string | undefined;
  readonly paths?: readonly string[] | undefined;
  readonly project?: string | undefined;
  readonly rewrite?: RewriteScope | undefined;
}

/** A rewrite looks for callers in the whole workspace, however little of it was asked about. */
export interface RewriteScope {
  /** The file of the function that is named, if one is. */
  readonly subject: string | undefined;
  /** The Node scripts without an extension that are read as source, with their content. */
  readonly scripts?: ReadonlyMap<string, Buffer>;
}

/** The files and configuration of one run. Nothing here needs the compiler. */
export class Workspace {
  readonly cwd: string;
  /** The top of the package or monorepo. Callers are looked for under it. */
  readonly root: string;
  readonly disk: Disk;
  readonly config: Config;
  readonly tree: FileTree;
  readonly project: string | undefined;
  /** The files to report on. */
  readonly targets: readonly string[];
  /** Files among those asked for that hold code, in a form that cannot be checked. */
  readonly unreadFiles: readonly string[];
  /** The targets that were named one by one. */
  readonly namedFiles: ReadonlySet<string>;
  private readonly rewrite: RewriteScope | undefined;
  /** The real path of each stand-in. */
  private readonly scripts: ReadonlyMap<string, string>;
  private all: readonly string[] | undefined;

  constructor(request: WorkspaceRequest, overlay?: Overlay) {
    const cwd = request.cwd ?? workingFolder();
    if (!statOf(cwd)?.isDirectory()) throw new AwaitfulError(`No such folder: ${cwd}`);
    this.cwd = withSlashes(fs.realpathSync.native(cwd));
    const patterns = patternsOf(request, this.cwd);
    const start = startingFolder(this.cwd, patterns);
    const scripts = [...(request.rewrite?.scripts ?? [])];
    const standIns = scripts.map(([file, content]) => [standInFor(file), content] as const);
    this.scripts = new Map(scripts.map(([file]) => [standInFor(file), file]));
    this.disk = new Disk(standIns.length > 0 ? new Map([...standIns, ...(overlay ?? [])]) : overlay);
    this.root = findRoot(this.disk, start);
    this.config = loadConfig(this.disk, start, this.cwd);
    this.tree = new FileTree(this.disk, this.root, this.config);
    this.project = request.project;
    this.rewrite = request.rewrite;
    this.targets = this.tree
      .expand(patterns, this.cwd)
      .filter(file => !isDeclarationPath(file) && !this.scripts.has(file));
    this.unreadFiles = this.tree.unreadIn(patterns, this.cwd).filter(file => this.sourceFor(file) === file);
    this.namedFiles = new Set(patterns.map(pattern => resolvePath(this.cwd, pattern)));
  }

  /** Every source file of the workspace, declaration files included. */
  get files(): readonly string[] {
    this.all ??= [...new Set([...this.tree.filesUnder(this.root), ...this.targets])];
    return this.all;
  }

  get isForRewrite(): boolean {
    return this.rewrite !== undefined;
  }

  /** Whether the run rewrites the callers of one named function. */
  get followsFunction(): boolean {
    return this.rewrite?.subject !== undefined;
  }

  /** Whether the run must stop if a tsconfig in this folder cannot be read. */
  needsConfigIn(folder: string): boolean {
    if (!this.rewrite) return this.targets.every(file => isInside(folder, file));
    const { subject } = this.rewrite;
    const asked = subject === undefined ? this.targets : [resolvePath(this.cwd, subject)];
    return asked.some(file => isInside(folder, file));
  }

  /** Whether a file belongs to a dependency or to the platform. The workspace itself may lie in some `node_modules`. */
  isExternal(file: string): boolean {
    const isUnderRoot = isInside(this.root, file) || isInside(this.root.toLowerCase(), file);
    return file.includes('/node_modules/', isUnderRoot ? this.root.length : 0);
  }

  /** The name under which the compiler knows a file. */
  sourceFor(file: string): string {
    return this.scripts.has(standInFor(file)) ? standInFor(file) : file;
  }

  /** The name under which the disk has it. */
  storedAs(source: string): string {
    return this.scripts.get(source) ?? source;
  }

  /** A path as the user should see it. */
  display(file: string): string {
    return relativePath(this.cwd, this.storedAs(file));
  }
}

/** Without paths, a run covers the working directory and the folder of its `--project`. */
function patternsOf({ paths, project }: WorkspaceRequest, cwd: string): readonly string[] {
  if (paths?.length) return paths;
  if (project === undefined) return ['.'];
  return [commonFolder(cwd, ['.', startOf(cwd, project)])];
}

/** The working directory, unless the paths lead out of it or into an installed package. */
function startingFolder(cwd: string, patterns: readonly string[]): string {
  const starts = patterns.map(pattern => startOf(cwd, pattern));
  const common = commonFolder(cwd, starts);
  return isInside(cwd, common) && !common.includes('/node_modules/', cwd.length) ? cwd : common;
}

function startOf(cwd: string, pattern: string): string {
  const named = resolvePath(cwd, pattern);
  const stats = statOf(named);
  if (stats) return stats.isDirectory() ? named : folderOf(named);
  const base = resolvePath(cwd, picomatch.scan(withSlashes(pattern)).base);
  return ancestorFolders(base).find(folder => statOf(folder)) ?? cwd;
}

function commonFolder(cwd: string, folders: readonly string[]): string {
  const absolute = folders.map(folder => resolvePath(cwd, folder));
  return ancestorFolders(absolute[0] ?? cwd).find(above => absolute.every(folder => isInside(above, folder))) ?? cwd;
}
