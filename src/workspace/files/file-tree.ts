import fs from 'node:fs';
import ignore, { type Ignore } from 'ignore';
import picomatch from 'picomatch';
import { type Config, globMatcher } from '../config.js';
import { type Disk, statOf } from './disk.js';
import { AwaitfulError, codeOf, messageOf } from '../../support/errors.js';
import {
  ancestorFolders,
  childPath,
  compareText,
  enclosingFolders,
  folderOf,
  isInside,
  isSourcePath,
  relativePath,
  resolvePath,
  withSlashes,
} from '../../support/paths.js';

const NEVER_SOURCE = new Set([
  'node_modules',
  'bower_components',
  'jspm_packages',
  '.git',
  '.hg',
  '.yarn',
  '.next',
  '.nuxt',
  '.svelte-kit',
  '.turbo',
  '.cache',
]);

interface IgnoreFile {
  readonly folder: string;
  readonly rules: Ignore;
}

/** Finds source files, honouring `.gitignore` and the configured ignore globs. */
export class FileTree {
  /** The entries of every folder read so far. */
  readonly listings = new Map<string, readonly fs.Dirent[]>();
  private readonly ignoreFiles = new Map<string, readonly IgnoreFile[]>();
  private readonly walked = new Map<string, string[]>();
  private readonly disk: Disk;
  private readonly root: string;
  /** The highest folder whose `.gitignore` counts. */
  private readonly top: string;
  private readonly isConfiguredAway: (file: string) => boolean;

  constructor(disk: Disk, root: string, config: Config) {
    this.disk = disk;
    this.root = root;
    this.top = enclosingFolders(root).find(folder => statOf(childPath(folder, '.git'))) ?? root;
    this.isConfiguredAway = globMatcher(config.folder, config.settings.ignore ?? []);
  }

  /** The source files that paths, folders and globs name, in order, each once. */
  expand(patterns: readonly string[], cwd: string): string[] {
    const files = new Set(patterns.flatMap(pattern => this.expandOne(pattern, cwd)));
    return [...files].sort(compareText);
  }

  /** Every source file under a folder. Being asked for by name, the folder itself is never ignored by git's rules. */
  filesUnder(folder: string): string[] {
    let files = this.walked.get(folder);
    if (!files) {
      const found = new Set<string>();
      const isOptedIn = this.isGitIgnored(folder, true);
      this.walk(folder, isOptedIn ? [] : this.ignoreFilesAbove(folder), found, new Set());
      for (const [file, bytes] of this.disk.overlay) {
        if (bytes && isInside(folder, file) && isSourcePath(file) && !this.isIgnored(file)) found.add(file);
      }
      this.walked.set(folder, (files = [...found].sort(compareText)));
    }
    return files;
  }

  isIgnored(file: string): boolean {
    const below = isInside(this.root, file) ? relativePath(this.root, file) : file;
    return (
      below.split('/').some(name => NEVER_SOURCE.has(name)) ||
      this.isConfiguredAway(file) ||
      this.isGitIgnored(file, false)
    );
  }

  list(folder: string): readonly fs.Dirent[] {
    let entries = this.listings.get(folder);
    if (!entries) this.listings.set(folder, (entries = readFolder(folder)));
    return entries;
  }

  private expandOne(pattern: string, cwd: string): string[] {
    const named = resolvePath(cwd, pattern);
    const stats = statOf(named);
    if (stats?.isDirectory()) return this.filesUnder(this.preferRealPath(named));
    if (stats || this.disk.overlay.get(named)) {
      if (!isSourcePath(named)) throw new AwaitfulError(`${pattern} is not a JavaScript or TypeScript file.`);
      return this.isIgnored(named) || this.disk.isHidden(named) ? [] : [stats ? this.preferRealPath(named) : named];
    }
    const { base, glob, isGlob } = picomatch.scan(withSlashes(pattern));
    const folder = resolvePath(cwd, base);
    if (!isGlob) throw new AwaitfulError(`No such file or folder: ${pattern}`);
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
    const rules = entries.some(entry => entry.name === '.gitignore')
      ? [...inherited, ...this.ignoreFileIn(folder)]
      : inherited;
    for (const entry of entries) {
      const file = childPath(folder, entry.name);
      const target = entry.isSymbolicLink() ? this.follow(file, followed) : entry;
      if (target?.isDirectory()) {
        if (!NEVER_SOURCE.has(entry.name) && !ignoredBy(rules, file, true)) this.walk(file, rules, found, followed);
      } else if (target?.isFile() && isSourcePath(entry.name) && !/\.min\.[cm]?js$/.test(entry.name)) {
        if (!ignoredBy(rules, file, false) && !this.isConfiguredAway(file) && !this.disk.isHidden(file))
          found.add(file);
      }
    }
  }

  /** A link into the workspace, or above it, leads to nothing that the walk does not find anyway. */
  private follow(link: string, followed: Set<string>): fs.Stats | undefined {
    const stats = statOf(link);
    const real = stats && withSlashes(fs.realpathSync.native(link));
    if (
      !real ||
      isInside(this.root, real) ||
      isInside(real, this.root) ||
      [...followed].some(seen => isInside(seen, real))
    )
      return undefined;
    followed.add(real);
    return stats;
  }

  private isGitIgnored(file: string, isFolder: boolean): boolean {
    return ignoredBy(this.ignoreFilesAbove(file), file, isFolder);
  }

  /** Rules from above the workspace do not count if they ignore all of it, as for a scratch project in a repository. */
  private ignoreFilesAbove(file: string): IgnoreFile[] {
    const all = ancestorFolders(folderOf(file))
      .filter(folder => isInside(this.top, folder))
      .reverse()
      .flatMap(folder => this.ignoreFileIn(folder));
    const outer = all.filter(({ folder }) => !isInside(this.root, folder));
    return ignoredBy(outer, this.root, true) ? all.slice(outer.length) : all;
  }

  private ignoreFileIn(folder: string): readonly IgnoreFile[] {
    let files = this.ignoreFiles.get(folder);
    if (!files) {
      const text = this.disk.text(childPath(folder, '.gitignore'));
      this.ignoreFiles.set(
        folder,
        (files =
          text === undefined
            ? []
            : [{ folder, rules: ignore({ ignorecase: false, allowRelativePaths: true }).add(text) }]),
      );
    }
    return files;
  }
}

/** The deepest `.gitignore` with an opinion decides. */
function ignoredBy(files: readonly IgnoreFile[], file: string, isFolder: boolean): boolean {
  for (const { folder, rules } of files.toReversed()) {
    const { ignored, unignored } = rules.test(relativePath(folder, file) + (isFolder ? '/' : ''));
    if (ignored || unignored) return ignored;
  }
  return false;
}

export function readFolder(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true }).sort((left, right) => compareText(left.name, right.name));
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes(codeOf(error) ?? '')) return [];
    throw new AwaitfulError(`Cannot list ${folder}: ${messageOf(error)}`);
  }
}
