import { AwaitfulError } from '../../support/errors.js';
import { ancestorFolders, childPath, enclosingFolders, folderOf, isInside, resolvePath } from '../../support/paths.js';
import { Git } from '../git/git.js';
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
    const excluded = (this.excluded ??= excludedPathsAround(this.workspace.root));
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

/** The file system monitor is a command from the repository's config, which must not run. */
const LIST_EXCLUDED = '-c core.fsmonitor=false ls-files -z --others --ignored --exclude-standard --directory';

/** Where git cannot run, the `.gitignore` files are all that there is to go by, and the file tree reads those. */
function excludedPathsAround(root: string): Set<string> {
  try {
    const git = new Git(root);
    const entries = git.text(...LIST_EXCLUDED.split(' ')).split('\0');
    return new Set(entries.filter(entry => entry !== '').map(entry => resolvePath(git.top, entry)));
  } catch (error) {
    if (error instanceof AwaitfulError) return new Set();
    throw error;
  }
}
