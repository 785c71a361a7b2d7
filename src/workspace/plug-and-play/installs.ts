import fs from 'node:fs';
import { PNP_MAPS } from '../../knowledge/file-names.js';
import { getOrCompute } from '../../support/collections.js';
import { childPath, folderOf } from '../../support/paths.js';
import { type Disk, statOf } from '../files/disk.js';
import { Mirror } from './mirror.js';
import { parsePackageMap } from './package-map.js';

/** Each `node_modules` that a workspace would have without Plug'n'Play, and the folder that stands in for it. */
export type Links = Record<string, { readonly target: string }>;

const linksByDisk = new WeakMap<Disk, Map<string, Links | undefined>>();

/** Nothing unless the folder lies in a Plug'n'Play install. */
export function linksAround(disk: Disk, folder: string): Links | undefined {
  const known = linksByDisk.get(disk.original) ?? new Map<string, Links | undefined>();
  linksByDisk.set(disk.original, known);
  return getOrCompute(known, folder, () => {
    const mapFile = packageMapIn(folder);
    if (mapFile !== undefined) return linksOf(mapFile);
    return folderOf(folder) === folder ? undefined : linksAround(disk, folderOf(folder));
  });
}

export function packageMapIn(folder: string): string | undefined {
  return PNP_MAPS.map(name => childPath(folder, name)).find(file => statOf(file));
}

function linksOf(mapFile: string): Links {
  // Not through the disk, whose limit on size a large map exceeds.
  const text = fs.readFileSync(mapFile, 'utf8');
  const modules = new Mirror(mapFile, text, parsePackageMap(mapFile, text)).open();
  return Object.fromEntries([...modules].map(([folder, target]) => [childPath(folder, 'node_modules'), { target }]));
}
