import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { statOf } from './disk.js';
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
  files: v.array(v.object({ file: v.string(), before: v.string(), afterHash: v.string() })),
});

type JournalEntry = v.InferOutput<typeof journalSchema>['files'][number];

const hashOf = (bytes: Buffer): string => createHash('sha256').update(bytes).digest('hex');
const folderIdOf = (root: string): string => String(fs.statSync(root, { bigint: true }).ino);
const stagingPathOf = (file: string): string => path.join(path.dirname(file), `.${path.basename(file)}.awaitful-new`);

/**
 * Replaces all the files or none. A journal of the old contents is written first and removed last, so that the next run
 * can undo what a killed one left half done.
 */
export function replaceFiles(root: string, replacements: readonly Replacement[]): void {
  for (const replacement of replacements) requireUnchanged(root, replacement);
  const files = replacements.map(({ file, before, after }) => ({
    file: relativePath(root, file),
    before: before.toString('base64'),
    afterHash: hashOf(after),
  }));
  writeJournal(root, files);
  try {
    const staged = replacements.map(replacement => ({ replacement, ...stage(replacement.file, replacement.after) }));
    for (const { replacement, staging, target } of staged) {
      requireUnchanged(root, replacement);
      fs.renameSync(staging, target);
    }
    fs.rmSync(childPath(root, JOURNAL_FILE));
  } catch (error) {
    undo(root, files);
    if (error instanceof AwaitfulError) throw error;
    throw new AwaitfulError(`Cannot write the changes: ${messageOf(error)}. All files are as they were.`);
  }
}

function requireUnchanged(root: string, { file, before }: Replacement): void {
  if (readIfPresent(file)?.equals(before)) return;
  throw new AwaitfulError(`${relativePath(root, file)} changed on disk since it was read. Nothing was written.`);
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

/** Puts back the files that were replaced, but never one that somebody has edited since. Gives their number. */
function undo(root: string, files: readonly JournalEntry[]): number {
  let restored = 0;
  for (const { file: relative, before, afterHash } of files) {
    const file = resolvePath(root, relative);
    const content = isInside(root, file) ? readIfPresent(file) : undefined;
    if (!content) continue;
    fs.rmSync(stagingPathOf(fs.realpathSync(file)), { force: true });
    if (hashOf(content) !== afterHash) continue;
    const { staging, target } = stage(file, Buffer.from(before, 'base64'));
    fs.renameSync(staging, target);
    restored++;
  }
  fs.rmSync(childPath(root, JOURNAL_FILE));
  return restored;
}

export function hasJournal(root: string): boolean {
  return statOf(childPath(root, JOURNAL_FILE)) !== undefined;
}

/** Undoes the write of a run that was killed, and says so. Does nothing while that run is still alive. */
export function recover(root: string): string | undefined {
  const file = childPath(root, JOURNAL_FILE);
  const text = readIfPresent(file)?.toString();
  if (text === undefined) return undefined;
  // No source file is touched until the journal is whole.
  if (!text.endsWith(']}')) {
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
  const restored = undo(root, journal.files);
  const noun = restored === 1 ? 'file' : 'files';
  return `An earlier run was killed while it wrote. Its changes were undone in ${restored} ${noun}.`;
}

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
