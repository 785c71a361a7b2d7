import { isBuiltin } from 'node:module';
import type { API } from 'typescript/sync';
import { addTo, closureOf, getOrCompute, unique } from '../../support/collections.js';
import { isDeclarationPath, isJavaScriptPath } from '../../support/paths.js';
import type { Disk } from '../files/disk.js';
import type { Workspace } from '../workspace.js';
import { ImportResolver, placesFor } from './import-resolver.js';
import { isGlobalFile, possibleSpecifiersIn, statementSpecifiersIn } from './module-text.js';
import type { Project, Projects } from './projects.js';

// The graph is read from text, without a program. It may hold edges that the compiler would not follow, which is safe.

export interface Imports {
  /** The project's own files. */
  readonly files: readonly string[];
  /** The entry points of packages. */
  readonly packages: readonly string[];
  /** Those of them that an import statement names, as against text that may be a comment. */
  readonly certainPackages: readonly string[];
  /** Paths at which a new file would make an import resolve. */
  readonly missing: readonly string[];
  /** Whether the file can change the types of files that do not import it. */
  readonly isGlobal: boolean;
}

/** What a program is loaded from. */
export interface Roots {
  readonly own: readonly string[];
  /** Of packages. */
  readonly entryPoints: readonly string[];
}

/** Which files import which. */
export class ImportGraph {
  private readonly known: Map<string, Imports>;
  private readonly resolver: ImportResolver;
  private readonly workspace: Workspace;
  private readonly projects: Projects;
  private readonly disk: Disk;

  /** `known` holds what an earlier run learnt of files that have not changed since. */
  constructor(api: API, workspace: Workspace, projects: Projects, disk: Disk, known: Map<string, Imports> = new Map()) {
    this.workspace = workspace;
    this.projects = projects;
    this.disk = disk;
    this.known = known;
    this.resolver = new ImportResolver(api, workspace.tree, new Set([...workspace.files, ...disk.overlay.keys()]));
  }

  importsOf(file: string): Imports {
    return getOrCompute(this.known, file, () => this.read(file));
  }

  /** The files, and all of the project's own that they import, directly or not. */
  withImports(files: Iterable<string>): Set<string> {
    return closureOf(files, file => this.importsOf(file).files);
  }

  /** All of the project's own files that the programs of these files hold. */
  withProjects(files: readonly string[]): Set<string> {
    const projects = new Set(files.map(file => this.projects.projectOf(file)));
    return this.withImports([...projects].flatMap(project => project.sourceFiles));
  }

  /** The files, and all in `scope` that import them, directly or not. */
  withImporters(files: Iterable<string>, scope: Iterable<string>): Set<string> {
    const importers = new Map<string, string[]>();
    for (const file of scope) {
      for (const imported of this.importsOf(file).files) addTo(importers, imported, file);
    }
    return closureOf(files, file => importers.get(file) ?? []);
  }

  /** Those of `candidates` whose meaning a change to `changed` can alter, the changed ones included. */
  affectedBy(changed: readonly string[], candidates: readonly string[]): string[] {
    const scope = this.withProjects(candidates);
    const affected = this.withImporters(changed, scope);
    const globals = [...affected].filter(file => this.isOrWasGlobal(file, scope));
    if (globals.length === 0) return candidates.filter(file => affected.has(file));
    const reached = new Map<Project, boolean>();
    const isReached = (project: Project): boolean =>
      getOrCompute(reached, project, () => this.mayHoldAny(project, globals));
    return candidates.filter(file => affected.has(file) || isReached(this.projects.projectOf(file)));
  }

  /**
   * The roots of the smallest program in which these files mean what they do in the whole project: they themselves, the
   * global declarations, and each package, since it may declare globals too. Where it is not sure that a file imports a
   * package, or only the compiler can see that package, the file stands in for it.
   */
  rootsFor(project: Project, files: readonly string[]): Roots {
    const program = [...this.withImports(project.sourceFiles)];
    const roots = new Set([...files, ...program.filter(file => this.importsOf(file).isGlobal)]);
    const covered = new Set([...this.withImports(roots)].flatMap(file => this.importsOf(file).certainPackages));
    const certain = project.links ? [] : unique(program.flatMap(file => this.importsOf(file).certainPackages));
    const entryPoints = certain.filter(entry => !covered.has(entry) && isDeclarationPath(entry));
    for (const entry of entryPoints) covered.add(entry);
    for (const kind of ['certainPackages', 'packages'] as const) {
      for (const file of program) {
        const imports = this.importsOf(file);
        if (imports[kind].every(entry => covered.has(entry))) continue;
        roots.add(file);
        for (const entry of imports.certainPackages) covered.add(entry);
      }
    }
    return { own: program.filter(file => roots.has(file)), entryPoints };
  }

  /** Of a deleted file, only the name is left to judge by. */
  private isOrWasGlobal(file: string, scope: ReadonlySet<string>): boolean {
    if (!this.disk.source(file)) return isDeclarationPath(file);
    return scope.has(file) && this.importsOf(file).isGlobal;
  }

  /** A deleted file may have been in any program. */
  private mayHoldAny(project: Project, files: readonly string[]): boolean {
    const program = this.withImports(project.sourceFiles);
    return files.some(file => program.has(file) || !this.disk.source(file));
  }

  private read(file: string): Imports {
    const text = file.endsWith('.json') ? '' : (this.disk.source(file)?.text ?? '');
    const project = this.projects.projectOf(file);
    const resolve = (specifier: string): readonly string[] => this.resolver.resolve(project, file, specifier);
    const specifiers = unique([...possibleSpecifiersIn(text), ...impliedSpecifiersOf(project, file)]);
    const resolved = specifiers.map(specifier => ({ specifier, found: resolve(specifier) }));
    const targets = unique(resolved.flatMap(({ found }) => found));
    const unresolved = resolved.filter(({ specifier, found }) => found.length === 0 && !isBuiltin(specifier));
    const packages = targets.filter(target => this.workspace.isExternal(target) && !isJavaScriptPath(target));
    const certain = packages.length === 0 ? [] : statementSpecifiersIn(text).flatMap(resolve);
    return {
      files: targets.filter(target => !this.workspace.isExternal(target)),
      packages,
      certainPackages: packages.filter(entry => certain.includes(entry)),
      missing: unresolved.flatMap(({ specifier }) => placesFor(project, file, specifier)),
      isGlobal: isGlobalFile(file, text, project.isLoose),
    };
  }
}

/** A `.jsx` or `.tsx` file imports its runtime without saying so. */
function impliedSpecifiersOf({ options }: Project, file: string): string[] {
  return file.endsWith('x') ? [`${options.jsxImportSource ?? 'react'}/jsx-runtime`] : [];
}
