import { getOrCompute } from '../../support/collections.js';
import { isRecord, parseJsonc } from '../../support/json.js';
import { ancestorFolders, childPath, enclosingFolders } from '../../support/paths.js';
import type { Disk } from '../files/disk.js';
import { linksAround } from '../plug-and-play/installs.js';

export type Manifest = Readonly<Record<string, unknown>>;

export interface Package {
  readonly folder: string;
  readonly manifest: Manifest;
}

const parsed = new WeakMap<Disk, Map<string, Manifest | undefined>>();

export function manifestAt(disk: Disk, folder: string): Manifest | undefined {
  const known = parsed.get(disk) ?? new Map<string, Manifest | undefined>();
  parsed.set(disk, known);
  return getOrCompute(known, folder, () => {
    const file = childPath(folder, 'package.json');
    const text = disk.text(file);
    if (text === undefined) return undefined;
    const content = parseJsonc(text, file) ?? {};
    return isRecord(content) ? content : undefined;
  });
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
  const links = linksAround(disk, start);
  for (const above of ancestorFolders(start)) {
    const modules = childPath(above, 'node_modules');
    const folder = childPath(links?.[modules]?.target ?? modules, name);
    const manifest = manifestAt(disk, folder);
    if (manifest) return { folder, manifest };
  }
  return undefined;
}

export function installedMajor(disk: Disk, start: string, name: string): number | undefined {
  const version = installedPackage(disk, start, name)?.manifest.version;
  return typeof version === 'string' ? Number.parseInt(version, 10) : undefined;
}

/** The package that holds a file in `node_modules`; type packages count as the package they describe. */
export function packageNameOf(file: string): string | undefined {
  const start = file.lastIndexOf('/node_modules/');
  if (start < 0) return undefined;
  const [first = '', second = ''] = file.slice(start + '/node_modules/'.length).split('/');
  if (first === '@types') return second.includes('__') ? `@${second.replace('__', '/')}` : second;
  return first.startsWith('@') ? `${first}/${second}` : first;
}

const DEPENDENCY_FIELDS = ['dependencies', 'devDependencies', 'peerDependencies'];

/** The names of the packages that a manifest lists, by default in any way. */
export function dependenciesIn(manifest: Manifest = {}, fields: readonly string[] = DEPENDENCY_FIELDS): string[] {
  return fields
    .map(field => manifest[field])
    .filter(isRecord)
    .flatMap(Object.keys);
}
