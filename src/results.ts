// What a run gives back. These types are the JSON formats too: fields may be added, and none may change.

export type Severity = 'error' | 'warn';

export const CODEMODS = [
  'propagate',
  'callbacks',
  'unblock',
  'signals',
  'then-to-await',
  'callback-to-await',
  'all',
] as const;
export type Codemod = (typeof CODEMODS)[number];

/** Lines and columns count from 1, columns in UTF-16 units. Files are relative to the working directory, with `/`. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface RelatedLocation extends Location {
  readonly message: string;
}

export interface Finding extends Location {
  readonly rule: string;
  readonly severity: Severity;
  readonly endLine: number;
  readonly endColumn: number;
  /** What goes wrong at run time, and what to do. */
  readonly message: string;
  /** The end of `message` that says what to do. */
  readonly help: string;
  readonly related: readonly RelatedLocation[];
  /** What this finding has in common with others of its rule: the same blocking call, or the same callee. */
  readonly cause?: RelatedLocation;
  /** `fix`, or the codemod that repairs it. */
  readonly repair: 'fix' | Codemod | null;
  /** With a repair: whether it is safe, so that `fix` or `migrate all` starts from it without `--unsafe`. */
  readonly safe?: boolean;
  /** Why it is not. */
  readonly caveat?: string;
  /** Identifies the finding within its file, whatever its line and formatting. Copies of the same code share one. */
  readonly fingerprint: string;
  /** What a baseline may know it by, if its rule has taken findings over from another. */
  readonly formerly?: { readonly rule: string; readonly fingerprint: string };
  /** The source around it, as it was checked. */
  readonly excerpt: { readonly line: number; readonly lines: readonly string[]; readonly column: number };
}

export interface Notice {
  readonly file: string;
  readonly line?: number;
  readonly message: string;
  /** `not-analysed` makes the command exit with 2. */
  readonly kind: 'not-analysed' | 'unresolved-imports' | 'unread-files' | 'not-generated' | 'baseline' | 'recovered';
  /** The imports that could not be resolved. */
  readonly modules?: readonly string[];
}

export interface BaselineEntry {
  /** Its file no longer exists. */
  readonly isGone?: true;
  readonly file: string;
  readonly rule: string;
  readonly fingerprint: string;
}

export interface CheckResult {
  readonly version: 1;
  readonly findings: readonly Finding[];
  readonly notices: readonly Notice[];
  readonly summary: { readonly files: number; readonly errors: number; readonly warnings: number };
  /** With a baseline: how many findings it hid, and its entries that no longer occur. */
  readonly baseline?: { readonly known: number; readonly fixed: readonly BaselineEntry[] };
  /** `renamed` holds the findings that entries of deleted files hid. Other shards may have used those entries too. */
  readonly shard?: Shard & { readonly renamed?: readonly Finding[]; readonly orphans?: readonly BaselineEntry[] };
}

export interface Shard {
  /** Counts from 1. */
  readonly index: number;
  readonly count: number;
}

export interface PathEntry {
  readonly file: string;
  readonly line: number;
  readonly name: string;
}

export interface Skipped {
  readonly file: string;
  readonly line: number;
  /** The rule or codemod that asked for the change. */
  readonly cause: string;
  readonly reason: string;
  /** What a person could do. */
  readonly advice: string;
  /** From where the chain starts to what stops it. */
  readonly path: readonly PathEntry[];
  /** `--unsafe` lifts this reason. */
  readonly unsafe?: true;
  /** For a chain that `verify` dropped: the last lines that the command printed. */
  readonly output?: readonly string[];
}

/** One function or declaration of a chain. */
export interface ChainLink extends PathEntry {
  /** What was done to it. */
  readonly change: string;
  /** The index of the link that forced this one, or -1 for the first. */
  readonly parent: number;
  /** An earlier chain already lists what follows from here. */
  readonly shared?: true;
}

export interface Chain {
  readonly file: string;
  readonly line: number;
  readonly cause: string;
  readonly description: string;
  readonly links: readonly ChainLink[];
  readonly files: readonly string[];
}

/** Lines refer to the files as they were before the run. */
export interface RewriteResult {
  readonly version: 1;
  readonly dryRun: boolean;
  readonly changedFiles: readonly string[];
  readonly chains: readonly Chain[];
  readonly skipped: readonly Skipped[];
  readonly notices: readonly Notice[];
  /** With `dryRun`, a unified diff for each changed file. */
  readonly diffs: readonly FileDiff[];
}

export interface FileDiff {
  readonly file: string;
  /** For reading. */
  readonly diff: string;
  /** For `git apply`, in base64: it holds the file's own bytes, whatever their encoding. */
  readonly patch: string;
}
