import { SOURCE_EXTENSIONS, USUAL_OUTPUT_FOLDER } from '../../knowledge/file-names.js';
import { unique } from '../../support/collections.js';
import type { Disk } from '../files/disk.js';
import { isRecord, stringsIn } from '../../support/json.js';
import type { Manifest, Package } from './packages.js';
import { childPath, isInside, relativePath, resolvePath, withoutExtension } from '../../support/paths.js';
import type { Tsconfig } from './tsconfig.js';

/**
 * A package's entry points as source files, built or not: each subpath (`.`, `./util`, `./*`) with the files behind it.
 * A pattern gives patterns without an extension.
 */
export function sourceEntryPoints(
  disk: Disk,
  { folder, manifest }: Package,
  configs: readonly Tsconfig[],
): Map<string, string[]> {
  const entries = new Map<string, string[]>();
  for (const [subpath, targets] of declaredEntryPoints(manifest)) {
    const sources = targets.flatMap(target => {
      const stems = sourceStems(folder, withoutExtension(resolvePath(folder, target)), configs);
      return target.includes('*') ? stems : (firstSourceFile(disk, stems) ?? []);
    });
    entries.set(subpath, unique(sources));
  }
  return entries;
}

/** Those of a package's `imports` that lead into its output, with the source behind them, as `paths`. */
export function sourceImports(
  disk: Disk,
  { folder, manifest }: Package,
  configs: readonly Tsconfig[],
): [string, string[]][] {
  const sourcesOf = (target: string): string[] => {
    const file = resolvePath(folder, target);
    const built = withoutExtension(file);
    const stems = sourceStems(folder, built, configs).filter(stem => stem !== built);
    if (!target.includes('*')) return [firstSourceFile(disk, stems) ?? []].flat();
    return file === built ? stems : stems.map(stem => `${stem}.js`);
  };
  return Object.entries(isRecord(manifest.imports) ? manifest.imports : {}).map(([pattern, targets]) => {
    const own = stringsIn(targets).filter(target => target.startsWith('./'));
    return [pattern, unique(own.flatMap(sourcesOf))];
  });
}

function firstSourceFile(disk: Disk, stems: readonly string[]): string | undefined {
  return stems
    .flatMap(stem => [stem, `${stem}/index`])
    .flatMap(stem => SOURCE_EXTENSIONS.map(extension => stem + extension))
    .find(file => disk.exists(file));
}

function declaredEntryPoints(manifest: Manifest): [string, string[]][] {
  const { exports } = manifest;
  const main = stringsIn([manifest.source, manifest.types, manifest.typings, manifest.module, manifest.main]);
  if (exports === undefined) return [['.', main.length > 0 ? main : ['index.js']]];
  const hasSubpaths = isRecord(exports) && Object.keys(exports).some(key => key.startsWith('.'));
  return Object.entries(hasSubpaths ? exports : { '.': exports }).map(([subpath, targets]) => [
    subpath,
    [...stringsIn(targets), ...(subpath === '.' ? main : [])],
  ]);
}

/** Where the source of a built file may be, most likely first. */
export function sourceStems(folder: string, built: string, configs: readonly Tsconfig[]): string[] {
  const configured = configs.flatMap(({ options }) =>
    [options.outDir, options.declarationDir].flatMap(output => {
      if (output === undefined || !isInside(output, built)) return [];
      const roots = options.rootDir === undefined ? [childPath(folder, 'src'), folder] : [options.rootDir];
      return roots.map(root => resolvePath(root, relativePath(output, built)));
    }),
  );
  const relative = relativePath(folder, built);
  const usual = childPath(folder, relative.replace(USUAL_OUTPUT_FOLDER, 'src/'));
  return unique(USUAL_OUTPUT_FOLDER.test(relative) ? [...configured, usual, built] : [...configured, built]);
}
