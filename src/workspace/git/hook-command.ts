import { ancestorFolders, childPath, isInside, relativePath } from '../../support/paths.js';
import { Disk, statOf } from '../files/disk.js';
import { packageMapIn } from '../plug-and-play/installs.js';
import { dependenciesIn, manifestAt } from '../projects/packages.js';
import type { Git } from './git.js';

/** Where a line of shell is kept. */
export interface HookPlace {
  /** It lies in git's own folder, so it is never committed. */
  readonly isPrivate: boolean;
  readonly isForAllRepositories: boolean;
}

export const COMMITTED: HookPlace = { isPrivate: false, isForAllRepositories: false };

/** The setting in git's own config that names the copy which set a committed hook up. */
const BIN_SETTING = 'awaitful.bin';

const shellQuote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The shell of Git for Windows would split `C:/tools` in a `PATH` at its colon, and knows it as `/c/tools`. */
export function asPathEntry(folder: string): string {
  return folder.replace(/^([A-Za-z]):(?=\/)/, (_, drive: string) => `/${drive.toLowerCase()}`);
}

/** One line of shell that checks what is staged in `cwd`. `entryPoint` runs if no copy is installed. */
export function checkLine(git: Git, cwd: string, entryPoint: string, place: HookPlace): string {
  const subfolder = relativePath(git.top, cwd);
  const folder = shellQuote(`./${subfolder}`);
  const enter = subfolder === '' ? '' : `cd ${folder} && `;
  const check = `(${enter}${commandFor(git, cwd, entryPoint, place)} check --staged) || exit $?`;
  const config = shellQuote(`${subfolder || '.'}/awaitful.config.json`);
  if (place.isForAllRepositories) return `if [ -f ${config} ]; then ${check}; fi`;
  // Another branch may lack the folder.
  return subfolder === '' ? check : `if [ -d ${folder} ]; then ${check}; fi`;
}

/** A committed hook must name no path of this machine. A private one can, and so works in every linked worktree. */
function commandFor(git: Git, cwd: string, entryPoint: string, place: HookPlace): string {
  const folders = ancestorFolders(cwd).filter(folder => isInside(git.top, folder));
  const throughYarn = yarnCommandFor(folders);
  if (throughYarn) return throughYarn;
  const binaries = folders
    .map(folder => childPath(folder, 'node_modules/.bin'))
    .find(folder => statOf(childPath(folder, 'awaitful')));
  if (binaries) {
    const absolute = place.isPrivate ? `:${shellQuote(asPathEntry(binaries))}` : '';
    return `PATH="$PWD"/${shellQuote(relativePath(cwd, binaries))}${absolute}:"$PATH" awaitful`;
  }
  if (place.isPrivate || place.isForAllRepositories) return `node ${shellQuote(entryPoint)}`;
  git.run(['config', '--local', BIN_SETTING, entryPoint]);
  const found = `command -v awaitful || git config ${BIN_SETTING} || echo awaitful`;
  return `PATH="$PWD/node_modules/.bin:$PATH" && "$(${found})"`;
}

/** Under Plug'n'Play, only Yarn can start a package. `folders` lead from the checked one to the repository's top. */
function yarnCommandFor(folders: readonly string[]): string | undefined {
  const top = folders.find(packageMapIn);
  if (top === undefined) return undefined;
  const disk = new Disk();
  const hasAwaitful = (folder: string): boolean => dependenciesIn(manifestAt(disk, folder)).includes('awaitful');
  const nearest = folders.find(folder => manifestAt(disk, folder)) ?? top;
  if (hasAwaitful(nearest)) return 'yarn run --binaries-only awaitful';
  return hasAwaitful(top) ? 'yarn run --top-level --binaries-only awaitful' : undefined;
}
