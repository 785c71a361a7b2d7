import { createFileSystemLayer } from 'typescript/fs';
import type { API } from 'typescript/sync';
import { unique } from '../../support/collections.js';
import {
  type Created,
  createInSteadyRun,
  createSnapshot,
  type OpenSnapshot,
  type ProgramRequest,
} from './snapshots.js';

interface Kept extends Created {
  readonly planKey: string;
  readonly contents: ReadonlyMap<string, string>;
  readonly changedOnDisk: Set<string>;
  holders: number;
}

/** What is kept, and how a project's first snapshot is made. */
const POLICIES = {
  /** Enough for the packages that somebody works on at once, and never a whole monorepo. */
  editing: { mostKept: 6, create: createSnapshot },
  /** A rewrite holds all its programs anyway. */
  rewriting: { mostKept: Infinity, create: createInSteadyRun },
} as const;

/**
 * Keeps the latest snapshot of each project, and makes the next from it, so that the compiler parses only what has
 * changed. A snapshot is freed once it is neither the latest nor in use.
 */
export class KeptSnapshots {
  /** The one used longest ago comes first. */
  private readonly latest = new Map<string, Kept>();
  private readonly policy: (typeof POLICIES)[keyof typeof POLICIES];

  constructor(purpose: keyof typeof POLICIES) {
    this.policy = POLICIES[purpose];
  }

  readonly open: OpenSnapshot = (api, request) => {
    const kept = this.snapshotFor(api, request);
    kept.holders++;
    this.keep(request.id, kept);
    return { program: kept.program, release: () => letGo(kept) };
  };

  noteChangeOnDisk(file: string): void {
    for (const { changedOnDisk } of this.latest.values()) changedOnDisk.add(file);
  }

  fileNames(): string[] {
    return [...this.latest.values()].flatMap(({ program }) => program.getSourceFileNames());
  }

  private snapshotFor(api: API, request: ProgramRequest): Kept {
    const { id, plan, contents, disk } = request;
    const state = { planKey: JSON.stringify(plan), contents, changedOnDisk: new Set<string>(), holders: 0 };
    const base = this.latest.get(id);
    if (base?.planKey !== state.planKey) return { ...state, ...this.policy.create(api, request) };
    const changed = changedSince(base, contents);
    if (changed.length === 0) return base;
    // A layer lies over those before it, so a file that is back to its text on disk needs an entry too.
    const texts = changed.map(file => [file, contents.get(file) ?? disk.source(file)?.text ?? ''] as const);
    const snapshot = base.snapshot.update({
      fileSystem: createFileSystemLayer(texts),
      fileNotifications: { changed },
      ensurePrograms: true,
    });
    if (snapshot === base.snapshot) return Object.assign(base, { contents });
    const program = snapshot.getProgram(base.program.getProject().id);
    if (!program) throw new Error(`The compiler has lost the program of ${id}.`);
    return { ...state, snapshot, program };
  }

  private keep(id: string, kept: Kept): void {
    kept.holders++;
    this.drop(id);
    this.latest.set(id, kept);
    for (const old of [...this.latest.keys()].slice(0, -this.policy.mostKept)) this.drop(old);
  }

  private drop(id: string): void {
    const kept = this.latest.get(id);
    this.latest.delete(id);
    if (kept) letGo(kept);
  }
}

function changedSince(base: Kept, contents: ReadonlyMap<string, string>): string[] {
  const differs = (file: string): boolean => base.contents.get(file) !== contents.get(file);
  const replaced = [...base.contents.keys(), ...contents.keys()].filter(differs);
  const saved = [...base.changedOnDisk].filter(file => !contents.has(file));
  return unique([...replaced, ...saved]);
}

function letGo(kept: Kept): void {
  kept.holders--;
  if (kept.holders === 0) kept.snapshot.dispose();
}
