import type { CheckOptions } from '../options.js';
import type { BaselineEntry, CheckResult, Notice, Shard } from '../results.js';
import { statOf } from '../workspace/files/disk.js';
import { AwaitfulError } from '../support/errors.js';
import type { Changes } from '../workspace/git/git.js';
import { resolvePath } from '../support/paths.js';
import { Workspace } from '../workspace/workspace.js';
import { applyBaseline, type Baseline, type Coverage, readBaseline, subtract, writeBaseline } from './baseline.js';
import { recall, recalledResults } from './cache/recall.js';
import { type CacheStore, diskStore } from './cache/store.js';
import { assemble, type FileResult, unresolvedNotice } from './file-result.js';
import { openWorkspace } from './recovery.js';

export interface CheckHost {
  /** Takes the place of the cache on disk. */
  readonly store?: CacheStore | undefined;
  readonly onWorkspace?: (workspace: Workspace) => void;
}

export async function runCheck(options: CheckOptions, host: CheckHost = {}): Promise<CheckResult> {
  requireConsistent(options);
  const startedAt = Date.now();
  const changes = await changesFor(options);
  const { workspace, notices } = changes
    ? { workspace: new Workspace(options, changes.after), notices: [] }
    : openWorkspace(options);
  host.onWorkspace?.(workspace);
  const baseline = readBaseline(workspace, options);
  const files = shardOf(workspace.targets, options.shard);

  const store = host.store ?? (options.cache === false ? undefined : diskStore(workspace.root));
  const cache = store && { store, recalled: recall(store, workspace, options, startedAt) };
  let results = cache && !changes && files.length > 0 ? recalledResults(cache.recalled, files) : undefined;
  if (!results) {
    const { checkFiles } = await import('./check-files.js');
    results = await checkFiles({ workspace, options, files, changed: changes?.files, cache });
    if (changes) results = await withoutOldFindings(results, changes, options);
  }

  const checked = [...results].filter(([, { isSkipped }]) => !isSkipped);
  for (const [file, { notice, unresolved }] of checked) {
    if (notice) notices.push(notice);
    if (unresolved.length > 0) notices.push(unresolvedNotice(workspace.display(file), unresolved));
  }
  const whole = {
    ...assemble(
      checked.flatMap(([, { findings }]) => findings),
      notices,
      checked.length,
    ),
    ...(options.shard && { shard: options.shard }),
  };
  if (!baseline) return whole;
  const touched = changes && new Set(changes.files);
  const covered = checked
    .filter(([file, { notice }]) => !notice && (!touched || touched.has(file)))
    .map(([file]) => workspace.display(file));
  return withBaseline(whole, baseline, workspace, options, new Set(covered));
}

function requireConsistent({ staged, since, shard, updateBaseline }: CheckOptions): void {
  if (staged && since !== undefined) throw new AwaitfulError('--staged and --since cannot be used together.');
  if (updateBaseline && (staged || since !== undefined || shard))
    throw new AwaitfulError('--update-baseline needs a plain run, without --staged, --since or --shard.');
  if (
    shard &&
    !(Number.isInteger(shard.index) && Number.isInteger(shard.count) && shard.index >= 1 && shard.index <= shard.count)
  ) {
    throw new AwaitfulError(`There is no shard ${shard.index} of ${shard.count}. Shards count from 1.`);
  }
}

async function changesFor({ staged, since, cwd = process.cwd() }: CheckOptions): Promise<Changes | undefined> {
  if (!staged && since === undefined) return undefined;
  const { Git } = await import('../workspace/git/git.js');
  return since === undefined ? new Git(cwd).staged() : new Git(cwd).since(since);
}

/** Runs of neighbours, so that in a monorepo each machine loads few projects. */
function shardOf(files: readonly string[], shard: Shard | undefined): readonly string[] {
  const boundary = (index: number): number => Math.floor((files.length * index) / (shard?.count ?? 1));
  return shard ? files.slice(boundary(shard.index - 1), boundary(shard.index)) : files;
}

/** A file that the change does not touch answers only for what the change causes in it. */
async function withoutOldFindings(
  results: ReadonlyMap<string, FileResult>,
  changes: Changes,
  options: CheckOptions,
): Promise<Map<string, FileResult>> {
  const touched = new Set(changes.files);
  const files = [...results]
    .filter(([file, { findings, notice }]) => !touched.has(file) && (findings.length > 0 || notice))
    .map(([file]) => file);
  if (files.length === 0) return new Map(results);
  const { checkFiles } = await import('./check-files.js');
  let before = new Map<string, FileResult>();
  try {
    before = await checkFiles({
      workspace: new Workspace({ cwd: options.cwd, project: options.project }, changes.before()),
      options: { ...options, onProgress: undefined },
      files,
    });
  } catch (error) {
    // The change may be the repair of a broken config. All findings then count as new.
    if (!(error instanceof AwaitfulError)) throw error;
  }
  return new Map(
    [...results].map(([file, result]) => {
      const old = before.get(file);
      return [
        file,
        old
          ? {
              ...result,
              findings: subtract(result.findings, old.findings).fresh,
              notice: old.notice ? undefined : result.notice,
            }
          : result,
      ];
    }),
  );
}

function withBaseline(
  whole: CheckResult,
  baseline: Baseline,
  workspace: Workspace,
  options: CheckOptions,
  checked: ReadonlySet<string>,
): CheckResult {
  const gone = new Set(
    [...new Set(baseline.entries.map(({ file }) => file))].filter(file => {
      const absolute = resolvePath(workspace.cwd, file);
      return (
        !checked.has(file) &&
        (workspace.disk.isHidden(absolute) || (!workspace.disk.overlay.has(absolute) && !statOf(absolute)))
      );
    }),
  );
  const isChecked = (entry: BaselineEntry): boolean =>
    checked.has(entry.file) && (!options.rules?.length || options.rules.includes(entry.rule));
  const coverage: Coverage = { isChecked, isGone: ({ file }) => gone.has(file) };
  if (options.updateBaseline) {
    const count = writeBaseline(workspace, baseline, whole.findings.filter(isChecked), coverage);
    const written: Notice = {
      kind: 'baseline',
      file: workspace.display(baseline.file),
      message: `The baseline now holds ${count} ${count === 1 ? 'finding' : 'findings'}.`,
    };
    return {
      ...assemble([], [...whole.notices, written], whole.summary.files),
      baseline: { known: whole.findings.length, fixed: [] },
    };
  }
  return applyBaseline(whole, baseline, coverage);
}
