import ignore, { type Ignore } from 'ignore';
import { getOrCompute } from '../../support/collections.js';
import { ancestorFolders, childPath, enclosingFolders, folderOf, isInside, relativePath } from '../../support/paths.js';
import { ignoredPathsAround } from '../git/ignored.js';
import { type Disk, statOf } from './disk.js';

export interface IgnoreFile {
  readonly folder: string;
  readonly rules: Ignore;
}

/** The `.gitignore` files that bear on a workspace. */
export class GitIgnore {
  private readonly byFolder = new Map<string, readonly IgnoreFile[]>();
  private readonly disk: Disk;
  private readonly root: string;
  /** The highest folder whose `.gitignore` counts. */
  private readonly top: string;
  private tracked: ReadonlySet<string> | undefined;

  constructor(disk: Disk, root: string) {
    this.disk = disk;
    this.root = root;
    this.top = enclosingFolders(root).find(folder => statOf(childPath(folder, '.git'))) ?? root;
  }

  ignores(file: string): boolean {
    return this.hides(this.filesAbove(file), file, false);
  }

  /** Whatever git tracks in it. */
  matchesFolder(folder: string): boolean {
    return ignoredBy(this.filesAbove(folder), folder, true);
  }

  /** No rule hides a file that git tracks, or the folders that lead to one. */
  hides(rules: readonly IgnoreFile[], file: string, isFolder: boolean): boolean {
    if (!ignoredBy(rules, file, isFolder)) return false;
    this.tracked ??= new Set(this.trackedInSpiteOfRules().flatMap(ancestorFolders));
    return !this.tracked.has(file);
  }

  /** Rules from above the workspace do not count if they ignore all of it, as for a scratch project in a repository. */
  filesAbove(file: string): IgnoreFile[] {
    const all = ancestorFolders(folderOf(file))
      .filter(folder => isInside(this.top, folder))
      .reverse()
      .flatMap(folder => this.filesIn(folder));
    const outer = all.filter(({ folder }) => !isInside(this.root, folder));
    return ignoredBy(outer, this.root, true) ? all.slice(outer.length) : all;
  }

  /** The folder's own `.gitignore`, if it has one. */
  filesIn(folder: string): readonly IgnoreFile[] {
    return getOrCompute(this.byFolder, folder, () => {
      const text = this.disk.text(childPath(folder, '.gitignore'));
      if (text === undefined) return [];
      return [{ folder, rules: ignore({ ignorecase: false, allowRelativePaths: true }).add(text) }];
    });
  }

  private trackedInSpiteOfRules(): string[] {
    return statOf(childPath(this.top, '.git')) ? ignoredPathsAround(this.root, '--cached') : [];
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
