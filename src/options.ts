import type { Codemod, Shard } from './results.js';

export interface Progress {
  /** `check`, `fix`, a codemod's name or `verify`. */
  readonly stage: string;
  /** Files analysed so far, and in all. Those that the cache answers for do not count. */
  readonly done?: number;
  readonly total?: number;
  /** For `verify`: the run of the command that starts, or how one ended. */
  readonly message?: string;
}

export interface CommonOptions {
  /** What paths are relative to, in the options and in the result. The default is the process's. */
  readonly cwd?: string | undefined;
  /** Files, folders or globs. The default is `.`. */
  readonly paths?: readonly string[] | undefined;
  /** A tsconfig to use in place of the one an editor would give each file. */
  readonly project?: string | undefined;
  readonly preset?: 'recommended' | 'strict' | undefined;
  /** Run only these rules. */
  readonly rules?: readonly string[] | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

export interface CheckOptions extends CommonOptions {
  /** Judge git's index: the staged files, and what they cause elsewhere. */
  readonly staged?: boolean | undefined;
  /** The same for all that has changed since the work tree branched off from this ref. */
  readonly since?: string | undefined;
  /** The files that a hook manager names. If all are staged, this is `staged`; else they are judged in full. */
  readonly changed?: readonly string[] | undefined;
  readonly baseline?: string | undefined;
  readonly updateBaseline?: boolean | undefined;
  /** `false` neither reads nor writes the cache. */
  readonly cache?: boolean | undefined;
  readonly shard?: Shard | undefined;
}

export interface FixOptions extends CommonOptions {
  /** Write nothing, and give diffs. */
  readonly dryRun?: boolean | undefined;
  /** Also make the changes that may hang, or alter what the author meant. */
  readonly unsafe?: boolean | undefined;
  /** A shell command, such as `npm test`. Only the chains with which it still passes are kept. */
  readonly verify?: string | undefined;
}

export interface MigrateOptions extends FixOptions {
  readonly codemod: Codemod;
  /** Start at this function: `src/cart.ts#total` or `src/cart.ts#Cart.add`. */
  readonly function?: string | undefined;
  readonly allowPublicApi?: boolean | undefined;
}
