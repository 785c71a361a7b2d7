import { SOURCE_EXTENSIONS } from '../../knowledge/file-names.js';
import { getOrCompute, unique } from '../../support/collections.js';
import { folderOf, isComponentPath, withoutExtension } from '../../support/paths.js';
import type { Disk, SourceText } from '../files/disk.js';
import { componentsAt, placesFor } from './import-resolver.js';
import { possibleSpecifiersIn } from './module-text.js';
import { installedPackage } from './packages.js';
import type { Project } from './projects.js';

/** The file that a specifier means in a folder. */
export interface Redirect {
  readonly folder: string;
  readonly specifier: string;
  readonly target: string;
}

/** Typings go before the JavaScript that they describe. */
const EXTENSIONS = unique(['.ts', '.tsx', '.d.ts', ...SOURCE_EXTENSIONS]);

const specifiersBySource = new WeakMap<SourceText, readonly string[]>();

/**
 * The imports that the compiler must be told about. A program has one set of `paths`, but holds the source of other
 * packages, in which `@/db` may mean something else. Only a bundler finds `Cart.vue` by `./Cart`. And a
 * test that loads `../dist/cart.js` is a caller of the source.
 */
export class Redirects {
  private readonly files: ReadonlySet<string>;
  private readonly scripts = new Map<string, string[]>();
  private readonly projectOf: (file: string) => Project;

  constructor(files: Iterable<string>, projectOf: (file: string) => Project) {
    this.files = new Set(files);
    this.projectOf = projectOf;
  }

  /** The imports, from `rootFiles` onwards, that the program's own options would get wrong. */
  in(program: Project, disk: Disk, rootFiles: readonly string[]): Redirect[] {
    const redirects = new Map<string, Redirect>();
    const reached = new Set(rootFiles);
    for (const file of reached) {
      const owner = this.projectOf(file);
      const folder = folderOf(file);
      for (const specifier of specifiersOf(disk.source(file))) {
        const target = this.resolve(owner, disk, file, specifier);
        if (target === undefined) continue;
        reached.add(target);
        const mayDiffer = owner !== program && !specifier.startsWith('.');
        const isForeign = mayDiffer && this.resolve(program, disk, file, specifier) !== target;
        const lacksExtension = isComponentPath(target) && !isComponentPath(specifier);
        const isWrong = isForeign || lacksExtension || namesOutputOf(target, owner, file, specifier);
        if (isWrong) redirects.set(`${folder} ${specifier}`, { folder, specifier, target });
      }
    }
    return [...redirects.values()];
  }

  private resolve(project: Project, disk: Disk, file: string, specifier: string): string | undefined {
    const places = placesFor(project, file, specifier);
    const isThere = (candidate: string): boolean => this.files.has(candidate) && !disk.isHidden(candidate);
    const script = places.flatMap(place => this.scriptsAt(place)).find(isThere);
    if (script !== undefined) return script;
    const component = places.flatMap(place => componentsAt(place, specifier)).find(isThere);
    if (component === undefined || isComponentPath(specifier)) return component;
    // A script that git ignores is not among the files, and neither is a package.
    if (places.flatMap(candidatesAt).some(candidate => disk.source(candidate))) return undefined;
    return specifier.startsWith('.') || !installedPackage(disk, folderOf(file), specifier) ? component : undefined;
  }

  private scriptsAt(place: string): string[] {
    return getOrCompute(this.scripts, place, () => candidatesAt(place).filter(candidate => this.files.has(candidate)));
  }
}

function namesOutputOf(source: string, project: Project, file: string, specifier: string): boolean {
  if (!specifier.startsWith('.')) return false;
  const [named = '', ...behind] = placesFor(project, file, specifier);
  if (behind.length === 0) return false;
  return !candidatesAt(named).includes(source) && behind.flatMap(candidatesAt).includes(source);
}

function candidatesAt(place: string): string[] {
  const stems = [withoutExtension(place), `${place}/index`];
  return stems.flatMap(stem => EXTENSIONS.map(extension => stem + extension));
}

function specifiersOf(source: SourceText | undefined): readonly string[] {
  if (!source) return [];
  const specifiers = specifiersBySource.get(source) ?? unique(possibleSpecifiersIn(source.text));
  specifiersBySource.set(source, specifiers);
  return specifiers;
}
