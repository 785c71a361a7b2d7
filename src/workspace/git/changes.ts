import fs from 'node:fs';
import { INSTALLED_FILE, PNP_FILE, SETTINGS_FILE } from '../../knowledge/file-names.js';
import { unique } from '../../support/collections.js';
import { AwaitfulError } from '../../support/errors.js';
import { isSourcePath, relativePath, resolvePath } from '../../support/paths.js';
import type { Overlay } from '../files/disk.js';
import { mayHoldUnreadCode } from '../files/unread-files.js';
import type { Git } from './git.js';

/** What a commit or a branch changes. */
export interface Changes {
  /** The added, edited and deleted files that can matter to a check. */
  readonly files: readonly string[];
  /** Makes the work tree look as it will after the change. */
  readonly after: Overlay;
  /** Makes it look as it did before. */
  readonly before: () => Overlay;
}

/** A file with the id of its content, or with none if it does not exist. */
type Version = readonly [file: string, blob: string | undefined];

/** A symbolic link has no version: it is read from the work tree. */
interface Difference {
  readonly file: string;
  readonly status: string;
  readonly old: Version | undefined;
  readonly new: Version | undefined;
}

const RAW_DIFF_FLAGS = ['--raw', '-z', '--no-abbrev', '--no-renames', '--no-ext-diff', '--ignore-submodules'];
const RAW_DIFF_ENTRY = /:(\d+) (\d+) (\w+) (\w+) (\w)\d*\0([^\0]*)\0/g;
const LINK_MODE = '120000';
const UNMERGED = 'U';

const oldVersionsOf = (all: readonly Difference[]): Version[] => all.flatMap(each => (each.old ? [each.old] : []));
const newVersionsOf = (all: readonly Difference[]): Version[] => all.flatMap(each => (each.new ? [each.new] : []));

/** What the next commit would change, with the index standing in for the work tree. */
export function stagedChanges(git: Git): Changes {
  const staged = differences(git, 'diff', '--cached');
  const conflict = staged.find(({ status }) => status === UNMERGED);
  if (conflict) throw new AwaitfulError(`${conflict.file} has an unresolved merge conflict.`);
  const unstaged = differences(git, 'diff-files');
  const after = overlayOf(git, [...withoutUntracked(git), ...oldVersionsOf(unstaged), ...newVersionsOf(staged)]);
  return {
    files: staged.map(({ file }) => file),
    after,
    before: () => new Map([...after, ...overlayOf(git, oldVersionsOf(staged))]),
  };
}

/** What the work tree changes since it branched off from `ref`. */
export function changesSince(git: Git, ref: string): Changes {
  return workTreeChanges(git, differences(git, 'diff', branchPointOf(git, ref)), withoutUntracked(git));
}

/**
 * The changes behind the files that a hook manager names. In a commit those are the staged ones. Any others are judged
 * in full as the work tree has them, together with all that differs from `ref`.
 */
export function namedChanges(git: Git, named: readonly string[], ref: string | undefined): Changes {
  const files = named.filter(file => matters(relativePath(git.top, file)));
  if (ref === undefined) {
    const staged = new Set(differences(git, 'diff', '--cached').map(({ file }) => file));
    if (files.every(file => staged.has(file))) return stagedChanges(git);
  }
  const changed = ref === undefined ? [] : differences(git, 'diff', branchPointOf(git, ref));
  const changes = workTreeChanges(git, changed, []);
  return { ...changes, files: unique([...changes.files, ...files]) };
}

function workTreeChanges(git: Git, changed: readonly Difference[], untracked: readonly Version[]): Changes {
  const files = [...untracked.map(([file]) => file), ...changed.map(({ file }) => file)];
  const deleted = files.filter(file => !fs.existsSync(file));
  return {
    files,
    after: new Map(deleted.map(file => [file, undefined])),
    before: () => overlayOf(git, [...untracked, ...oldVersionsOf(changed)]),
  };
}

function branchPointOf(git: Git, ref: string): string {
  const commit = git.textIfAny('rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`);
  if (commit === undefined) throw new AwaitfulError(`Unknown git ref "${ref}". In a shallow clone, fetch it first.`);
  const base = git.textIfAny('merge-base', commit, 'HEAD');
  if (base !== undefined) return base;
  throw new AwaitfulError(`"${ref}" and HEAD have no common ancestor. In a shallow clone, fetch more history.`);
}

/** The versions that hide the source files which git does not track. */
function withoutUntracked(git: Git): Version[] {
  const output = git.run(['ls-files', '--others', '--exclude-standard', '--exclude=node_modules', '-z']).toString();
  const files = output.split('\0').filter(isSourcePath);
  return files.map(file => [resolvePath(git.top, file), undefined]);
}

function differences(git: Git, command: string, ...args: string[]): Difference[] {
  const output = git.run([command, ...RAW_DIFF_FLAGS, ...args, '--']).toString();
  return [...output.matchAll(RAW_DIFF_ENTRY)].flatMap(entry => {
    const [, oldMode, newMode, oldId = '', newId = '', status = '', name = ''] = entry;
    const isLink = oldMode === LINK_MODE || newMode === LINK_MODE;
    if (!isLink && !matters(name)) return [];
    const file = resolvePath(git.top, name);
    const isRead = isSourcePath(name) || SETTINGS_FILE.test(name);
    const versionOf = (mode: string | undefined, id: string): Version | undefined =>
      mode === LINK_MODE || !isRead ? undefined : [file, blobOrNothing(id)];
    return { file, status, old: versionOf(oldMode, oldId), new: versionOf(newMode, newId) };
  });
}

function matters(file: string): boolean {
  if (INSTALLED_FILE.test(file) || PNP_FILE.test(file)) return false;
  return isSourcePath(file) || SETTINGS_FILE.test(file) || mayHoldUnreadCode(file);
}

function blobOrNothing(id: string): string | undefined {
  return /^0+$/.test(id) ? undefined : id;
}

/** Behind a clean filter, such as git-crypt's, a blob holds other bytes than the source. */
function overlayOf(git: Git, versions: readonly Version[]): Overlay {
  const filtered = git.withFilter(versions.filter(([, blob]) => blob).map(([file]) => file));
  const contents = git.readBlobs(unique(versions.flatMap(([, blob]) => blob ?? [])));
  const contentOf = (file: string, blob: string): Buffer | undefined =>
    filtered.has(file) ? git.readAsCheckedOut(file, blob) : contents.get(blob);
  return new Map(versions.map(([file, blob]) => [file, blob === undefined ? undefined : contentOf(file, blob)]));
}
