import { PNP_MAPS } from '../../knowledge/file-names.js';
import { ancestorFolders, childPath, folderOf } from '../../support/paths.js';
import { statOf } from '../../workspace/files/disk.js';
import { readFolder } from '../../workspace/files/file-tree.js';

/** The files of packages, and every folder and manifest whose change could make an import find something else. */
export function installedPaths(
  root: string,
  sourceFolders: ReadonlySet<string>,
  externals: ReadonlySet<string>,
): Set<string> {
  const paths = new Set([...externals, ...ancestorFolders(root).flatMap(mapsIn)]);
  const externalFolders = withAncestors([...externals].map(folderOf));
  for (const folder of externalFolders) {
    if (folder.includes('/node_modules/')) paths.add(folder).add(childPath(folder, 'package.json'));
  }
  for (const folder of new Set([...withAncestors(sourceFolders), ...externalFolders])) {
    const modules = childPath(folder, 'node_modules');
    for (const path of [modules, ...scopesIn(modules)]) paths.add(path);
  }
  return paths;
}

function mapsIn(folder: string): string[] {
  return PNP_MAPS.map(name => childPath(folder, name));
}

function withAncestors(folders: Iterable<string>): Set<string> {
  return new Set([...new Set(folders)].flatMap(ancestorFolders));
}

/** Folders such as `@types`, in which a package can appear without a change to `node_modules` itself. */
function scopesIn(modules: string): string[] {
  if (!statOf(modules)) return [];
  const scopes = readFolder(modules).filter(({ name }) => name.startsWith('@'));
  return scopes.map(({ name }) => childPath(modules, name));
}
