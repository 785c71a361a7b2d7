import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { statOf } from './disk.js';
import { carryOver } from './carry-over.js';
import { renamePatiently } from './rename.js';
import { AwaitfulError, codeOf, messageOf } from '../../support/errors.js';
import { parseJsonc, validate } from '../../support/json.js';
import { childPath, isInside, relativePath, resolvePath } from '../../support/paths.js';

export const JOURNAL_FILE = '.awaitful-journal.json';

export interface Replacement {
  readonly file: string;
  /** What the file held when it was read. */
  readonly before: Buffer;
  readonly after: Buffer;
}

const journalSchema = v.object({
  version: v.literal(1),
  pid: v.number(),
  /** Ties the journal to the folder it was written in, so that one which came with a checkout is never obeyed. */
  folderId: v.string(),
  files: v.array(
    v.object({
      file: v.string(),
      before: v.string(),
      afterHash: v.string(),
      /** Only for a write on trial, which lasts long enough for somebody to edit the file. */
      after: v.optional(v.string()),
    }),
  ),
});

type JournalEntry = v.InferOutput<typeof journalSchema>['files'][number];

const hashOf = (bytes: Buffer): string => createHash('sha256').update(bytes).digest('hex');
const folderIdOf = (root: string): string => String(fs.statSync(root, { bigint: true }).ino);
const stagingPathOf = (file: string): string => path.join(path.dirname(file), `.${path.basename(file)}.awaitful-new`);

/** The workspaces whose journal this process holds. Its `pid` does not tell them from those of a dead namesake. */
const rootsOnTrial = new Set<string>();

/**
 * Replaces all the files or none. A journal of the old contents is written first and removed last, so that the next run
 * can undo what a killed one left half done.
 */
export function replaceFiles(root: string, replacements: readonly Replacement[]): void {
  writeAll(
    root,
    replacements,
    replacements.map(replacement => entryFor(root, replacement)),
  );
  removeJournal(root);
}

/** New contents that stay under the journal until they are kept or undone. */
export class TrialWrite {
  private readonly root: string;
  private readonly replacements: readonly Replacement[];
  private readonly entries: readonly JournalEntry[];

  constructor(root: string, replacements: readonly Replacement[]) {
    this.root = root;
    this.replacements = replacements;
    this.entries = replacements.map(each => ({ ...entryFor(root, each), after: each.after.toString('base64') }));
    writeAll(root, replacements, this.entries);
    rootsOnTrial.add(root);
  }

  /** The files that somebody else has edited or deleted since. */
  editedFiles(): string[] {
    const edited = this.replacements.filter(({ file, after }) => !readIfPresent(file)?.equals(after));
    return edited.map(({ file }) => relativePath(this.root, file));
  }

  /** Whether no file has lost its changes, as it does when an editor saves an older text over them. */
  isWhole(): boolean {
    return this.replacements.every(({ file, before, after }) => {
      const content = readIfPresent(file);
      if (!content) return false;
      return carryOver(after, before, content) !== undefined || carryOver(before, after, content) === undefined;
    });
  }

  keep(): void {
    rootsOnTrial.delete(this.root);
    removeJournal(this.root);
  }

  /** Gives a sentence for each file that could not be put back. */
  undo(): string[] {
    rootsOnTrial.delete(this.root);
    return undo(this.root, this.entries).warnings;
  }
}

function entryFor(root: string, { file, before, after }: Replacement): JournalEntry {
  return { file: relativePath(root, file), before: before.toString('base64'), afterHash: hashOf(after) };
}

function writeAll(root: string, replacements: readonly Replacement[], entries: readonly JournalEntry[]): void {
  for (const replacement of replacements) requireUnchanged(root, replacement);
  writeJournal(root, entries);
  try {
    const staged = replacements.map(replacement => ({ replacement, ...stage(replacement.file, replacement.after) }));
    for (const { replacement, staging, target } of staged) {
      requireUnchanged(root, replacement);
      renamePatiently(staging, target);
    }
  } catch (error) {
    undo(root, entries);
    if (error instanceof AwaitfulError) throw error;
    throw new AwaitfulError(`Cannot write the changes: ${messageOf(error)}. All files are as they were.`);
  }
}

export function requireUnchanged(root: string, { file, before }: Replacement): void {
  if (readIfPresent(file)?.equals(before)) return;
  throw new AwaitfulError(`${relativePath(root, file)} changed on disk since it was read. Nothing was written.`);
}

/** A command such as `git clean` may have removed it already. */
function removeJournal(root: string): void {
  fs.rmSync(childPath(root, JOURNAL_FILE), { force: true });
}

function writeJournal(root: string, files: readonly JournalEntry[]): void {
  const journal = childPath(root, JOURNAL_FILE);
  try {
    const content = { version: 1, pid: process.pid, folderId: folderIdOf(root), files };
    writeDurably(journal, Buffer.from(JSON.stringify(content)), 0o600);
  } catch (error) {
    if (codeOf(error) === 'EEXIST') {
      throw new AwaitfulError('Another run is writing to this workspace. Nothing was written.');
    }
    fs.rmSync(journal, { force: true });
    throw new AwaitfulError(`Cannot write ${journal}: ${messageOf(error)}. Nothing was written.`);
  }
}

/** Writes a file's new content beside it, with its mode and owner. A link is followed, and so stays a link. */
function stage(file: string, content: Buffer): { staging: string; target: string } {
  const target = fs.realpathSync(file);
  const staging = stagingPathOf(target);
  const { mode, uid, gid } = fs.statSync(target);
  fs.rmSync(staging, { force: true });
  writeDurably(staging, content, mode);
  if (process.getuid?.() === 0) fs.chownSync(staging, uid, gid);
  fs.chmodSync(staging, mode);
  return { staging, target };
}

function writeDurably(file: string, content: Buffer, mode: number): void {
  const descriptor = fs.openSync(file, 'wx', mode);
  try {
    fs.writeFileSync(descriptor, content);
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function readIfPresent(file: string): Buffer | undefined {
  return statOf(file) && fs.readFileSync(file);
}

/** Puts back the files that were replaced, and loses no edit that somebody has made since. */
function undo(root: string, entries: readonly JournalEntry[]): { restored: number; warnings: string[] } {
  let restored = 0;
  const warnings: string[] = [];
  for (const entry of entries) {
    const file = resolvePath(root, entry.file);
    const content = isInside(root, file) ? readIfPresent(file) : undefined;
    if (!content) continue;
    fs.rmSync(stagingPathOf(fs.realpathSync(file)), { force: true });
    const undone = withoutChanges(entry, content);
    if (!undone) {
      const copy = relativePath(root, saveBeside(file, Buffer.from(entry.before, 'base64')));
      warnings.push(`${entry.file} was edited where it had been changed, and stays so: its old text is in ${copy}.`);
    } else if (!undone.equals(content)) {
      const { staging, target } = stage(file, undone);
      renamePatiently(staging, target);
      restored++;
    }
  }
  removeJournal(root);
  return { restored, warnings };
}

/** What a file should hold once its changes are undone. Nothing if they cannot be told from later edits. */
function withoutChanges(entry: JournalEntry, content: Buffer): Buffer | undefined {
  const before = Buffer.from(entry.before, 'base64');
  if (hashOf(content) === entry.afterHash) return before;
  if (entry.after === undefined || content.equals(before)) return content;
  const after = Buffer.from(entry.after, 'base64');
  const undone = carryOver(after, before, content);
  if (undone) return undone;
  const lacksChanges = carryOver(before, after, content) !== undefined;
  return lacksChanges ? content : undefined;
}

function saveBeside(file: string, content: Buffer): string {
  let copy = `${file}.orig`;
  for (let number = 2; fs.lstatSync(copy, { throwIfNoEntry: false }); number++) copy = `${file}.${number}.orig`;
  writeDurably(copy, content, fs.statSync(file).mode);
  return copy;
}

export function hasJournal(root: string): boolean {
  return statOf(childPath(root, JOURNAL_FILE)) !== undefined;
}

/** Undoes the write of a run that was killed, and says so. Does nothing while that run is still alive. */
export function recover(root: string): string | undefined {
  const file = childPath(root, JOURNAL_FILE);
  const text = readIfPresent(file)?.toString();
  if (text === undefined || rootsOnTrial.has(root)) return undefined;
  // No source file is touched until the journal is whole.
  if (!isWholeJournal(text)) {
    const writer = Number(/"pid":(\d+)/.exec(text)?.[1]);
    if (!isAlive(writer)) fs.rmSync(file);
    return undefined;
  }
  const journal = validate(journalSchema, parseJsonc(text, file), file);
  if (isAlive(journal.pid)) return undefined;
  if (journal.folderId !== folderIdOf(root)) {
    const advice = 'Compare the files it lists with your version control, then delete it.';
    throw new AwaitfulError(`${file} is from an interrupted run in another folder. ${advice}`);
  }
  const { restored, warnings } = undo(root, journal.files);
  const noun = restored === 1 ? 'file' : 'files';
  const outcome = `An earlier run was killed while it wrote. Its changes were undone in ${restored} ${noun}.`;
  return [outcome, ...warnings].join(' ');
}

/** A formatter in the `--verify` command may have laid it out anew. */
function isWholeJournal(text: string): boolean {
  return /\]\s*\}\s*$/.test(text);
}

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
