import fs from 'node:fs';
import path from 'node:path';
import { statOf } from '../files/disk.js';
import { Git } from './git.js';
import { ancestorFolders, childPath, folderOf, isInside, relativePath, resolvePath } from '../../support/paths.js';

export interface InstalledHook {
  readonly file: string;
  readonly isNew: boolean;
}

/** The folder of a repository's hooks. */
interface HooksFolder {
  readonly path: string;
  readonly isHusky: boolean;
  /** It lies in git's own folder, so it is never committed. */
  readonly isPrivate: boolean;
  readonly isForAllRepositories: boolean;
}

const SHEBANG = '#!/bin/sh\n';
const SHELL_SHEBANG = /^#!.*\b(?:sh|bash|dash|zsh|ksh)\b/;
const SHEBANG_OR_BINARY = /^#!|\0/;
/** A shebang, and the line with which husky sets itself up. */
const PREAMBLE = /^(?:#!.*\n?)?(?:\s*\. .*husky\.sh"?\r?\n)?/;
const EXECUTABLE = 0o111;

const shellQuote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** A hook is read and written as Latin-1, which keeps every byte, whatever its encoding. */
const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

/** Adds a check of `cwd` to the pre-commit hook, and keeps what is there. `entryPoint` runs if no copy is installed. */
export function installHook(cwd: string, entryPoint: string): InstalledHook {
  const git = new Git(cwd);
  const hooks = hooksFolderOf(git);
  const file = childPath(hooks.path, 'pre-commit');
  const subfolder = relativePath(git.top, cwd) || '.';
  const marker = `# awaitful: checks what is staged in ${JSON.stringify(subfolder)}`;
  const existing = statOf(file) ? fs.readFileSync(file, 'latin1') : undefined;
  if (existing?.includes(asBytes(marker))) return { file, isNew: false };

  const command = commandFor(git.top, cwd, entryPoint, hooks.isPrivate);
  const block = asBytes(`${marker}\n${checkLine(command, subfolder, hooks)}\n`);
  fs.mkdirSync(hooks.path, { recursive: true });
  fs.writeFileSync(file, makeRoomFor(block, file, existing, hooks), 'latin1');
  fs.chmodSync(file, (statOf(file)?.mode ?? 0o644) | EXECUTABLE);
  return { file, isNew: true };
}

function hooksFolderOf(git: Git): HooksFolder {
  const configured = resolvePath(git.top, git.text('rev-parse', '--git-path', 'hooks'));
  // husky owns `.husky/_` and rewrites it; the user's hooks are one level up.
  const isOwnedByHusky = configured.endsWith('/.husky/_');
  const isOlderHusky = configured.endsWith('/.husky') && statOf(childPath(git.top, '.husky')) !== undefined;
  const folder = isOwnedByHusky ? folderOf(configured) : configured;
  const isPrivate = isInside(resolvePath(git.top, git.text('rev-parse', '--git-common-dir')), folder);
  return {
    path: folder,
    isHusky: isOwnedByHusky || isOlderHusky,
    isPrivate,
    isForAllRepositories: !isPrivate && !isInside(git.top, folder),
  };
}

function checkLine(command: string, subfolder: string, hooks: HooksFolder): string {
  const enter = subfolder === '.' ? '' : `cd ${shellQuote(`./${subfolder}`)} && `;
  const check = `(${enter}${command} check --staged) || exit $?`;
  if (!hooks.isForAllRepositories) return check;
  return `if [ -f ${shellQuote(`${subfolder}/awaitful.config.json`)} ]; then ${check}; fi`;
}

/** The new text of the hook. One that cannot take the block is moved aside. */
function makeRoomFor(block: string, file: string, existing: string | undefined, hooks: HooksFolder): string {
  if (existing === undefined) return hooks.isHusky ? block : SHEBANG + block;
  const isActive = hooks.isHusky || isExecutable(file);
  if (isActive && isShellScript(existing)) return withBlockFirst(block, existing);
  const kept = freePath(`${file}.before-awaitful`);
  fs.renameSync(file, kept);
  // A hook that was switched off by its mode stays off.
  const handOver = isActive ? `exec "$(dirname "$0")/${path.basename(kept)}" "$@"\n` : '';
  return SHEBANG + block + handOver;
}

function isExecutable(file: string): boolean {
  return process.platform === 'win32' || ((statOf(file)?.mode ?? EXECUTABLE) & EXECUTABLE) !== 0;
}

function isShellScript(text: string): boolean {
  return SHELL_SHEBANG.test(text) || !SHEBANG_OR_BINARY.test(text);
}

/** In front of what is there, which may end with `exit` or `exec`. */
function withBlockFirst(block: string, script: string): string {
  const preamble = PREAMBLE.exec(script)?.[0] ?? '';
  return preamble.replace(/[^\n]$/, '$&\n') + block + script.slice(preamble.length);
}

function freePath(wanted: string): string {
  return statOf(wanted) ? freePath(`${wanted}.1`) : wanted;
}

/** A committed hook must name no path of this machine. A private one can, and so works in every linked worktree. */
function commandFor(top: string, cwd: string, entryPoint: string, isPrivate: boolean): string {
  const binaries = ancestorFolders(cwd)
    .filter(folder => isInside(top, folder))
    .map(folder => childPath(folder, 'node_modules/.bin'))
    .find(folder => statOf(childPath(folder, 'awaitful')));
  if (!binaries) return `node ${shellQuote(entryPoint)}`;
  const absolute = isPrivate ? `:${shellQuote(binaries)}` : '';
  return `PATH="$PWD"/${shellQuote(relativePath(cwd, binaries))}${absolute}:"$PATH" awaitful`;
}
