import type fs from 'node:fs';
import { createRequire } from 'node:module';
import picomatch from 'picomatch';
import type * as Yaml from 'yaml';
import { PROJECT_CONFIGS } from '../../knowledge/file-names.js';
import { AwaitfulError, firstLineOf, messageOf } from '../../support/errors.js';
import { splitGlobs } from '../../support/globs.js';
import { isRecord, stringsIn } from '../../support/json.js';
import { childPath, enclosingFolders, relativePath } from '../../support/paths.js';
import type { Disk } from '../files/disk.js';
import { type Manifest, manifestAt, nearestPackage, type Package } from './packages.js';

/** How many folders deep a `**` is followed in search of packages. */
const DEEPEST_MEMBER = 6;

/** The top of the npm, Yarn or pnpm workspace that `start` belongs to, or else of its package. */
export function findRoot(disk: Disk, start: string): string {
  const own = nearestPackage(disk, start, saysMoreThanType) ?? nearestPackage(disk, start);
  if (!own) return enclosingFolders(start).findLast(folder => hasProjectConfig(disk, folder)) ?? start;
  const listsOwn = (folder: string): boolean =>
    memberMatcher(workspaceGlobs(disk, folder))(relativePath(folder, own.folder));
  return enclosingFolders(own.folder).slice(1).find(listsOwn) ?? own.folder;
}

/** A manifest with `type` alone sets the module format of a folder, and is no package. */
function saysMoreThanType(manifest: Manifest): boolean {
  return Object.keys(manifest).some(key => key !== 'type');
}

export function hasProjectConfig(disk: Disk, folder: string): boolean {
  return PROJECT_CONFIGS.some(name => disk.exists(childPath(folder, name)));
}

export function workspacePackages(disk: Disk, root: string, list: (folder: string) => readonly fs.Dirent[]): Package[] {
  const globs = workspaceGlobs(disk, root);
  if (globs.length === 0) return [];
  const isMember = memberMatcher(globs);
  const deepest = Math.max(...globs.map(depthOf));
  const members: Package[] = [];
  const search = (above: string, depth: number): void => {
    for (const entry of list(above).filter(mayHoldMembers)) {
      const folder = childPath(above, entry.name);
      const manifest = isMember(relativePath(root, folder)) ? manifestAt(disk, folder) : undefined;
      if (manifest) members.push({ folder, manifest });
      if (depth < deepest) search(folder, depth + 1);
    }
  };
  search(root, 1);
  return members;
}

function depthOf(glob: string): number {
  return glob.includes('**') ? DEEPEST_MEMBER : glob.split('/').length;
}

function mayHoldMembers(entry: fs.Dirent): boolean {
  return entry.isDirectory() && entry.name !== 'node_modules' && !entry.name.startsWith('.');
}

function memberMatcher(globs: readonly string[]): (relative: string) => boolean {
  const { included, excepted } = splitGlobs(globs);
  if (included.length === 0) return () => false;
  return picomatch(included, { ignore: excepted });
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
    throw new AwaitfulError(`${file}: invalid YAML: ${firstLineOf(messageOf(error))}`);
  }
}
