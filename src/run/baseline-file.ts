import fs from 'node:fs';
import * as v from 'valibot';
import type { CheckOptions } from '../options.js';
import type { BaselineEntry } from '../results.js';
import { AwaitfulError, messageOf } from '../support/errors.js';
import { isRecord, parseJsonc, validate } from '../support/json.js';
import { childPath, compareText, folderOf, relativePath, resolvePath } from '../support/paths.js';
import { renamePatiently } from '../workspace/files/rename.js';
import type { Disk } from '../workspace/files/disk.js';
import { decodeAsDetected } from '../workspace/files/encoding.js';
import type { Workspace } from '../workspace/workspace.js';

const DEFAULT_NAME = 'awaitful-baseline.json';
const FORMAT_VERSION = 1;
const CONFLICT_MARKER = /^(?:<{7}|>{7}) /m;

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
  const named = namedFileOf(workspace, options);
  const file = named ?? childPath(workspace.root, DEFAULT_NAME);
  const name = workspace.display(file);
  const text = readText(workspace.disk, file);
  if (text === undefined) {
    if (options.updateBaseline) return { file, entries: [] };
    if (named) throw new AwaitfulError(`No such baseline: ${name}. Create it with --update-baseline.`);
    return undefined;
  }
  const shown = (entry: BaselineEntry): string => workspace.display(resolvePath(folderOf(file), entry.file));
  return { file, entries: parseEntries(text, name).map(entry => ({ ...entry, file: shown(entry) })) };
}

function namedFileOf({ cwd, config }: Workspace, options: CheckOptions): string | undefined {
  if (options.baseline !== undefined) return resolvePath(cwd, options.baseline);
  const { baseline } = config.settings;
  return baseline ? resolvePath(config.folder, baseline) : undefined;
}

/** Not through `disk.text`, which would make every change to the baseline void the cache. */
function readText(disk: Disk, file: string): string | undefined {
  if (disk.isHidden(file)) return undefined;
  try {
    const staged = disk.overlay.get(file);
    if (staged) return decodeAsDetected(staged);
    return fs.existsSync(file) ? decodeAsDetected(fs.readFileSync(file)) : undefined;
  } catch (error) {
    throw new AwaitfulError(`Cannot read the baseline ${file}: ${messageOf(error)}`);
  }
}

function parseEntries(text: string, name: string): BaselineEntry[] {
  if (CONFLICT_MARKER.test(text)) {
    const advice = 'Keep the lines of both sides, then run with --update-baseline.';
    throw new AwaitfulError(`${name} has merge conflict markers. ${advice}`);
  }
  const content = parseJsonc(text, name);
  const version = isRecord(content) ? content.version : undefined;
  if (typeof version === 'number' && version > FORMAT_VERSION) {
    const problem = `${name} has format version ${version}, and this awaitful reads version ${FORMAT_VERSION}.`;
    throw new AwaitfulError(`${problem} Upgrade awaitful.`);
  }
  return validate(baselineSchema, content ?? null, name).findings;
}

export function writeBaseline({ cwd }: Workspace, { file, entries }: Baseline): void {
  const stored = entries.map(({ file: shown, rule, fingerprint }) => ({
    file: relativePath(folderOf(file), resolvePath(cwd, shown)),
    rule,
    fingerprint,
  }));
  const staging = `${file}.${process.pid}.new`;
  try {
    fs.mkdirSync(folderOf(file), { recursive: true });
    fs.writeFileSync(staging, formatEntries(stored));
    renamePatiently(staging, fs.existsSync(file) ? fs.realpathSync(file) : file);
  } catch (error) {
    throw new AwaitfulError(`Cannot write the baseline ${file}: ${messageOf(error)}`);
  }
}

/** One sorted line an entry, so that git merges the work of two branches. */
function formatEntries(entries: readonly BaselineEntry[]): string {
  const lines = entries.toSorted(compareEntries).map(entry => `\n    ${JSON.stringify(entry)}`);
  return `{\n  "version": ${FORMAT_VERSION},\n  "findings": [${lines.join(',')}\n  ]\n}\n`;
}

export function identityOf({ rule, fingerprint }: BaselineEntry): string {
  return `${rule} ${fingerprint}`;
}

export function compareEntries(left: BaselineEntry, right: BaselineEntry): number {
  return compareText(left.file, right.file) || compareText(identityOf(left), identityOf(right));
}
