import { SOURCE_ALIAS } from '../../knowledge/generated-configs.js';
import { unique } from '../../support/collections.js';
import { childPath, folderOf, isInside, withoutExtension } from '../../support/paths.js';
import type { Workspace } from '../workspace.js';
import { type PathMap, pathMapOf } from './compiler-options.js';
import type { Configs } from './configs.js';
import { sourceEntryPoints, sourceImports, sourceStems } from './entry-points.js';
import { workspacePackages } from './monorepo.js';
import { dependenciesIn, installedPackage, manifestAt, nearestPackage, type Package } from './packages.js';
import type { Tsconfig } from './tsconfig.js';

type Mapping = [pattern: string, targets: string[]];

/** Sends imports of sibling packages to their source, so that their bodies are visible, built or not. */
export class SourcePaths {
  private readonly workspace: Workspace;
  private readonly configs: Configs;
  private members: readonly Package[] | undefined;

  constructor(workspace: Workspace, configs: Configs) {
    this.workspace = workspace;
    this.configs = configs;
  }

  entryPointsOf(owner: Package): Map<string, string[]> {
    return sourceEntryPoints(this.workspace.disk, owner, this.configs.forBuilding(owner.folder));
  }

  /** Where the source may be of a place in a package's output, built or not. Nothing for any other place. */
  behindOutput(place: string): string[] {
    const { disk, root } = this.workspace;
    const owner = isInside(root, place)
      ? nearestPackage(disk, folderOf(place), ({ name }) => name !== undefined)
      : undefined;
    if (!owner || this.workspace.isExternal(place)) return [];
    const built = withoutExtension(place);
    return sourceStems(owner.folder, built, this.configs.forBuilding(owner.folder)).filter(stem => stem !== built);
  }

  /** The `paths` of the project in `folder`: those it declares, its `imports`, and then those of its siblings. */
  pathMapFor(tsconfig: Tsconfig | undefined, folder: string): PathMap {
    const configs = tsconfig ? this.configs.withReferences(tsconfig) : [];
    const declared = configs.flatMap(({ options }) => Object.entries(pathMapOf(options)));
    const ofSiblings = this.siblingsWith(configs.slice(1)).flatMap(sibling => this.mappingsOf(sibling, folder));
    const owner = nearestPackage(this.workspace.disk, folder);
    const imports = this.importsOf(owner, configs.slice(0, 1));
    const paths: PathMap = {};
    for (const [pattern, targets] of [...declared, ...imports, ...ofSiblings]) {
      if (targets.length > 0) paths[pattern] = unique([...(paths[pattern] ?? []), ...targets]);
    }
    return { ...customaryAliasOf(owner), ...paths };
  }

  /** Whether the program may hold files of another project that has aliases of its own. */
  meetsForeignAliases(tsconfig: Tsconfig | undefined): boolean {
    const referenced = tsconfig ? this.configs.withReferences(tsconfig).slice(1) : [];
    const own = JSON.stringify(pathMapOf(tsconfig?.options ?? {}));
    const isForeign = ({ options }: Tsconfig): boolean => ![own, '{}'].includes(JSON.stringify(pathMapOf(options)));
    const hasAliases = ({ folder, manifest }: Package): boolean =>
      manifest.imports !== undefined || this.configs.forBuilding(folder).some(isForeign);
    return referenced.some(isForeign) || this.siblingsWith(referenced).some(hasAliases);
  }

  private importsOf(owner: Package | undefined, configs: readonly Tsconfig[]): Mapping[] {
    if (owner?.manifest.imports === undefined) return [];
    return sourceImports(this.workspace.disk, owner, [...configs, ...this.configs.forBuilding(owner.folder)]);
  }

  private siblingsWith(referenced: readonly Tsconfig[]): Package[] {
    const { disk, root, tree } = this.workspace;
    this.members ??= workspacePackages(disk, root, folder => tree.list(folder));
    const siblings = [
      ...this.members,
      ...referenced.flatMap(config => nearestPackage(disk, folderOf(config.file)) ?? []),
    ];
    // A package with `exports` can import itself by name.
    const manifest = manifestAt(disk, root);
    if (manifest?.exports !== undefined) siblings.push({ folder: root, manifest });
    return siblings;
  }

  private mappingsOf(sibling: Package, importingFolder: string): Mapping[] {
    const { name, exports, version } = sibling.manifest;
    if (typeof name !== 'string') return [];
    // A project may depend on a published version of its sibling.
    const installed = installedPackage(this.workspace.disk, importingFolder, name);
    if (installed && installed.manifest.version !== version) return [];
    const mappings = [...this.entryPointsOf(sibling)].map(([subpath, sources]): Mapping => [
      name + subpath.slice(1),
      sources.map(withExtension),
    ]);
    if (exports === undefined) mappings.push([`${name}/*`, [childPath(sibling.folder, '*')]]);
    return [...mappings, ...this.aliasesOf(sibling)];
  }

  /** For what `Redirects` leaves to the compiler, such as an alias of a generated file. */
  private aliasesOf({ folder }: Package): Mapping[] {
    const aliases = this.configs.forBuilding(folder).flatMap(({ options }) => Object.entries(pathMapOf(options)));
    return aliases.filter(([pattern]) => pattern !== '*');
  }
}

/** A bundler's config is code, which is never run. But with these tools, `@` stands for `src` all but always. */
function customaryAliasOf(owner: Package | undefined): PathMap {
  if (!owner || !dependenciesIn(owner.manifest).some(name => SOURCE_ALIAS.packages.has(name))) return {};
  return { [SOURCE_ALIAS.pattern]: [childPath(owner.folder, SOURCE_ALIAS.target)] };
}

/** For `.js` the compiler tries the extensions of TypeScript too. */
function withExtension(source: string): string {
  return source.includes('*') ? `${source}.js` : source;
}
