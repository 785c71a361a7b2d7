import fs from 'node:fs';
import * as v from 'valibot';
import type { CheckOptions } from '../options.js';
import type { BaselineEntry, CheckResult, Finding } from '../results.js';
import { addTo } from '../support/collections.js';
import { decode, detectEncoding } from '../workspace/files/encoding.js';
import { AwaitfulError, messageOf } from '../support/errors.js';
import { isRecord, parseJsonc, validate } from '../support/json.js';
import { childPath, compareText, folderOf, relativePath, resolvePath } from '../support/paths.js';
import type { Workspace } from '../workspace/workspace.js';
import { assemble } from './file-result.js';

const DEFAULT_NAME = 'awaitful-baseline.json';
const FORMAT_VERSION = 1;

const baselineSchema = v.object({
  version: v.literal(FORMAT_VERSION),
  findings: v.array(v.object({ file: v.string(), rule: v.string(), fingerprint: v.string() })),
});

/** The findings that a team has accepted for now. Here each entry's file is relative to the working directory. */
export interface Baseline {
  readonly file: string;
  readonly entries: readonly BaselineEntry[];
}

/** The file that the option or the config names, or else the default one if it exists or is about to. */
export function readBaseline(workspace: Workspace, options: CheckOptions): Baseline | undefined {
  const { cwd, config, disk, root } = workspace;
  const named =
    options.baseline === undefined
      ? config.settings.baseline && resolvePath(config.folder, config.settings.baseline)
      : resolvePath(cwd, options.baseline);
  const file = named || childPath(root, DEFAULT_NAME);
  const name = workspace.display(file);
  const text = readText(disk.overlay.get(file), file, disk.isHidden(file));
  if (text === undefined) {
    if (options.updateBaseline) return { file, entries: [] };
    if (named) throw new AwaitfulError(`No such baseline: ${name}. Create it with --update-baseline.`);
    return undefined;
  }
  if (/^(?:<{7}|>{7}) /m.test(text))
    throw new AwaitfulError(
      `${name} has merge conflict markers. Keep the lines of both sides, then run with --update-baseline.`,
    );
  const content = parseJsonc(text, name);
  if (isRecord(content) && typeof content.version === 'number' && content.version > FORMAT_VERSION) {
    throw new AwaitfulError(
      `${name} has format version ${content.version}, and this awaitful reads version ${FORMAT_VERSION}. Upgrade awaitful.`,
    );
  }
  const { findings } = validate(baselineSchema, content ?? null, name);
  return {
    file,
    entries: findings.map(entry => ({ ...entry, file: workspace.display(resolvePath(folderOf(file), entry.file)) })),
  };
}

/** Not through the workspace's disk, which would make every change to the baseline void the cache. */
function readText(staged: Buffer | undefined, file: string, isHidden: boolean): string | undefined {
  try {
    const bytes = staged ?? (isHidden || !fs.existsSync(file) ? undefined : fs.readFileSync(file));
    return bytes && decode(bytes, detectEncoding(bytes));
  } catch (error) {
    throw new AwaitfulError(`Cannot read the baseline ${file}: ${messageOf(error)}`);
  }
}

const identityOf = ({ rule, fingerprint }: BaselineEntry): string => `${rule} ${fingerprint}`;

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
  return {
    fresh: findings.filter(finding => !spare.get(keyOf(finding))?.pop()),
    unmatched: [...spare.values()].flat(),
  };
}

/** What a run can speak for. */
export interface Coverage {
  readonly isChecked: (entry: BaselineEntry) => boolean;
  readonly isGone: (entry: BaselineEntry) => boolean;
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
  const inPlace = subtract(
    whole.findings,
    entries.filter(entry => !isGone(entry)),
  );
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

export function compareEntries(left: BaselineEntry, right: BaselineEntry): number {
  return compareText(left.file, right.file) || compareText(identityOf(left), identityOf(right));
}

/** One sorted line an entry, so that git merges the work of two branches. Entries that the run cannot speak for stay. */
export function writeBaseline(
  { cwd }: Workspace,
  { file, entries }: Baseline,
  findings: readonly Finding[],
  { isChecked, isGone }: Coverage,
): number {
  const kept = [...entries.filter(entry => !isChecked(entry) && !isGone(entry)), ...findings].map(
    ({ file: shown, rule, fingerprint }) => ({
      file: relativePath(folderOf(file), resolvePath(cwd, shown)),
      rule,
      fingerprint,
    }),
  );
  const lines = kept.sort(compareEntries).map(entry => `    ${JSON.stringify(entry)}`);
  const staging = `${file}.${process.pid}.new`;
  try {
    fs.mkdirSync(folderOf(file), { recursive: true });
    fs.writeFileSync(
      staging,
      `{\n  "version": ${FORMAT_VERSION},\n  "findings": [\n${lines.join(',\n')}${lines.length > 0 ? '\n' : ''}  ]\n}\n`,
    );
    fs.renameSync(staging, fs.existsSync(file) ? fs.realpathSync(file) : file);
  } catch (error) {
    throw new AwaitfulError(`Cannot write the baseline ${file}: ${messageOf(error)}`);
  }
  return lines.length;
}
