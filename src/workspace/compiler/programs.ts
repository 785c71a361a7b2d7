import { createFileSystemLayer } from 'typescript/fs';
import type { API, Snapshot } from 'typescript/sync';
import { Program } from '../components/program.js';
import { filesFor, standInsFor } from '../components/stand-ins.js';
import type { Disk, SourceText } from '../files/disk.js';
import { compilerCanDecode } from '../files/encoding.js';
import type { Project } from '../projects/projects.js';
import { isComponentPath } from '../../support/paths.js';
import { presentAsComponents } from './component-files.js';

export interface LoadedProgram {
  readonly program: Program;
  readonly snapshot: Snapshot;
}

/** Loads a project as `disk` shows it. */
export function loadProgram(
  api: API,
  project: Project,
  disk: Disk,
  rootFiles: readonly string[],
  components: readonly string[],
): LoadedProgram {
  const entries = project.foreignImports(disk, rootFiles);
  const moduleResolutions = { fallback: 'resolve', entries } as const;
  const options =
    entries.length > 0
      ? { moduleResolver: api.createModuleResolver(project.options, { moduleResolutions }) }
      : undefined;
  const standIns = standInsFor(disk, components);
  const madeUp = filesFor(standIns, project.folder);
  const modules = rootFiles.filter(file => !isComponentPath(file));
  const compilerOptions = { ...project.options, ...(madeUp.size > 0 && { allowArbitraryExtensions: true }) };
  presentAsComponents(api, standIns);
  const snapshot = api.createSnapshot({
    fileSystem: layerFor(disk, project, modules, madeUp),
    createPrograms: [{ rootFiles: modules.concat(project.nodeTypes, [...madeUp.keys()]), compilerOptions, options }],
  });
  return { program: new Program(snapshot.operation.createdPrograms[0], standIns, madeUp.keys()), snapshot };
}

/** What the compiler must see in place of the files on disk, if anything. */
function layerFor(
  disk: Disk,
  { links }: Project,
  rootFiles: readonly string[],
  madeUp: ReadonlyMap<string, string>,
): ReturnType<typeof createFileSystemLayer> | undefined {
  const contents = [...madeUp];
  const removedPaths: string[] = [];
  for (const file of new Set([...disk.overlay.keys(), ...rootFiles])) {
    const source = disk.source(file);
    if (!source) removedPaths.push(file);
    else if (disk.overlay.has(file) || !compilerMayRead(source)) contents.push([file, source.text]);
  }
  if (contents.length === 0 && removedPaths.length === 0 && !links) return undefined;
  return createFileSystemLayer(contents, { removedPaths, symlinks: links });
}

/** A refused file stands in as empty, so that the compiler never reads a giant or a binary. */
function compilerMayRead({ refusal, encoding }: SourceText): boolean {
  return !refusal && compilerCanDecode(encoding);
}
