import fs from 'node:fs';
import { INSTALLED_FILE, SETTINGS_FILE } from '../../knowledge/file-names.js';
import { unique } from '../../support/collections.js';
import { AwaitfulError } from '../../support/errors.js';
import { isSourcePath, resolvePath } from '../../support/paths.js';
import type { Overlay } from '../files/disk.js';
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

interface Difference {
  readonly file: string;
  readonly status: string;
  readonly oldBlob: string | undefined;
  readonly newBlob: string | undefined;
}

/** A file with the id of its content, or with none if it does not exist. */
type Version = readonly [file: string, blob: string | undefined];

const RAW_DIFF_FLAGS = ['--raw', '-z', '--no-abbrev', '--no-renames', '--no-ext-diff', '--ignore-submodules'];
const RAW_DIFF_ENTRY = /:(\d+) (\d+) (\w+) (\w+) (\w)\d*\0([^\0]*)\0/g;
const LINK_MODE = '120000';
const UNMERGED = 'U';

const oldVersionOf = ({ file, oldBlob }: Difference): Version => [file, oldBlob];
const newVersionOf = ({ file, newBlob }: Difference): Version => [file, newBlob];

/** What the next commit would change, with the index standing in for the work tree. */
export function stagedChanges(git: Git): Changes {
  const staged = differences(git, 'diff', '--cached');
  const conflict = staged.find(({ status }) => status === UNMERGED);
  if (conflict) throw new AwaitfulError(`${conflict.file} has an unresolved merge conflict.`);
  const unstaged = differences(git, 'diff-files');
  const after = overlayOf(git, [...withoutUntracked(git), ...unstaged.map(oldVersionOf), ...staged.map(newVersionOf)]);
  return {
    files: staged.map(({ file }) => file),
    after,
    before: () => new Map([...after, ...overlayOf(git, staged.map(oldVersionOf))]),
  };
}

/** What the work tree changes since it branched off from `ref`. */
export function changesSince(git: Git, ref: string): Changes {
  const base = branchPointOf(git, ref);
  const old = [...withoutUntracked(git), ...differences(git, 'diff', base).map(oldVersionOf)];
  const files = old.map(([file]) => file);
  const deleted = files.filter(file => !fs.existsSync(file));
  return { files, after: new Map(deleted.map(file => [file, undefined])), before: () => overlayOf(git, old) };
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
    const [, oldMode, newMode, oldId = '', newId = '', status = '', file = ''] = entry;
    const isLink = oldMode === LINK_MODE || newMode === LINK_MODE;
    if (isLink || !matters(file)) return [];
    return { file: resolvePath(git.top, file), status, oldBlob: blobOrNothing(oldId), newBlob: blobOrNothing(newId) };
  });
}

function matters(file: string): boolean {
  if (INSTALLED_FILE.test(file)) return false;
  return isSourcePath(file) || SETTINGS_FILE.test(file);
}

function blobOrNothing(id: string): string | undefined {
  return /^0+$/.test(id) ? undefined : id;
}

function overlayOf(git: Git, versions: readonly Version[]): Overlay {
  const contents = git.readBlobs(unique(versions.flatMap(([, blob]) => blob ?? [])));
  return new Map(versions.map(([file, blob]) => [file, blob === undefined ? undefined : contents.get(blob)]));
}
