import { type API, ModuleKind, type ModuleResolver } from 'typescript/sync';
import { addTo, getOrCompute, unique } from '../../support/collections.js';
import { folderOf, resolvePath, withoutExtension } from '../../support/paths.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { isConnectionLost } from '../compiler/compiler.js';
import type { Project } from './projects.js';

/** Finds every file that a specifier may stand for, without a program. */
export class ImportResolver {
  private readonly byStem = new Map<string, string[]>();
  private readonly resolvers = new Map<Project, ModuleResolver>();
  private readonly resolved = new Map<string, readonly string[]>();
  private readonly api: API;

  /** `files` are the workspace's own, with those that only an overlay holds. */
  constructor(api: API, files: Iterable<string>) {
    this.api = api;
    for (const file of files) addTo(this.byStem, withoutExtension(file), file);
  }

  resolve(project: Project, file: string, specifier: string): readonly string[] {
    const folder = folderOf(file);
    const neighbours = TAKES_SHORT_CUTS ? this.neighboursNamed(project, folder, specifier) : undefined;
    if (neighbours) return neighbours;
    if (specifier.startsWith('node:')) return [];
    return getOrCompute(this.resolved, `${project.id} ${folder} ${specifier}`, () => {
      // The compiler's resolver does not see the overlay.
      const overlaid = placesFor(project, file, specifier)
        .flatMap(place => [place, `${place}/index`])
        .flatMap(place => this.byStem.get(withoutExtension(place)) ?? []);
      return unique([...this.askCompiler(project, folder, specifier), ...overlaid]);
    });
  }

  /** Most imports name a neighbouring file, which takes no question to the compiler. */
  private neighboursNamed({ options }: Project, folder: string, specifier: string): string[] | undefined {
    if (!specifier.startsWith('.') || options.rootDirs || options.moduleSuffixes) return undefined;
    return this.byStem.get(withoutExtension(resolvePath(folder, specifier)));
  }

  private askCompiler(project: Project, folder: string, specifier: string): string[] {
    const resolver = getOrCompute(this.resolvers, project, () => this.api.createModuleResolver(project.options));
    try {
      const answers = this.api.batch(
        resolver.resolveModuleName.gen(specifier, folder, ModuleKind.ESNext),
        resolver.resolveModuleName.gen(specifier, folder, ModuleKind.CommonJS),
      );
      return answers.flatMap(answer => answer.resolvedModule?.resolvedFileName ?? []);
    } catch (error) {
      // The text may be no specifier at all, and the compiler fails on some, such as a URL with a query.
      if (isConnectionLost(error)) throw error;
      return [];
    }
  }
}

/** Where in the project an import would be looked for. */
export function placesFor({ options }: Project, file: string, specifier: string): string[] {
  if (specifier.startsWith('.')) return [resolvePath(folderOf(file), specifier)];
  return Object.entries(options.paths ?? {}).flatMap(([pattern, targets]) => {
    const [prefix = '', suffix] = pattern.split('*');
    if (suffix === undefined) return pattern === specifier ? targets : [];
    if (!specifier.startsWith(prefix) || !specifier.endsWith(suffix)) return [];
    const middle = specifier.slice(prefix.length, specifier.length - suffix.length);
    return targets.map(target => target.replace('*', () => middle));
  });
}
