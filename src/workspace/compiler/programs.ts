import { createFileSystemLayer } from 'typescript/fs';
import type { API, Program, Snapshot } from 'typescript/sync';
import type { Disk, SourceText } from '../files/disk.js';
import { compilerCanDecode } from '../files/encoding.js';
import type { Project } from '../projects/projects.js';

export interface LoadedProgram {
  readonly program: Program;
  readonly snapshot: Snapshot;
}

/** Loads a project as `disk` shows it. */
export function loadProgram(
  api: API,
  project: Project,
  disk: Disk,
  rootFiles: readonly string[] = project.sourceFiles,
): LoadedProgram {
  const entries = project.foreignImports(disk, rootFiles);
  const moduleResolutions = { fallback: 'resolve', entries } as const;
  const options =
    entries.length > 0
      ? { moduleResolver: api.createModuleResolver(project.options, { moduleResolutions }) }
      : undefined;
  const snapshot = api.createSnapshot({
    fileSystem: layerFor(disk, project, rootFiles),
    createPrograms: [{ rootFiles: rootFiles.concat(project.nodeTypes), compilerOptions: project.options, options }],
  });
  return { program: snapshot.operation.createdPrograms[0], snapshot };
}

/** What the compiler must see in place of the files on disk, if anything. */
function layerFor(
  disk: Disk,
  { links }: Project,
  rootFiles: readonly string[],
): ReturnType<typeof createFileSystemLayer> | undefined {
  const contents: [string, string][] = [];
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
