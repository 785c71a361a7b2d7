import { ancestorFolders, childPath, enclosingFolders, folderOf, isInside } from '../../support/paths.js';
import { ignoredPathsAround } from '../git/ignored.js';
import type { Workspace } from '../workspace.js';
import { statOf } from './disk.js';

/** What git says is not part of a workspace's repository. A path that the user has named is part of it anyway. */
export class Repository {
  private readonly workspace: Workspace;
  private readonly isUnderGit: boolean;
  private excluded: ReadonlySet<string> | undefined;

  constructor(workspace: Workspace) {
    this.workspace = workspace;
    this.isUnderGit = enclosingFolders(workspace.root).some(isTopOfWorkTree);
  }

  /** Whether a file belongs to a submodule, or to another repository that lies in this one. */
  isInSubmodule(file: string): boolean {
    return this.isUnderGit && this.unnamedFoldersAbove(file).some(isTopOfWorkTree);
  }

  /** By any means: `.gitignore`, `.git/info/exclude` or the user's own list. */
  excludes(file: string): boolean {
    if (!this.isUnderGit) return false;
    const excluded = (this.excluded ??= new Set(ignoredPathsAround(this.workspace.root, '--others', '--directory')));
    if (excluded.has(file)) return !this.workspace.namedFiles.has(file);
    return this.unnamedFoldersAbove(file).some(folder => excluded.has(folder));
  }

  private unnamedFoldersAbove(file: string): string[] {
    const { root, namedFiles } = this.workspace;
    const holdsNamedPath = (folder: string): boolean => [...namedFiles].some(named => isInside(folder, named));
    const belowRoot = ancestorFolders(folderOf(file)).filter(folder => folder !== root && isInside(root, folder));
    return belowRoot.filter(folder => !holdsNamedPath(folder));
  }
}

const repositories = new WeakMap<Workspace, Repository>();

export function repositoryOf(workspace: Workspace): Repository {
  const repository = repositories.get(workspace) ?? new Repository(workspace);
  repositories.set(workspace, repository);
  return repository;
}

function isTopOfWorkTree(folder: string): boolean {
  return statOf(childPath(folder, '.git')) !== undefined;
}
