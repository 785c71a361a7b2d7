import fs from 'node:fs';
import type { CheckOptions } from '../options.js';
import { AwaitfulError } from '../support/errors.js';
import { resolvePath, workingFolder } from '../support/paths.js';
import { type Changes, changesSince, namedChanges, stagedChanges } from '../workspace/git/changes.js';
import { Git } from '../workspace/git/git.js';
import { throughLinks } from '../workspace/git/links.js';
import { Workspace } from '../workspace/workspace.js';
import { subtract } from './baseline.js';
import { checkFiles } from './check-files.js';
import type { FileResult } from './file-result.js';

// The parts of a check that only `--staged`, `--since` and `--pre-commit` need.

/** The changes, and the workspace as it is after them. */
export function openChanges(options: CheckOptions): { workspace: Workspace; changes: Changes } {
  const read = readChanges(options);
  const workspace = new Workspace(options, read.after);
  const changes = throughLinks(read, workspace);
  const hasMoreNames = changes.after.size > read.after.size;
  return { workspace: hasMoreNames ? new Workspace(options, changes.after) : workspace, changes };
}

function readChanges({ since, changed, cwd = workingFolder() }: CheckOptions): Changes {
  const git = new Git(cwd);
  if (!changed) return since === undefined ? stagedChanges(git) : changesSince(git, since);
  const folder = fs.realpathSync.native(cwd);
  const named = changed.map(file => resolvePath(folder, file));
  return namedChanges(git, named, since);
}

/** A file that the change does not touch answers only for what the change causes in it. */
export async function withoutOldFindings(
  results: ReadonlyMap<string, FileResult>,
  changes: Changes,
  options: CheckOptions,
): Promise<Map<string, FileResult>> {
  const touched = new Set(changes.files);
  const untouched = [...results].filter(([file, result]) => !touched.has(file) && hasReport(result));
  if (untouched.length === 0) return new Map(results);
  const files = untouched.map(([file]) => file);
  const before = await checkAsBefore(files, changes, options);
  return new Map([...results].map(([file, result]) => [file, newPartOf(result, before.get(file))]));
}

function hasReport({ findings, notice }: FileResult): boolean {
  return findings.length > 0 || notice !== undefined;
}

async function checkAsBefore(
  files: readonly string[],
  changes: Changes,
  options: CheckOptions,
): Promise<Map<string, FileResult>> {
  try {
    const workspace = new Workspace({ cwd: options.cwd, project: options.project }, changes.before());
    return await checkFiles({ workspace, options: { ...options, paths: undefined, onProgress: undefined }, files });
  } catch (error) {
    if (!(error instanceof AwaitfulError)) throw error;
    // The change may be the repair of a broken config. All findings then count as new.
    return new Map();
  }
}

function newPartOf(result: FileResult, old: FileResult | undefined): FileResult {
  if (!old) return result;
  const findings = subtract(result.findings, old.findings).fresh;
  return { ...result, findings, notice: old.notice ? undefined : result.notice };
}
