import { Codebase } from '../../analysis/codebase.js';
import type { CheckOptions } from '../../options.js';
import type { CheckResult } from '../../results.js';
import { AwaitfulError } from '../../support/errors.js';
import { isConnectionLost, type Lifetime } from '../../workspace/compiler/compiler.js';
import type { Workspace } from '../../workspace/workspace.js';
import { type CheckHost, runCheck } from '../check.js';
import type { FileResult } from '../file-result.js';
import { Residence } from './residence.js';

/**
 * Keeps the compiler between checks, for `--watch`, the language server and the ESLint plugin. All but `check` is
 * synchronous, as ESLint needs it. The compiler starts on first use, and does not keep the process alive.
 */
export class Session {
  private readonly options: CheckOptions;
  private readonly lifetime: Lifetime;
  private readonly unsaved = new Map<string, Buffer>();
  private residence: Residence | undefined;

  constructor(options: CheckOptions, lifetime: Lifetime = 'many-edits') {
    this.options = options;
    this.lifetime = lifetime;
  }

  /** The folders in which a change can matter. */
  get folders(): string[] {
    return this.residence?.record.folders ?? [];
  }

  /** Puts text in the place of a file, which need not exist. `undefined` goes back to the disk. */
  setText(file: string, text: string | undefined): void {
    if (text === undefined) this.unsaved.delete(file);
    else this.unsaved.set(file, Buffer.from(text));
    this.keepIf(residence => residence.follow(file, this.unsaved.get(file)));
  }

  /** Takes in what has changed on disk, and tells whether anything may have. It looks at every file. */
  lookAtDisk(): boolean {
    const before = this.residence?.codebase;
    this.keepIf(residence => residence.followDisk(this.unsaved));
    return before === undefined || this.residence?.codebase !== before;
  }

  /** What `check` would say of a file. Nothing for a file that it leaves out. */
  resultOf(file: string): FileResult | undefined {
    return this.use(residence => residence.resultsOf([file], this.options).get(file));
  }

  /** A whole check of the files on disk. The cache sees to it that only what has been affected is analysed. */
  async check(options: CheckOptions, host: CheckHost): Promise<CheckResult> {
    this.lookAtDisk();
    const run = (): Promise<CheckResult> =>
      runCheck(options, { ...host, withCodebase: (workspace, work) => this.withCodebase(workspace, work) });
    try {
      return await run();
    } catch (error) {
      if (!isConnectionLost(error)) throw error;
    }
    this.close();
    try {
      return await run();
    } catch (error) {
      throw this.explain(error);
    }
  }

  /** Runs `work`, and once more with a new compiler if that one turns out to have died. */
  use<Result>(work: (residence: Residence) => Result): Result {
    try {
      return work(this.open());
    } catch (error) {
      if (!isConnectionLost(error)) throw error;
    }
    this.close();
    try {
      return work(this.open());
    } catch (error) {
      throw this.explain(error);
    }
  }

  /** Stops the compiler. Further use starts another. */
  close(): void {
    this.residence?.compiler.stop();
    this.residence = undefined;
  }

  private open(): Residence {
    if (this.residence?.compiler.hasEnded) this.close();
    this.residence ??= new Residence(this.options, new Map(this.unsaved), this.lifetime);
    return this.residence;
  }

  private async withCodebase<Result>(
    workspace: Workspace,
    work: (codebase: Codebase) => Result | Promise<Result>,
  ): Promise<Result> {
    const residence = this.open();
    const codebase = new Codebase(workspace, residence.connection);
    try {
      return await work(codebase);
    } finally {
      codebase.releaseAll();
      residence.recordReads(workspace);
    }
  }

  private keepIf(canFollow: (residence: Residence) => boolean): void {
    const { residence } = this;
    let isKept = false;
    try {
      isKept = residence !== undefined && !residence.compiler.hasEnded && canFollow(residence);
    } catch (error) {
      if (!isConnectionLost(error)) throw error;
    } finally {
      if (!isKept) this.close();
    }
  }

  private explain(error: unknown): unknown {
    if (!isConnectionLost(error)) return error;
    this.close();
    return new AwaitfulError('The TypeScript compiler process ended twice in a row. Is the machine out of memory?');
  }
}
