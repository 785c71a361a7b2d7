import { createFileSystemLayer } from 'typescript/fs';
import type {
  API,
  CreateSnapshotProgramParams,
  ModuleResolutionEntry,
  Program,
  RawCompilerOptions,
  Snapshot,
  SyntheticProjectId,
} from 'typescript/sync';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import type { Disk } from '../files/disk.js';
import type { Links } from '../plug-and-play/installs.js';

/** All that makes a program, but for the text of its files. */
export interface ProgramPlan {
  readonly rootFiles: readonly string[];
  readonly compilerOptions: RawCompilerOptions;
  readonly resolutions: ModuleResolutionEntry[];
  readonly removedPaths: string[];
  readonly links: Links | undefined;
}

export interface ProgramRequest {
  readonly id: string;
  readonly plan: ProgramPlan;
  /** What the compiler must see in place of the files on disk. */
  readonly contents: ReadonlyMap<string, string>;
  readonly disk: Disk;
}

export interface OpenProgram {
  readonly program: Program;
  readonly release: () => void;
}

export type OpenSnapshot = (api: API, request: ProgramRequest) => OpenProgram;

export interface Created {
  readonly program: Program;
  readonly snapshot: Snapshot;
}

export const openFreshSnapshot: OpenSnapshot = (api, request) => {
  const { program, snapshot } = createInSteadyRun(api, request);
  return { program, release: () => snapshot.dispose() };
};

export function createSnapshot(api: API, request: ProgramRequest): Created {
  const { plan, contents } = request;
  const { removedPaths, links: symlinks } = plan;
  const snapshot = api.createSnapshot({
    fileSystem: needsLayer(request) ? createFileSystemLayer([...contents], { removedPaths, symlinks }) : undefined,
    createPrograms: [programFor(api, plan)],
  });
  return { program: snapshot.operation.createdPrograms[0], snapshot };
}

/** For each compiler, the last snapshot that shows the disk as it is. */
const lastPlain = new WeakMap<API, Created>();

/** While the disk does not change, a project takes over the files that were read for the one before. */
export function createInSteadyRun(api: API, request: ProgramRequest): Created {
  if (!TAKES_SHORT_CUTS || needsLayer(request)) return createSnapshot(api, request);
  const base = lastPlain.get(api);
  const created = (base && reconfigured(api, base, request.plan)) ?? createSnapshot(api, request);
  lastPlain.set(api, created);
  return created;
}

function reconfigured(api: API, base: Created, plan: ProgramPlan): Created | undefined {
  if (base.snapshot.isDisposed()) return undefined;
  const id = base.program.getProject().id as SyntheticProjectId;
  const reconfigurePrograms = [{ id, ...programFor(api, plan) }];
  const snapshot = base.snapshot.update({ reconfigurePrograms, ensurePrograms: true });
  // The same plan gives the same snapshot, which its first holder may free.
  const program = snapshot === base.snapshot ? undefined : snapshot.getProgram(id);
  return program && { program, snapshot };
}

function needsLayer({ plan, contents }: ProgramRequest): boolean {
  return contents.size > 0 || plan.removedPaths.length > 0 || plan.links !== undefined;
}

function programFor(api: API, { rootFiles, compilerOptions, resolutions }: ProgramPlan): CreateSnapshotProgramParams {
  const moduleResolutions = { fallback: 'resolve', entries: resolutions } as const;
  const moduleResolver = resolutions.length > 0 && api.createModuleResolver(compilerOptions, { moduleResolutions });
  return { rootFiles, compilerOptions, options: moduleResolver ? { moduleResolver } : undefined };
}
