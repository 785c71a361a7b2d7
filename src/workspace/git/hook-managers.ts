import fs from 'node:fs';
import { applyEdits, modify } from 'jsonc-parser';
import { type Document, parseDocument } from 'yaml';
import { attempt } from '../../support/errors.js';
import { isRecord, parseJsonc } from '../../support/json.js';
import { childPath } from '../../support/paths.js';
import { Disk, statOf } from '../files/disk.js';
import { manifestAt } from '../projects/packages.js';

/** A tool that writes git's hooks from a config of its own, and so drops whatever else has been put into them. */
export interface HookManager {
  readonly name: string;
  readonly config: string;
  /** Its hook reads the config on each run, once this command has installed it. */
  readonly installer?: string;
  /** The config's text with a command added under a name. Nothing if its format cannot be edited. */
  readonly withCommand: (text: string, name: string, command: string) => string | undefined;
}

const HOOK = 'pre-commit';
const SIMPLE = 'simple-git-hooks';

const withExtensions = (stems: readonly string[], extensions: readonly string[]): string[] =>
  stems.flatMap(stem => extensions.map(extension => `${stem}.${extension}`));

const LEFTHOOK_CONFIGS = withExtensions(
  ['lefthook', '.lefthook', '.config/lefthook'],
  ['yml', 'yaml', 'toml', 'json', 'jsonc'],
);
const SIMPLE_CONFIGS = withExtensions([`.${SIMPLE}`, SIMPLE], ['cjs', 'js', 'mjs', 'json']);

export function hookManagerIn(folder: string): HookManager | undefined {
  const find = (names: readonly string[]): string | undefined =>
    names.map(name => childPath(folder, name)).find(file => statOf(file));
  const forLefthook = find(LEFTHOOK_CONFIGS);
  if (forLefthook) return lefthook(forLefthook);
  const forSimple = find(SIMPLE_CONFIGS);
  if (forSimple) return simpleGitHooks(forSimple, []);
  const isInManifest = manifestAt(new Disk(), folder)?.[SIMPLE] !== undefined;
  return isInManifest ? simpleGitHooks(childPath(folder, 'package.json'), [SIMPLE]) : undefined;
}

export type Addition = 'added' | 'present' | 'not-editable';

export function addCommand({ config, withCommand }: HookManager, name: string, command: string): Addition {
  const text = fs.readFileSync(config, 'utf8');
  // A config of an unexpected shape is left to its owner.
  const edited = attempt(() => withCommand(text, name, command));
  if (edited === undefined) return text.includes('awaitful') ? 'present' : 'not-editable';
  if (edited === text) return 'present';
  fs.writeFileSync(config, edited);
  return 'added';
}

function lefthook(config: string): HookManager {
  const withCommand: HookManager['withCommand'] = (text, name, run) => {
    const place = [HOOK, 'commands', name];
    if (config.endsWith('.toml')) return undefined;
    const isYaml = /\.ya?ml$/.test(config);
    if (!isYaml) return valueAt(text, config, place) ? text : withValueAt(text, place, { run });
    const document = parseDocument(text);
    if (document.hasIn(place)) return text;
    document.setIn([...place, 'run'], run);
    return printedLike(text, document);
  };
  return { name: 'lefthook', config, installer: 'lefthook install', withCommand };
}

/** With the indentation, line breaks and byte-order mark of the original, so that its lines stay as they are. */
function printedLike(original: string, document: Document): string {
  const indent = /^ +(?=[^\s#])/m.exec(original)?.[0].length ?? 2;
  const printed = document.toString({ indent, lineWidth: 0, flowCollectionPadding: false });
  const mark = original.startsWith('\uFEFF') ? '\uFEFF' : '';
  return mark + (original.includes('\r\n') ? printed.replace(/\r?\n/g, '\r\n') : printed);
}

function simpleGitHooks(config: string, section: readonly string[]): HookManager {
  const withCommand: HookManager['withCommand'] = (text, _name, command) => {
    if (!config.endsWith('.json')) return undefined;
    const place = [...section, HOOK];
    const existing = valueAt(text, config, place);
    if (typeof existing !== 'string') return withValueAt(text, place, command);
    return existing.includes(command) ? text : withValueAt(text, place, `${command}; ${existing}`);
  };
  return { name: SIMPLE, config, withCommand };
}

function valueAt(json: string, file: string, place: readonly string[]): unknown {
  return place.reduce((value, key) => (isRecord(value) ? value[key] : undefined), parseJsonc(json, file));
}

function withValueAt(json: string, place: string[], value: unknown): string {
  const indent = /^[ \t]+/m.exec(json)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: !indent.includes('\t'), tabSize: indent.length };
  return applyEdits(json, modify(json, place, value, { formattingOptions }));
}
