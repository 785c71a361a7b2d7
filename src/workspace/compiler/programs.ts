import { isComponentPath } from '../../support/paths.js';
import { Program } from '../components/program.js';
import { filesFor, resolutionsFor, standInsFor } from '../components/stand-ins.js';
import type { Disk, SourceText } from '../files/disk.js';
import { compilerCanDecode } from '../files/encoding.js';
import type { Roots } from '../projects/import-graph.js';
import type { Project } from '../projects/projects.js';
import type { Connection } from './compiler.js';
import { presentAsComponents } from './component-files.js';
import { openFreshSnapshot } from './snapshots.js';

export interface LoadedProgram {
  readonly program: Program;
  readonly release: () => void;
}

/** Loads a project as `disk` shows it. */
export function loadProgram(
  { api, openSnapshot = openFreshSnapshot }: Connection,
  project: Project,
  disk: Disk,
  { own: rootFiles, entryPoints }: Roots,
  components: readonly string[],
): LoadedProgram {
  const standIns = standInsFor(disk, components);
  const madeUp = filesFor(standIns, project.folder);
  const modules = rootFiles.filter(file => !isComponentPath(file));
  const compilerOptions = { ...project.options, ...(madeUp.size > 0 && { allowArbitraryExtensions: true }) };
  presentAsComponents(api, standIns);
  const { contents, removedPaths } = layerFor(disk, modules, madeUp);
  const plan = {
    rootFiles: modules.concat(entryPoints, project.nodeTypes, [...madeUp.keys()]),
    compilerOptions,
    resolutions: resolutionsFor(project.redirects(disk, [...rootFiles, ...components]), standIns),
    removedPaths,
    links: project.links,
  };
  const { program, release } = openSnapshot(api, { id: project.id, plan, contents, disk });
  return { program: new Program(program, standIns, madeUp.keys()), release };
}

/** What the compiler must see in place of the files on disk. */
function layerFor(
  disk: Disk,
  rootFiles: readonly string[],
  madeUp: ReadonlyMap<string, string>,
): { contents: Map<string, string>; removedPaths: string[] } {
  const contents = new Map(madeUp);
  const removedPaths: string[] = [];
  for (const file of new Set([...disk.overlay.keys(), ...rootFiles])) {
    const source = disk.source(file);
    if (!source) removedPaths.push(file);
    else if (disk.overlay.has(file) || !compilerMayRead(source)) contents.set(file, source.text);
  }
  return { contents, removedPaths };
}

/** A refused file stands in as empty, so that the compiler never reads a giant or a binary. */
function compilerMayRead({ refusal, encoding }: SourceText): boolean {
  return !refusal && compilerCanDecode(encoding);
}
