import fs from 'node:fs';
import path from 'node:path';
import { statOf } from '../files/disk.js';
import { Git } from './git.js';
import { ancestorFolders, childPath, folderOf, isInside, relativePath, resolvePath } from '../../support/paths.js';

export interface InstalledHook {
  readonly file: string;
  readonly isNew: boolean;
}

const shellQuote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** Adds a check of `cwd` to the pre-commit hook, keeping whatever is there. `entryPoint` runs if no copy is installed. */
export function installHook(cwd: string, entryPoint: string): InstalledHook {
  const git = new Git(cwd);
  const configured = resolvePath(git.top, git.text('rev-parse', '--git-path', 'hooks'));
  // husky owns `.husky/_` and rewrites it; the user's hooks are one level up.
  const isHusky =
    configured.endsWith('/.husky/_') ||
    (statOf(childPath(git.top, '.husky')) !== undefined && configured.endsWith('/.husky'));
  const folder = configured.endsWith('/.husky/_') ? folderOf(configured) : configured;
  const file = childPath(folder, 'pre-commit');
  const gitFolder = resolvePath(git.top, git.text('rev-parse', '--git-common-dir'));

  const subfolder = relativePath(git.top, cwd) || '.';
  const marker = `# awaitful: checks what is staged in ${JSON.stringify(subfolder)}`;
  const existing = statOf(file) ? fs.readFileSync(file, 'latin1') : undefined;
  const asBytes = (text: string): string => Buffer.from(text).toString('latin1');
  if (existing?.includes(asBytes(marker))) return { file, isNew: false };

  const isForAllRepositories = !isInside(git.top, folder) && !isInside(gitFolder, folder);
  const command = commandFor(git.top, cwd, entryPoint, isInside(gitFolder, folder));
  const check = `(${subfolder === '.' ? '' : `cd ${shellQuote(`./${subfolder}`)} && `}${command} check --staged) || exit $?`;
  const block = asBytes(
    `${marker}\n${isForAllRepositories ? `if [ -f ${shellQuote(`${subfolder}/awaitful.config.json`)} ]; then ${check}; fi` : check}\n`,
  );

  fs.mkdirSync(folder, { recursive: true });
  const isShellScript =
    existing === undefined || /^#!.*\b(?:sh|bash|dash|zsh|ksh)\b/.test(existing) || !/^#!|\0/.test(existing);
  // A hook that was switched off by its mode stays off.
  const isActive = isHusky || process.platform === 'win32' || ((statOf(file)?.mode ?? 0o111) & 0o111) !== 0;
  if (isShellScript && isActive) {
    // In front of what is there, which may end with `exit` or `exec`.
    const head = /^(?:#!.*\n?)?(?:\s*\. .*husky\.sh"?\r?\n)?/.exec(existing ?? '')?.[0] ?? '';
    const start = existing === undefined && !isHusky ? '#!/bin/sh\n' : head.replace(/[^\n]$/, '$&\n');
    fs.writeFileSync(file, start + block + (existing ?? '').slice(head.length), 'latin1');
  } else {
    const kept = freePath(`${file}.before-awaitful`);
    fs.renameSync(file, kept);
    fs.writeFileSync(
      file,
      `#!/bin/sh\n${block}${isActive ? `exec "$(dirname "$0")/${path.basename(kept)}" "$@"\n` : ''}`,
      'latin1',
    );
  }
  fs.chmodSync(file, (statOf(file)?.mode ?? 0o644) | 0o111);
  return { file, isNew: true };
}

function freePath(wanted: string): string {
  return statOf(wanted) ? freePath(`${wanted}.1`) : wanted;
}

/** A hook that is committed must name no path of this machine. A private one can, and so works in every linked worktree. */
function commandFor(top: string, cwd: string, entryPoint: string, isPrivate: boolean): string {
  const binaries = ancestorFolders(cwd)
    .filter(folder => isInside(top, folder))
    .map(folder => childPath(folder, 'node_modules/.bin'))
    .find(folder => statOf(childPath(folder, 'awaitful')));
  if (!binaries) return `node ${shellQuote(entryPoint)}`;
  return `PATH="$PWD"/${shellQuote(relativePath(cwd, binaries))}${isPrivate ? `:${shellQuote(binaries)}` : ''}:"$PATH" awaitful`;
}
