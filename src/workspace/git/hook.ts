import fs from 'node:fs';
import path from 'node:path';
import { statOf } from '../files/disk.js';
import { Git } from './git.js';
import { checkLine, COMMITTED, type HookPlace } from './hook-command.js';
import { addCommand, type HookManager, hookManagerIn } from './hook-managers.js';
import { childPath, folderOf, isInside, relativePath, resolvePath } from '../../support/paths.js';

export interface InstalledHook {
  /** The hook, or the config of the tool that manages it. */
  readonly file: string;
  readonly isNew: boolean;
  /** What is left for the user to do. */
  readonly advice?: string | undefined;
}

/** The folder of a repository's hooks. */
interface HooksFolder extends HookPlace {
  readonly path: string;
  readonly isHusky: boolean;
}

const SHEBANG = '#!/bin/sh\n';
const SHELL_SHEBANG = /^#!.*\b(?:sh|bash|dash|zsh|ksh)\b/;
const SHEBANG_OR_BINARY = /^#!|\0/;
/** A shebang, and the line with which husky sets itself up. */
const PREAMBLE = /^(?:#!.*\n?)?(?:\s*\. .*husky\.sh"?\r?\n)?/;
const EXECUTABLE = 0o111;

/** The line after the marker, as this or an earlier version has written it. */
const OWN_LINE = /^(?:if \[ .* \]; then )?\(.* check --staged\) \|\| exit \$\?(?:; fi)?$/;

/** A hook is read and written as Latin-1, which keeps every byte, whatever its encoding. */
const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

/** Adds a check of `cwd` to the pre-commit hook, and keeps what is there. `entryPoint` runs if no copy is installed. */
export function installHook(cwd: string, entryPoint: string): InstalledHook {
  const git = new Git(cwd);
  const hooks = hooksFolderOf(git);
  const subfolder = relativePath(git.top, cwd) || '.';
  const addToHook = (): InstalledHook => addLine(hooks, subfolder, checkLine(git, cwd, entryPoint, hooks));
  const manager = hooks.isHusky ? undefined : (hookManagerIn(git.top) ?? hookManagerIn(cwd));
  if (!manager) return addToHook();

  const command = checkLine(git, cwd, entryPoint, COMMITTED);
  const addition = addCommand(manager, subfolder === '.' ? 'awaitful' : `awaitful ${subfolder}`, command);
  if (addition === 'not-editable') {
    const config = relativePath(cwd, manager.config);
    const advice = `${manager.name} will overwrite that. Add this to the pre-commit hook in ${config}: ${command}`;
    return { ...addToHook(), advice };
  }
  // So that the check runs before the manager next writes the hook.
  if (!manager.installer && addition === 'added') addToHook();
  return { file: manager.config, isNew: addition === 'added', advice: adviceToInstall(manager, hooks) };
}

function adviceToInstall({ name, installer }: HookManager, hooks: HooksFolder): string | undefined {
  const isInstalled = readHook(hookIn(hooks))?.includes(name);
  return installer && !isInstalled ? `To put it to work, run: ${installer}` : undefined;
}

function hookIn(hooks: HooksFolder): string {
  return childPath(hooks.path, 'pre-commit');
}

function readHook(file: string): string | undefined {
  return statOf(file) ? fs.readFileSync(file, 'latin1') : undefined;
}

function addLine(hooks: HooksFolder, subfolder: string, check: string): InstalledHook {
  const file = hookIn(hooks);
  const marker = asBytes(`# awaitful: checks what is staged in ${JSON.stringify(subfolder)}`);
  const line = asBytes(check);
  const existing = readHook(file);
  const text = existing?.includes(marker)
    ? withLineRenewed(existing, marker, line)
    : makeRoomFor(`${marker}\n${line}\n`, file, existing, hooks);
  if (text === existing) return { file, isNew: false };
  fs.mkdirSync(hooks.path, { recursive: true });
  fs.writeFileSync(file, text, 'latin1');
  fs.chmodSync(file, (statOf(file)?.mode ?? 0o644) | EXECUTABLE);
  return { file, isNew: true };
}

/** A line to which the user has added flags stays. */
function withLineRenewed(script: string, marker: string, line: string): string {
  const lines = script.split('\n');
  return lines.map((old, index) => (lines[index - 1] === marker && OWN_LINE.test(old) ? line : old)).join('\n');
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
