import type fs from 'node:fs';
import { createRequire } from 'node:module';
import picomatch from 'picomatch';
import type * as Yaml from 'yaml';
import type { Disk } from '../files/disk.js';
import { AwaitfulError, messageOf } from '../../support/errors.js';
import { isRecord, parseJsonc, stringsIn } from '../../support/json.js';
import { ancestorFolders, childPath, enclosingFolders, relativePath } from '../../support/paths.js';

export type Manifest = Readonly<Record<string, unknown>>;

export interface Package {
  readonly folder: string;
  readonly manifest: Manifest;
}

const parsed = new WeakMap<Disk, Map<string, Manifest | undefined>>();

export function manifestAt(disk: Disk, folder: string): Manifest | undefined {
  const known = parsed.get(disk) ?? new Map<string, Manifest | undefined>();
  parsed.set(disk, known);
  if (!known.has(folder)) {
    const file = childPath(folder, 'package.json');
    const text = disk.text(file);
    const content = text === undefined ? undefined : (parseJsonc(text, file) ?? {});
    known.set(folder, isRecord(content) ? content : undefined);
  }
  return known.get(folder);
}

export function nearestPackage(
  disk: Disk,
  start: string,
  accepts: (manifest: Manifest) => boolean = () => true,
): Package | undefined {
  for (const folder of enclosingFolders(start)) {
    const manifest = manifestAt(disk, folder);
    if (manifest && accepts(manifest)) return { folder, manifest };
  }
  return undefined;
}

/** The copy of a package that code in `start` would load. */
export function installedPackage(disk: Disk, start: string, name: string): Package | undefined {
  for (const above of ancestorFolders(start)) {
    const folder = childPath(above, `node_modules/${name}`);
    const manifest = manifestAt(disk, folder);
    if (manifest) return { folder, manifest };
  }
  return undefined;
}

export function installedMajor(disk: Disk, start: string, name: string): number | undefined {
  const version = installedPackage(disk, start, name)?.manifest.version;
  return typeof version === 'string' ? Number.parseInt(version, 10) : undefined;
}

/** The top of the npm, Yarn or pnpm workspace that `start` belongs to, or else of its package. */
export function findRoot(disk: Disk, start: string): string {
  const own =
    nearestPackage(disk, start, manifest => Object.keys(manifest).some(key => key !== 'type')) ??
    nearestPackage(disk, start);
  if (!own)
    return (
      enclosingFolders(start).findLast(
        folder => disk.exists(childPath(folder, 'tsconfig.json')) || disk.exists(childPath(folder, 'jsconfig.json')),
      ) ?? start
    );
  return (
    enclosingFolders(own.folder)
      .slice(1)
      .find(folder => memberMatcher(workspaceGlobs(disk, folder))(relativePath(folder, own.folder))) ?? own.folder
  );
}

export function workspacePackages(disk: Disk, root: string, list: (folder: string) => readonly fs.Dirent[]): Package[] {
  const globs = workspaceGlobs(disk, root);
  const isMember = memberMatcher(globs);
  const deepest = Math.max(0, ...globs.map(glob => (glob.includes('**') ? 6 : glob.split('/').length)));
  const search = (folder: string, depth: number): Package[] =>
    list(folder).flatMap(entry => {
      if (!entry.isDirectory() || entry.name === 'node_modules' || entry.name.startsWith('.')) return [];
      const inner = childPath(folder, entry.name);
      const manifest = isMember(relativePath(root, inner)) ? manifestAt(disk, inner) : undefined;
      return [...(manifest ? [{ folder: inner, manifest }] : []), ...(depth < deepest ? search(inner, depth + 1) : [])];
    });
  return globs.length === 0 ? [] : search(root, 1);
}

function memberMatcher(globs: readonly string[]): (relative: string) => boolean {
  const included = globs.filter(glob => !glob.startsWith('!'));
  return included.length === 0
    ? () => false
    : picomatch(included, { ignore: globs.filter(glob => glob.startsWith('!')).map(glob => glob.slice(1)) });
}

function workspaceGlobs(disk: Disk, folder: string): string[] {
  const file = childPath(folder, 'pnpm-workspace.yaml');
  const pnpm = disk.text(file);
  const declared = pnpm === undefined ? manifestAt(disk, folder)?.workspaces : parseYaml(pnpm, file);
  return stringsIn(isRecord(declared) ? declared.packages : declared)
    .map(glob => glob.replace(/^(!?)\.\/|\/$/g, '$1'))
    .filter(Boolean);
}

function parseYaml(text: string, file: string): unknown {
  const yaml = createRequire(import.meta.url)('yaml') as typeof Yaml;
  try {
    return yaml.parse(text);
  } catch (error) {
    throw new AwaitfulError(`${file}: invalid YAML: ${messageOf(error).split('\n')[0]}`);
  }
}

/** The package that holds a file in `node_modules`; type packages count as the package they describe. */
export function packageNameOf(file: string): string | undefined {
  const start = file.lastIndexOf('/node_modules/');
  if (start < 0) return undefined;
  const [first = '', second = ''] = file.slice(start + '/node_modules/'.length).split('/');
  if (first === '@types') return second.includes('__') ? `@${second.replace('__', '/')}` : second;
  return first.startsWith('@') ? `${first}/${second}` : first;
}
