import type * as ts from 'typescript/ast';
import { TEST_PATH } from '../knowledge/testing.js';
import { getOrCompute } from '../support/collections.js';
import { folderOf, relativePath } from '../support/paths.js';
import type { Connection } from '../workspace/compiler/compiler.js';
import { type LoadedProgram, loadProgram } from '../workspace/compiler/programs.js';
import { componentsReachedFrom } from '../workspace/components/reached.js';
import type { Disk, Overlay } from '../workspace/files/disk.js';
import type { Roots } from '../workspace/projects/import-graph.js';
import { installedMajor } from '../workspace/projects/packages.js';
import { type Project, Projects } from '../workspace/projects/projects.js';
import type { Workspace } from '../workspace/workspace.js';
import { Facts } from './facts.js';
import { fileOf, nodeAtRow, rowOf } from './syntax/tree.js';

/** One state of the workspace's code. Its programs are loaded when first needed. */
export class Codebase {
  readonly workspace: Workspace;
  readonly compiler: Connection;
  readonly projects: Projects;
  readonly disk: Disk;
  private readonly loaded = new Map<Project, LoadedProgram & { readonly facts: Facts }>();
  private readonly memos = new Map<unknown, unknown>();
  private readonly textMemos = new Map<unknown, unknown>();

  constructor(
    workspace: Workspace,
    compiler: Connection,
    projects = new Projects(compiler.api, workspace),
    disk = workspace.disk,
  ) {
    this.workspace = workspace;
    this.compiler = compiler;
    this.projects = projects;
    this.disk = disk;
  }

  /** The same code with some files replaced in memory. */
  with(changes: Overlay): Codebase {
    return new Codebase(this.workspace, this.compiler, this.projects, this.disk.with(changes));
  }

  /** `roots` count only when the project is first loaded. */
  factsOf(project: Project, roots: Roots = { own: project.sourceFiles, entryPoints: [] }): Facts {
    let entry = this.loaded.get(project);
    if (!entry) {
      const { api } = this.compiler;
      const components = componentsReachedFrom(roots.own, api, this.workspace, this.projects);
      const loaded = loadProgram(this.compiler, project, this.disk, roots, components);
      this.loaded.set(project, (entry = { ...loaded, facts: new Facts(this, project, loaded.program) }));
    }
    return entry.facts;
  }

  /** The facts of the project that owns a file. */
  factsFor(file: string): Facts {
    return this.factsOf(this.projects.projectOf(file));
  }

  sourceFile(file: string): ts.SourceFile | undefined {
    return this.factsFor(file).program.getSourceFile(file);
  }

  /** A file may be part of several programs. This is the node as the project that owns the file has it. */
  ownNode<Found extends ts.Node>(node: Found): Found {
    const file = this.sourceFile(fileOf(node));
    return !file || file === node.getSourceFile() ? node : (nodeAtRow(file, rowOf(node)) as Found);
  }

  textOf(file: string): string {
    return this.disk.source(file)?.text ?? '';
  }

  /** The major version of a package, as it is installed for the file of a node. */
  majorOf(name: string, node: ts.Node): number | undefined {
    return installedMajor(this.disk, folderOf(fileOf(node)), name);
  }

  isTestFile(file: string): boolean {
    return TEST_PATH.test(relativePath(this.workspace.root, file));
  }

  /** Computes something about the whole code base once. */
  once<Value>(compute: (codebase: Codebase) => Value): Value {
    if (!this.memos.has(compute)) this.memos.set(compute, compute(this));
    return this.memos.get(compute) as Value;
  }

  /** The same for a value that holds no node, and so outlasts the programs. */
  onceByText<Value>(compute: (codebase: Codebase) => Value): Value {
    return getOrCompute(this.textMemos, compute, () => compute(this)) as Value;
  }

  /** Every file of every program loaded so far. */
  loadedFiles(): string[] {
    return [...this.loaded.values()].flatMap(({ program }) => program.getSourceFileNames());
  }

  /** Frees the memory of all programs but these. */
  releaseAllBut(kept: readonly Project[]): void {
    for (const [project, { release }] of this.loaded) {
      if (kept.includes(project)) continue;
      release();
      this.loaded.delete(project);
    }
    this.memos.clear();
  }

  /** Frees the programs' memory, here and in the compiler. */
  releaseAll(): void {
    this.releaseAllBut([]);
  }
}
