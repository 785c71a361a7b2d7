import { AwaitfulError } from '../../support/errors.js';
import { resolvePath } from '../../support/paths.js';
import { Git } from './git.js';

/** The file system monitor is a command from the repository's config, which must not run. */
const LIST_IGNORED = ['-c', 'core.fsmonitor=false', 'ls-files', '-z', '--ignored', '--exclude-standard'];

/**
 * The paths that git's rules match, of those that the flags of `ls-files` choose. Where git cannot run there are none:
 * the `.gitignore` files are then all that there is to go by, and the file tree reads those.
 */
export function ignoredPathsAround(folder: string, ...flags: string[]): string[] {
  try {
    const git = new Git(folder);
    const entries = git.text(...LIST_IGNORED, ...flags).split('\0');
    return entries.filter(entry => entry !== '').map(entry => resolvePath(git.top, entry));
  } catch (error) {
    if (error instanceof AwaitfulError) return [];
    throw error;
  }
}
