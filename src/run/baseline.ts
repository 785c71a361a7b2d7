import type { CheckOptions } from '../options.js';
import type { BaselineEntry, CheckResult, Finding, Notice } from '../results.js';
import { addTo, unique } from '../support/collections.js';
import { resolvePath } from '../support/paths.js';
import { statOf } from '../workspace/files/disk.js';
import type { Workspace } from '../workspace/workspace.js';
import { type Baseline, compareEntries, identityOf, writeBaseline } from './baseline-file.js';
import { assemble } from './file-result.js';

/** Takes each of `known` out of `findings` once, so that a second copy of a known finding is still reported. */
export function subtract<Known extends BaselineEntry>(
  findings: readonly Finding[],
  known: readonly Known[],
  inAnyFile = false,
): { fresh: Finding[]; unmatched: Known[] } {
  const keyOf = (entry: BaselineEntry): string =>
    inAnyFile ? identityOf(entry) : `${entry.file} ${identityOf(entry)}`;
  const spare = new Map<string, Known[]>();
  for (const entry of known) addTo(spare, keyOf(entry), entry);
  const take = (entry: BaselineEntry): boolean => spare.get(keyOf(entry))?.pop() !== undefined;
  const unknown = findings.filter(finding => !take(finding));
  return {
    fresh: unknown.filter(({ file, formerly }) => !formerly || !take({ file, ...formerly })),
    unmatched: [...spare.values()].flat(),
  };
}

/** What a run can speak for. */
export interface Coverage {
  readonly isChecked: (entry: BaselineEntry) => boolean;
  readonly isGone: (entry: BaselineEntry) => boolean;
}

/** `checked` holds the files that were analysed, as the user sees them. */
export function coverageOf(
  workspace: Workspace,
  { entries }: Baseline,
  checked: ReadonlySet<string>,
  { rules }: CheckOptions,
): Coverage {
  const files = unique(entries.map(({ file }) => file));
  const gone = new Set(files.filter(file => !checked.has(file) && isMissing(workspace, file)));
  const hasRun = (rule: string): boolean => !rules?.length || rules.includes(rule);
  return { isChecked: ({ file, rule }) => checked.has(file) && hasRun(rule), isGone: ({ file }) => gone.has(file) };
}

function isMissing({ cwd, disk }: Workspace, shown: string): boolean {
  const file = resolvePath(cwd, shown);
  return disk.overlay.has(file) ? disk.isHidden(file) : !statOf(file);
}

/** `orphans` are the entries of files that are gone. They follow their findings to wherever a file was renamed. */
export function applyOrphans(
  findings: readonly Finding[],
  orphans: readonly BaselineEntry[],
): { fresh: Finding[]; renamed: Finding[]; fixed: BaselineEntry[] } {
  const { fresh, unmatched } = subtract(findings, orphans, true);
  const isFresh = new Set(fresh);
  return {
    fresh,
    renamed: findings.filter(finding => !isFresh.has(finding)),
    fixed: unmatched.map(entry => ({ ...entry, isGone: true })),
  };
}

export function applyBaseline(whole: CheckResult, { entries }: Baseline, { isChecked, isGone }: Coverage): CheckResult {
  const orphans = entries.filter(isGone);
  const others = entries.filter(entry => !isGone(entry));
  const inPlace = subtract(whole.findings, others);
  const { fresh, renamed, fixed } = applyOrphans(inPlace.fresh, orphans);
  return {
    ...assemble(fresh, whole.notices, whole.summary.files),
    baseline: {
      known: whole.findings.length - fresh.length,
      fixed: [...inPlace.unmatched.filter(isChecked), ...fixed].sort(compareEntries),
    },
    ...(whole.shard && { shard: { ...whole.shard, renamed, orphans } }),
  };
}

/** Accepts today's findings. Entries that the run cannot speak for stay. */
export function updateBaseline(
  workspace: Workspace,
  whole: CheckResult,
  baseline: Baseline,
  { isChecked, isGone }: Coverage,
): CheckResult {
  const kept = baseline.entries.filter(entry => !isChecked(entry) && !isGone(entry));
  const entries = [...kept, ...whole.findings.filter(isChecked)];
  writeBaseline(workspace, { file: baseline.file, entries });
  const written: Notice = {
    kind: 'baseline',
    file: workspace.display(baseline.file),
    message: `The baseline now holds ${entries.length} ${entries.length === 1 ? 'finding' : 'findings'}.`,
  };
  return {
    ...assemble([], [...whole.notices, written], whole.summary.files),
    baseline: { known: whole.findings.length, fixed: [] },
  };
}
