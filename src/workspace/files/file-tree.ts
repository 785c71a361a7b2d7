import fs from 'node:fs';
import picomatch from 'picomatch';
import { MINIFIED_FILE, NEVER_SOURCE_FOLDERS } from '../../knowledge/file-names.js';
import { getOrCompute } from '../../support/collections.js';
import { AwaitfulError, codeOf, messageOf } from '../../support/errors.js';
import {
  childPath,
  compareText,
  isInside,
  isSourcePath,
  relativePath,
  resolvePath,
  withSlashes,
} from '../../support/paths.js';
import { type Config, globMatcher } from '../config.js';
import { type Disk, statOf } from './disk.js';
import { GitIgnore, ignoredBy, type IgnoreFile } from './git-ignore.js';

/** Finds source files, honouring `.gitignore` and the configured ignore globs. */
export class FileTree {
  /** The entries of every folder read so far. */
  readonly listings = new Map<string, readonly fs.Dirent[]>();
  private readonly walked = new Map<string, string[]>();
  private readonly disk: Disk;
  private readonly root: string;
  private readonly gitIgnore: GitIgnore;
  private readonly isConfiguredAway: (file: string) => boolean;

  constructor(disk: Disk, root: string, config: Config) {
    this.disk = disk;
    this.root = root;
    this.gitIgnore = new GitIgnore(disk, root);
    this.isConfiguredAway = globMatcher(config.folder, config.settings.ignore ?? []);
  }

  /** The source files that paths, folders and globs name, in order, each once. */
  expand(patterns: readonly string[], cwd: string): string[] {
    const files = new Set(patterns.flatMap(pattern => this.expandOne(pattern, cwd)));
    return [...files].sort(compareText);
  }

  /** Every source file under a folder. Being asked for by name, the folder itself is never ignored by git's rules. */
  filesUnder(folder: string): string[] {
    return getOrCompute(this.walked, folder, () => {
      const found = new Set<string>();
      const isOptedIn = this.gitIgnore.ignores(folder, true);
      this.walk(folder, isOptedIn ? [] : this.gitIgnore.filesAbove(folder), found, new Set());
      for (const file of this.overlaidFilesUnder(folder)) found.add(file);
      return [...found].sort(compareText);
    });
  }

  isIgnored(file: string): boolean {
    const below = isInside(this.root, file) ? relativePath(this.root, file) : file;
    if (below.split('/').some(name => NEVER_SOURCE_FOLDERS.has(name))) return true;
    return this.isConfiguredAway(file) || this.gitIgnore.ignores(file, false);
  }

  list(folder: string): readonly fs.Dirent[] {
    return getOrCompute(this.listings, folder, () => readFolder(folder));
  }

  private overlaidFilesUnder(folder: string): string[] {
    const present = [...this.disk.overlay.keys()].filter(file => !this.disk.isHidden(file));
    return present.filter(file => isInside(folder, file) && isSourcePath(file) && !this.isIgnored(file));
  }

  private expandOne(pattern: string, cwd: string): string[] {
    const named = resolvePath(cwd, pattern);
    const stats = statOf(named);
    if (stats?.isDirectory()) return this.filesUnder(this.preferRealPath(named));
    if (!stats && !this.disk.overlay.get(named)) return this.expandGlob(pattern, cwd);
    if (!isSourcePath(named)) throw new AwaitfulError(`${pattern} is not a JavaScript or TypeScript file.`);
    if (this.isIgnored(named) || this.disk.isHidden(named)) return [];
    return [stats ? this.preferRealPath(named) : named];
  }

  private expandGlob(pattern: string, cwd: string): string[] {
    const { base, glob, isGlob } = picomatch.scan(withSlashes(pattern));
    if (!isGlob) throw new AwaitfulError(`No such file or folder: ${pattern}`);
    const folder = resolvePath(cwd, base);
    const matches = picomatch([glob, `${glob}/**`], { dot: true });
    const files = this.filesUnder(folder).filter(file => matches(relativePath(folder, file)));
    if (files.length === 0) throw new AwaitfulError(`No source files match ${pattern}`);
    return files;
  }

  private preferRealPath(file: string): string {
    const real = withSlashes(fs.realpathSync.native(file));
    return isInside(this.root, real) ? real : file;
  }

  private walk(folder: string, inherited: readonly IgnoreFile[], found: Set<string>, followed: Set<string>): void {
    const entries = this.list(folder);
    const hasOwnRules = entries.some(entry => entry.name === '.gitignore');
    const rules = hasOwnRules ? [...inherited, ...this.gitIgnore.filesIn(folder)] : inherited;
    for (const entry of entries) {
      const file = childPath(folder, entry.name);
      const target = entry.isSymbolicLink() ? this.follow(file, followed) : entry;
      if (target?.isFile() && this.isWantedFile(file, rules)) found.add(file);
      if (target?.isDirectory() && isWantedFolder(file, entry.name, rules)) this.walk(file, rules, found, followed);
    }
  }

  private isWantedFile(file: string, rules: readonly IgnoreFile[]): boolean {
    if (!isSourcePath(file) || MINIFIED_FILE.test(file)) return false;
    return !ignoredBy(rules, file, false) && !this.isConfiguredAway(file) && !this.disk.isHidden(file);
  }

  /** A link into the workspace, or above it, leads to nothing that the walk does not find anyway. */
  private follow(link: string, followed: Set<string>): fs.Stats | undefined {
    const stats = statOf(link);
    if (!stats) return undefined;
    const real = withSlashes(fs.realpathSync.native(link));
    if (isInside(this.root, real) || isInside(real, this.root)) return undefined;
    if ([...followed].some(seen => isInside(seen, real))) return undefined;
    followed.add(real);
    return stats;
  }
}

function isWantedFolder(folder: string, name: string, rules: readonly IgnoreFile[]): boolean {
  return !NEVER_SOURCE_FOLDERS.has(name) && !ignoredBy(rules, folder, true);
}

export function readFolder(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true }).sort((left, right) => compareText(left.name, right.name));
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes(codeOf(error) ?? '')) return [];
    throw new AwaitfulError(`Cannot list ${folder}: ${messageOf(error)}`);
  }
}
