import type { ModuleResolutionEntry } from 'typescript/sync';
import { SOURCE_EXTENSIONS } from '../../knowledge/file-names.js';
import { unique } from '../../support/collections.js';
import { folderOf, withoutExtension } from '../../support/paths.js';
import type { Disk, SourceText } from '../files/disk.js';
import { placesFor } from './import-resolver.js';
import { possibleSpecifiersIn } from './module-text.js';
import type { Project } from './projects.js';

/** Typings go before the JavaScript that they describe. */
const EXTENSIONS = unique(['.ts', '.tsx', '.d.ts', ...SOURCE_EXTENSIONS]);

const specifiersBySource = new WeakMap<SourceText, readonly string[]>();

/**
 * A program has one set of `paths`, but holds the source of other packages, in which `@/db` may mean something else.
 * This resolves their aliases by their own projects.
 */
export class ForeignImports {
  private readonly files: ReadonlySet<string>;
  private readonly projectOf: (file: string) => Project;

  constructor(files: Iterable<string>, projectOf: (file: string) => Project) {
    this.files = new Set(files);
    this.projectOf = projectOf;
  }

  /** The imports, from `rootFiles` onwards, that the program's own options would get wrong. */
  in(program: Project, disk: Disk, rootFiles: readonly string[]): ModuleResolutionEntry[] {
    const entries = new Map<string, ModuleResolutionEntry>();
    const reached = new Set(rootFiles);
    for (const file of reached) {
      const owner = this.projectOf(file);
      for (const moduleName of specifiersOf(disk.source(file))) {
        const resolvedFileName = this.resolve(owner, file, moduleName);
        if (resolvedFileName === undefined) continue;
        reached.add(resolvedFileName);
        if (owner === program || this.resolve(program, file, moduleName) === resolvedFileName) continue;
        const containingDirectory = folderOf(file);
        const entry = { moduleName, containingDirectory, result: { resolvedFileName } };
        entries.set(`${containingDirectory} ${moduleName}`, entry);
      }
    }
    return [...entries.values()];
  }

  private resolve(project: Project, file: string, specifier: string): string | undefined {
    for (const place of placesFor(project, file, specifier)) {
      const found = candidatesAt(place).find(candidate => this.files.has(candidate));
      if (found !== undefined) return found;
    }
    return undefined;
  }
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
