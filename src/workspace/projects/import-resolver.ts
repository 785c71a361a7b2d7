import { createFileSystemLayer } from 'typescript/fs';
import { type API, ModuleKind, type ModuleResolver, type Snapshot } from 'typescript/sync';
import { NAMES_FOLDER } from '../../knowledge/file-names.js';
import { addTo, getOrCompute, unique } from '../../support/collections.js';
import { folderOf, isComponentPath, resolvePath, withoutExtension } from '../../support/paths.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { isConnectionLost } from '../compiler/compiler.js';
import type { FileTree } from '../files/file-tree.js';
import type { Links } from '../plug-and-play/installs.js';
import type { Project } from './projects.js';

/** Finds every file that a specifier may stand for, without a program. */
export class ImportResolver {
  private readonly byStem = new Map<string, string[]>();
  private readonly byLowerCase = new Map<string, string[]>();
  private readonly resolvers = new Map<Project, ModuleResolver>();
  private readonly snapshots = new Map<Links, Snapshot>();
  private readonly resolved = new Map<string, readonly string[]>();
  private readonly api: API;
  private readonly tree: FileTree;

  /** `files` are the workspace's own, with those that only an overlay holds. */
  constructor(api: API, tree: FileTree, files: Iterable<string>) {
    this.api = api;
    this.tree = tree;
    for (const file of files) {
      addTo(this.byStem, withoutExtension(file), file);
      addTo(this.byLowerCase, file.toLowerCase(), file);
    }
  }

  resolve(project: Project, file: string, specifier: string): readonly string[] {
    const folder = folderOf(file);
    const neighbours = TAKES_SHORT_CUTS ? this.neighboursNamed(project, folder, specifier) : undefined;
    if (neighbours) return neighbours;
    if (specifier.startsWith('node:')) return [];
    return getOrCompute(this.resolved, `${project.id} ${this.keyOf(project, folder, specifier)}`, () => {
      // The compiler's resolver does not see the overlay.
      const places = placesFor(project, file, specifier);
      const overlaid = places
        .flatMap(place => [place, `${place}/index`])
        .flatMap(place => this.byStem.get(withoutExtension(place)) ?? []);
      const components = places.flatMap(place => componentsAt(place, specifier)).filter(each => this.byStem.has(each));
      const found = this.askCompiler(project, folder, specifier);
      // Where letter case does not count, the compiler spells a file as the import does, and not as its folder does.
      const respelled = found.flatMap(each => this.byLowerCase.get(each.toLowerCase()) ?? []);
      return unique([...found, ...respelled, ...overlaid, ...components]);
    });
  }

  /** The same for two imports only if they name the same files, so that one question serves many folders. */
  private keyOf({ options, links }: Project, folder: string, specifier: string): string {
    if (!TAKES_SHORT_CUTS || options.rootDirs || links) return `${folder} ${specifier}`;
    if (!specifier.startsWith('.')) return `${this.tree.resolutionBaseOf(folder)} ${specifier}`;
    return `${resolvePath(folder, specifier)} ${NAMES_FOLDER.test(specifier)}`;
  }

  /** Most imports name a neighbouring file, which takes no question to the compiler. */
  private neighboursNamed({ options }: Project, folder: string, specifier: string): string[] | undefined {
    if (!specifier.startsWith('.') || options.rootDirs || options.moduleSuffixes) return undefined;
    return this.byStem.get(withoutExtension(resolvePath(folder, specifier)));
  }

  private snapshotWith(symlinks: Links): Snapshot {
    const fileSystem = createFileSystemLayer([], { symlinks });
    return getOrCompute(this.snapshots, symlinks, () => this.api.createSnapshot({ fileSystem }));
  }

  private askCompiler(project: Project, folder: string, specifier: string): string[] {
    const resolver = getOrCompute(this.resolvers, project, () => this.api.createModuleResolver(project.options));
    const snapshot = project.links && this.snapshotWith(project.links);
    try {
      const answers = this.api.batch(
        resolver.resolveModuleName.gen(specifier, folder, ModuleKind.ESNext, { snapshot }),
        resolver.resolveModuleName.gen(specifier, folder, ModuleKind.CommonJS, { snapshot }),
      );
      return answers.flatMap(answer => answer.resolvedModule?.resolvedFileName ?? []);
    } catch (error) {
      // The text may be no specifier at all, and the compiler fails on some, such as a URL with a query.
      if (isConnectionLost(error)) throw error;
      return [];
    }
  }
}

/** Where in the project an import would be looked for, the place that the compiler tries first in front. */
export function placesFor({ options, sourcesBehind }: Project, file: string, specifier: string): string[] {
  if (specifier.startsWith('.')) {
    const place = resolvePath(folderOf(file), specifier);
    return [place, ...sourcesBehind(place)];
  }
  const matches = Object.entries(options.paths ?? {}).flatMap(([pattern, targets]) => {
    const [prefix = '', suffix] = pattern.split('*');
    if (suffix === undefined) return pattern === specifier ? { rank: pattern.length + 1, places: targets } : [];
    if (!specifier.startsWith(prefix) || !specifier.endsWith(suffix)) return [];
    const middle = specifier.slice(prefix.length, specifier.length - suffix.length);
    return { rank: prefix.length, places: targets.map(target => target.replace('*', () => middle)) };
  });
  return matches.sort((left, right) => right.rank - left.rank).flatMap(({ places }) => places);
}

/** The components that an import of a place may mean. Bundlers are set up to add `.vue`, as they add `.js`. */
export function componentsAt(place: string, specifier: string): string[] {
  if (isComponentPath(place)) return [place];
  const index = `${place}/index.vue`;
  return NAMES_FOLDER.test(specifier) ? [index] : [`${place}.vue`, index];
}
