import { isBuiltin } from 'node:module';
import { type API, ModuleKind, type ModuleResolver } from 'typescript/sync';
import { addTo, closureOf } from '../../support/collections.js';
import { isConnectionLost } from '../compiler/compiler.js';
import type { Disk } from '../files/disk.js';
import { folderOf, isDeclarationPath, isJavaScriptPath, resolvePath, withoutExtension } from '../../support/paths.js';
import type { Project, Projects } from './projects.js';
import type { Workspace } from '../workspace.js';

// The graph is read from text, without a program. It may hold edges that the compiler would not follow, and that is safe.

const SPECIFIER = /(?:\bfrom|\bimport|\brequire|\bpath\s*=)(?:[\s(]|\/\*[^]*?\*\/|\/\/.*\n)*(['"`])([^'"`\n]+)\1/g;
const IMPORT_STATEMENT = /^(?:import|(?:import|export|\})[^'"\n]*\bfrom)\s*['"]([^'"\n]+)['"]/gm;
const MODULE_SYNTAX = /^(?:export\s|import\s*[\w{*'"])/m;
const COMMONJS_SYNTAX = /^(?:module\.exports\b|exports\.\w|(?:const|let|var)\s[^=]*=\s*require\()/m;
const GLOBAL_DECLARATION = /\bdeclare\s+(?:global|module)\b|\bexport\s+as\s+namespace\b|^\/\/\/\s*<reference\s/m;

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

/** Which files import which. */
export class ImportGraph {
  private readonly known: Map<string, Imports>;
  private readonly byStem = new Map<string, string[]>();
  private readonly resolvers = new Map<Project, ModuleResolver>();
  private readonly resolved = new Map<string, readonly string[]>();
  private readonly api: API;
  private readonly workspace: Workspace;
  private readonly projects: Projects;
  private readonly disk: Disk;

  /** `known` holds what an earlier run learnt of files that have not changed since. */
  constructor(api: API, workspace: Workspace, projects: Projects, disk: Disk, known: Map<string, Imports> = new Map()) {
    this.api = api;
    this.workspace = workspace;
    this.projects = projects;
    this.disk = disk;
    this.known = known;
    for (const file of new Set([...workspace.files, ...disk.overlay.keys()]))
      addTo(this.byStem, withoutExtension(file), file);
  }

  importsOf(file: string): Imports {
    let imports = this.known.get(file);
    if (!imports) this.known.set(file, (imports = this.read(file)));
    return imports;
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
    const globals = [...affected].filter(file =>
      this.disk.source(file) ? scope.has(file) && this.importsOf(file).isGlobal : isDeclarationPath(file),
    );
    const reached = new Map<Project, boolean>();
    const isReached = (project: Project): boolean => {
      const program = reached.has(project) ? undefined : this.withImports(project.sourceFiles);
      if (program)
        reached.set(
          project,
          globals.some(file => program.has(file) || !this.disk.source(file)),
        );
      return reached.get(project) === true;
    };
    return candidates.filter(
      file => affected.has(file) || (globals.length > 0 && isReached(this.projects.projectOf(file))),
    );
  }

  /**
   * The roots of the smallest program in which these files mean what they do in the whole project: they themselves, the
   * global declarations, and one importer of each package, since a package may declare globals too.
   */
  rootsFor(project: Project, files: readonly string[]): string[] {
    const program = [...this.withImports(project.sourceFiles)];
    const roots = new Set([...files, ...program.filter(file => this.importsOf(file).isGlobal)]);
    const covered = new Set([...this.withImports(roots)].flatMap(file => this.importsOf(file).certainPackages));
    for (const kind of ['certainPackages', 'packages'] as const) {
      for (const file of program) {
        const imports = this.importsOf(file);
        if (imports[kind].every(entry => covered.has(entry))) continue;
        roots.add(file);
        for (const entry of imports.certainPackages) covered.add(entry);
      }
    }
    return program.filter(file => roots.has(file));
  }

  private read(file: string): Imports {
    const text = file.endsWith('.json') ? '' : (this.disk.source(file)?.text ?? '');
    const project = this.projects.projectOf(file);
    const { jsxImportSource } = project.options;
    const specifiers = new Set(
      Array.from(text.matchAll(SPECIFIER), match =>
        match[0].startsWith('path') && !match[2]?.startsWith('.') ? `./${match[2]}` : (match[2] ?? ''),
      ),
    );
    if (file.endsWith('x')) specifiers.add(`${jsxImportSource ?? 'react'}/jsx-runtime`);
    const targets = new Set<string>();
    const missing: string[] = [];
    for (const specifier of specifiers) {
      const found = this.resolve(project, file, specifier);
      for (const target of found) targets.add(target);
      if (found.length === 0 && !isBuiltin(specifier)) missing.push(...placesFor(project, file, specifier));
    }
    const isPackage = (target: string): boolean => this.workspace.isExternal(target) && !isJavaScriptPath(target);
    const packages = [...targets].filter(isPackage);
    const certain =
      packages.length === 0
        ? []
        : Array.from(text.matchAll(IMPORT_STATEMENT), ([, specifier = '']) =>
            this.resolve(project, file, specifier),
          ).flat();
    const isModule =
      file.endsWith('.json') ||
      MODULE_SYNTAX.test(text) ||
      (isJavaScriptPath(file) && COMMONJS_SYNTAX.test(text)) ||
      (project.isLoose && !isDeclarationPath(file));
    return {
      files: [...targets].filter(target => !this.workspace.isExternal(target)),
      packages,
      certainPackages: packages.filter(entry => certain.includes(entry)),
      missing,
      isGlobal: !isModule || GLOBAL_DECLARATION.test(text),
    };
  }

  /** Most imports name a neighbouring file, which takes no question to the compiler. */
  private resolve(project: Project, file: string, specifier: string): readonly string[] {
    const folder = folderOf(file);
    const { rootDirs, moduleSuffixes } = project.options;
    if (specifier.startsWith('.') && !rootDirs && !moduleSuffixes) {
      const neighbours = this.byStem.get(withoutExtension(resolvePath(folder, specifier)));
      if (neighbours) return neighbours;
    }
    if (specifier.startsWith('node:')) return [];
    const key = `${project.id} ${folder} ${specifier}`;
    let targets = this.resolved.get(key);
    if (!targets) {
      const overlaid = placesFor(project, file, specifier)
        .flatMap(place => [place, `${place}/index`])
        .flatMap(place => this.byStem.get(withoutExtension(place)) ?? []);
      this.resolved.set(key, (targets = [...new Set([...this.askCompiler(project, folder, specifier), ...overlaid])]));
    }
    return targets;
  }

  private askCompiler(project: Project, folder: string, specifier: string): string[] {
    const resolver = this.resolvers.get(project) ?? this.api.createModuleResolver(project.options);
    this.resolvers.set(project, resolver);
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
function placesFor({ options }: Project, file: string, specifier: string): string[] {
  if (specifier.startsWith('.')) return [resolvePath(folderOf(file), specifier)];
  return Object.entries(options.paths ?? {}).flatMap(([pattern, targets]) => {
    const [prefix = '', suffix] = pattern.split('*');
    if (suffix === undefined) return pattern === specifier ? targets : [];
    const middle = specifier.slice(prefix.length, specifier.length - suffix.length);
    return specifier.startsWith(prefix) && specifier.endsWith(suffix)
      ? targets.map(target => target.replace('*', () => middle))
      : [];
  });
}
