import fs from 'node:fs';
import picomatch from 'picomatch';
import { MINIFIED_FILE, NEVER_SOURCE_FOLDERS, PNP_FILE, RESOLVING_FILES } from '../../knowledge/file-names.js';
import { getOrCompute } from '../../support/collections.js';
import { AwaitfulError, codeOf, messageOf } from '../../support/errors.js';
import {
  childPath,
  compareText,
  folderOf,
  isInside,
  isSourcePath,
  relativePath,
  resolvePath,
  withSlashes,
} from '../../support/paths.js';
import { type Config, globMatcher } from '../config.js';
import { type Disk, statOf } from './disk.js';
import { GitIgnore, type IgnoreFile } from './git-ignore.js';
import { holdsUnreadCode, mayHoldUnreadCode } from './unread-files.js';

/** Finds source files, honouring `.gitignore` and the configured ignore globs. */
export class FileTree {
  /** The entries of every folder read so far. */
  readonly listings = new Map<string, readonly fs.Dirent[]>();
  /** The real path of every symbolic link met so far. */
  readonly links = new Map<string, string>();
  private readonly unfollowed = new Set<string>();
  private readonly maybeUnread = new Set<string>();
  private readonly walked = new Map<string, string[]>();
  private readonly resolutionBases = new Map<string, string>();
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
      const isOptedIn = this.gitIgnore.matchesFolder(folder);
      this.walk(folder, isOptedIn ? [] : this.gitIgnore.filesAbove(folder), found, new Set());
      for (const file of this.overlaidFilesUnder(folder)) found.add(file);
      return [...found].sort(compareText);
    });
  }

  /** The files that hold code and are no source, in the folders and globs that have been expanded. */
  unreadIn(patterns: readonly string[], cwd: string): string[] {
    if (this.maybeUnread.size === 0) return [];
    const matchers = patterns.map(pattern => this.matcherFor(pattern, cwd));
    const named = [...this.maybeUnread].filter(file => matchers.some(matches => matches(file)));
    return named.filter(file => holdsUnreadCode(this.disk, file)).sort(compareText);
  }

  isIgnored(file: string): boolean {
    const below = isInside(this.root, file) ? relativePath(this.root, file) : file;
    if (below.split('/').some(name => NEVER_SOURCE_FOLDERS.has(name)) || PNP_FILE.test(file)) return true;
    return this.isConfiguredAway(file) || this.gitIgnore.ignores(file);
  }

  /** The nearest folder with a say in how imports are resolved. All below it resolve a specifier alike. */
  resolutionBaseOf(folder: string): string {
    if (folder === this.root || !isInside(this.root, folder)) return folder;
    return getOrCompute(this.resolutionBases, folder, () => {
      const hasSay = this.listings.get(folder)?.some(({ name }) => RESOLVING_FILES.has(name)) ?? true;
      return hasSay ? folder : this.resolutionBaseOf(folderOf(folder));
    });
  }

  list(folder: string): readonly fs.Dirent[] {
    return getOrCompute(this.listings, folder, () => readFolder(folder));
  }

  private overlaidFilesUnder(folder: string): string[] {
    const present = [...this.disk.overlay.keys()].filter(file => !this.disk.isHidden(file));
    const sources = present.filter(file => isInside(folder, file) && isSourcePath(file) && !this.isIgnored(file));
    return sources.filter(file => ![...this.unfollowed].some(link => isInside(link, file)));
  }

  private matcherFor(pattern: string, cwd: string): (file: string) => boolean {
    const named = resolvePath(cwd, pattern);
    if (!statOf(named)) return globAt(pattern, cwd).matches;
    const real = this.preferRealPath(named);
    return file => isInside(real, file);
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
    const { folder, isGlob, matches } = globAt(pattern, cwd);
    if (!isGlob) throw new AwaitfulError(`No such file or folder: ${pattern}`);
    const files = this.filesUnder(folder).filter(matches);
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
      if (target?.isDirectory() && this.isWantedFolder(file, entry.name, rules))
        this.walk(file, rules, found, followed);
      if (!target?.isFile()) continue;
      if (isSourcePath(file) && this.isWantedFile(file, rules)) found.add(file);
      if (mayHoldUnreadCode(file) && this.isWantedFile(file, rules)) this.maybeUnread.add(file);
    }
  }

  private isWantedFolder(folder: string, name: string, rules: readonly IgnoreFile[]): boolean {
    return !NEVER_SOURCE_FOLDERS.has(name) && !this.gitIgnore.hides(rules, folder, true);
  }

  private isWantedFile(file: string, rules: readonly IgnoreFile[]): boolean {
    if (MINIFIED_FILE.test(file) || PNP_FILE.test(file)) return false;
    if (this.isConfiguredAway(file) || this.disk.isHidden(file)) return false;
    return !this.gitIgnore.hides(rules, file, false);
  }

  /** A link into the workspace, or above it, leads to nothing that the walk does not find anyway. */
  private follow(link: string, followed: Set<string>): fs.Stats | undefined {
    const stats = statOf(link);
    if (!stats) return undefined;
    const real = withSlashes(fs.realpathSync.native(link));
    this.links.set(link, real);
    if (isInside(real, this.root) || [this.root, ...followed].some(seen => isInside(seen, real))) {
      this.unfollowed.add(link);
      return undefined;
    }
    followed.add(real);
    return stats;
  }
}

function globAt(pattern: string, cwd: string): { folder: string; isGlob: boolean; matches: (file: string) => boolean } {
  const { base, glob, isGlob } = picomatch.scan(withSlashes(pattern));
  const folder = resolvePath(cwd, base);
  if (!isGlob) return { folder, isGlob, matches: () => false };
  const matchesBelow = picomatch([glob, `${glob}/**`], { dot: true });
  return { folder, isGlob, matches: file => isInside(folder, file) && matchesBelow(relativePath(folder, file)) };
}

export function readFolder(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true }).sort((left, right) => compareText(left.name, right.name));
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes(codeOf(error) ?? '')) return [];
    throw new AwaitfulError(`Cannot list ${folder}: ${messageOf(error)}`);
  }
}
