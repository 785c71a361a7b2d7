import picomatch from 'picomatch';
import * as v from 'valibot';
import type { Disk } from './files/disk.js';
import { splitGlobs } from '../support/globs.js';
import { isRecord, parseJsonc, validate } from '../support/json.js';
import { manifestAt } from './projects/packages.js';
import { childPath, enclosingFolders, relativePath } from '../support/paths.js';

export const CONFIG_FILE = 'awaitful.config.json';
export const PRESETS = ['recommended', 'strict'] as const;
export const TREATMENTS = [
  'safe-to-float',
  'never-rejects',
  'settled-by-others',
  'lazy',
  'eager',
  'not-a-promise',
  'hangs-when-awaited',
  'sync-callback',
  'event-slot',
  'awaits-callback',
  'listens',
  'sync-only',
  'blocking',
] as const;

const described = <Schema extends v.GenericSchema>(schema: Schema, text: string): v.OptionalSchema<Schema, undefined> =>
  v.optional(v.pipe(schema, v.description(text)) as v.GenericSchema as Schema);
const names = v.array(v.pipe(v.string(), v.nonEmpty()));
const levels = v.record(v.string(), v.picklist(['error', 'warn', 'off']));

const libraryEntry = v.strictObject({
  package: v.string(),
  treatment: v.picklist(TREATMENTS),
  calls: described(names, 'Functions, as "name" or "Type.method"; * stands for any text, and /2 for two arguments.'),
  types: described(names, 'Classes and interfaces, with all that extend them.'),
});

export const configSchema = v.strictObject({
  $schema: v.optional(v.string()),
  version: described(v.literal(1), 'The format of this file.'),
  preset: described(v.picklist(PRESETS), 'The rules to start from.'),
  rules: described(levels, 'A level for each rule id.'),
  ignore: described(names, 'Globs of files and folders to leave alone, relative to this file.'),
  overrides: described(
    v.array(v.strictObject({ files: names, rules: levels })),
    'Rule levels for some files. Later entries win.',
  ),
  libraries: described(v.array(libraryEntry), 'Additions to the library table.'),
  baseline: described(v.string(), 'The baseline file, relative to this file.'),
});

export type Settings = v.InferOutput<typeof configSchema>;
export type LibraryEntry = v.InferOutput<typeof libraryEntry>;
export type Treatment = LibraryEntry['treatment'];
export type Preset = (typeof PRESETS)[number];

export interface Config {
  /** The file as the user should see it. */
  readonly name: string;
  /** The folder that its globs are relative to. */
  readonly folder: string;
  readonly settings: Settings;
}

/** The nearest configuration at or above `start`. */
export function loadConfig(disk: Disk, start: string, cwd: string): Config {
  for (const folder of enclosingFolders(start)) {
    const config = configIn(disk, folder, cwd);
    if (config) return config;
  }
  return { name: CONFIG_FILE, folder: start, settings: {} };
}

/** A file of its own goes before a key in `package.json`. */
function configIn(disk: Disk, folder: string, cwd: string): Config | undefined {
  const file = childPath(folder, CONFIG_FILE);
  const text = disk.text(file);
  const embedded = manifestAt(disk, folder)?.awaitful;
  if (text !== undefined) {
    const name = relativePath(cwd, file);
    return toConfig(name, folder, parseJsonc(text, name) ?? {});
  }
  if (embedded === undefined) return undefined;
  return toConfig(relativePath(cwd, childPath(folder, 'package.json')), folder, embedded);
}

function toConfig(name: string, folder: string, content: unknown): Config {
  // An array would pass for an object.
  return { name, folder, settings: validate(configSchema, isRecord(content) ? content : String(content), name) };
}

/** A glob without a slash matches at any depth, and one that names a folder matches all in it. */
export function globMatcher(folder: string, globs: readonly string[]): (file: string) => boolean {
  if (globs.length === 0) return () => false;
  const { included, excepted } = splitGlobs(globs);
  const matches = picomatch(included.flatMap(expandGlob), { dot: true, ignore: excepted.flatMap(expandGlob) });
  return file => matches(relativePath(folder, file) || '.');
}

function expandGlob(glob: string): string[] {
  const trimmed = glob.replace(/\/$/, '');
  const anchored = trimmed.includes('/') ? trimmed.replace(/^\.?\//, '') : `**/${trimmed}`;
  return [anchored, `${anchored}/**`];
}
