import type { CheckOptions } from '../options.js';
import type { CheckResult, Notice, Shard } from '../results.js';
import { uniqueByValue } from '../support/collections.js';
import { AwaitfulError } from '../support/errors.js';
import type { Changes } from '../workspace/git/changes.js';
import type { Workspace } from '../workspace/workspace.js';
import { readBaseline } from './baseline-file.js';
import { applyBaseline, coverageOf, updateBaseline } from './baseline.js';
import { unreadNotices, unresolvedNotice } from './blind-spots.js';
import { recall, recalledResults } from './cache/recall.js';
import { type CacheStore, diskStore } from './cache/store.js';
import type { FilesRequest } from './check-files.js';
import { assemble, type FileResult } from './file-result.js';
import { openWorkspace } from './recovery.js';
import type { WithCodebase } from './with-codebase.js';

export interface CheckHost {
  /** Takes the place of the cache on disk. */
  readonly storeFor?: (workspace: Workspace) => CacheStore;
  /** Takes the place of a compiler that is started for this check. */
  readonly withCodebase?: WithCodebase;
  readonly onWorkspace?: (workspace: Workspace) => void;
}

type Checked = readonly (readonly [file: string, result: FileResult])[];

export async function runCheck(options: CheckOptions, host: CheckHost = {}): Promise<CheckResult> {
  requireConsistent(options);
  const startedAt = Date.now();
  const { workspace, notices, changes } = isAboutChanges(options)
    ? { ...(await import('./changes.js')).openChanges(options), notices: [] }
    : { ...openWorkspace(options), changes: undefined };
  host.onWorkspace?.(workspace);
  const baseline = readBaseline(workspace, options);
  const files = shardOf(workspace.targets, options.shard);

  const store = host.storeFor?.(workspace) ?? (options.cache === false ? undefined : diskStore(workspace.root));
  const cache = store && { store, recalled: recall(store, workspace, options, startedAt) };
  const results = await resultsFor({ workspace, options, files, cache, withCodebase: host.withCodebase }, changes);
  const checked = [...results].filter(([, { isSkipped }]) => !isSkipped);

  const findings = checked.flatMap(([, result]) => result.findings);
  const report = assemble(findings, [...notices, ...noticesOf(workspace, checked, changes)], checked.length);
  const whole = options.shard ? { ...report, shard: options.shard } : report;
  if (!baseline) return whole;
  const coverage = coverageOf(workspace, baseline, fullyReported(workspace, checked, changes), options);
  if (options.updateBaseline) return updateBaseline(workspace, whole, baseline, coverage);
  return applyBaseline(whole, baseline, coverage);
}

function requireConsistent(options: CheckOptions): void {
  const { staged, since, shard } = options;
  if (staged && since !== undefined) throw new AwaitfulError('--staged and --since cannot be used together.');
  if (options.updateBaseline && (isAboutChanges(options) || shard)) {
    throw new AwaitfulError('--update-baseline needs a plain run, without --staged, --since or --shard.');
  }
  if (shard && !isValidShard(shard)) {
    throw new AwaitfulError(`There is no shard ${shard.index} of ${shard.count}. Shards count from 1.`);
  }
}

function isAboutChanges({ staged, since, changed }: CheckOptions): boolean {
  return Boolean(staged) || since !== undefined || changed !== undefined;
}

function isValidShard({ index, count }: Shard): boolean {
  return Number.isInteger(index) && Number.isInteger(count) && index >= 1 && index <= count;
}

/** Runs of neighbours, so that in a monorepo each machine loads few projects. */
function shardOf(files: readonly string[], shard: Shard | undefined): readonly string[] {
  if (!shard) return files;
  const boundary = (index: number): number => Math.floor((files.length * index) / shard.count);
  return files.slice(boundary(shard.index - 1), boundary(shard.index));
}

/** The rules and the compiler are loaded only if the cache cannot answer alone. */
async function resultsFor(request: FilesRequest, changes: Changes | undefined): Promise<Map<string, FileResult>> {
  const { cache, files, options } = request;
  const recalled = cache && !changes && files.length > 0 && recalledResults(cache.recalled, files);
  if (recalled) return recalled;
  const { checkFiles } = await import('./check-files.js');
  const results = await checkFiles({ ...request, changed: changes?.files });
  if (!changes) return results;
  const { withoutOldFindings } = await import('./changes.js');
  return await withoutOldFindings(results, changes, options);
}

function noticesOf(workspace: Workspace, checked: Checked, changes: Changes | undefined): Notice[] {
  const unread = workspace.unreadFiles.filter(file => !changes || changes.files.includes(file));
  const ungenerated = uniqueByValue(checked.flatMap(([, result]) => result.ungenerated ?? []));
  const notices = [...unreadNotices(workspace, unread), ...ungenerated];
  for (const [file, { notice, unresolved }] of checked) {
    if (notice) notices.push(notice);
    if (unresolved.length > 0) notices.push(unresolvedNotice(workspace.display(file), unresolved));
  }
  return notices;
}

/** The files of which every finding is in the report, as the user sees them. */
function fullyReported(workspace: Workspace, checked: Checked, changes: Changes | undefined): Set<string> {
  const touched = changes && new Set(changes.files);
  const analysed = checked.filter(([, { notice }]) => !notice).map(([file]) => file);
  return new Set(analysed.filter(file => !touched || touched.has(file)).map(file => workspace.display(file)));
}
