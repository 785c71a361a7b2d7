import { createFileSystemLayer } from 'typescript/fs';
import type { API, Program, Snapshot } from 'typescript/sync';
import type { Disk } from '../files/disk.js';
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
  const contents: [string, string][] = [];
  const removedPaths: string[] = [];
  for (const file of new Set([...disk.overlay.keys(), ...rootFiles])) {
    const source = disk.source(file);
    if (!source) removedPaths.push(file);
    // A refused file stands in as empty, so that the compiler never reads a giant or a binary.
    else if (disk.overlay.has(file) || source.refusal || !compilerCanDecode(source.encoding))
      contents.push([file, source.text]);
  }
  const snapshot = api.createSnapshot({
    fileSystem:
      contents.length + removedPaths.length > 0 ? createFileSystemLayer(contents, { removedPaths }) : undefined,
    createPrograms: [{ rootFiles: rootFiles.concat(project.nodeTypes), compilerOptions: project.options }],
  });
  return { program: snapshot.operation.createdPrograms[0], snapshot };
}
