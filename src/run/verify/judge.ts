import { AwaitfulError, CommandError } from '../../support/errors.js';
import { type Replacement, TrialWrite } from '../../workspace/files/writer.js';
import type { Workspace } from '../../workspace/workspace.js';
import { withInterruptionsCaught } from '../interruptions.js';
import { type Outcome, runCommand } from './command.js';

/** A run hangs if it takes this many times as long as the first, and a little more for a short command's noise. */
const HANG_FACTOR = 3;
const HANG_MARGIN_MS = 10_000;

/** Runs the user's command on one state of the files after another. Between runs the files are as they were. */
export class Judge {
  readonly command: string;
  readonly report: (message: string) => void;
  private readonly workspace: Workspace;
  private limitMs: number | undefined;
  private runs = 0;

  constructor(workspace: Workspace, command: string, report: (message: string) => void) {
    this.workspace = workspace;
    this.command = command;
    this.report = report;
  }

  /** The first run, which also sets the time that the others may take. */
  async requirePassBefore(): Promise<void> {
    const { failure, output, durationMs } = await this.run([], 'before any change');
    if (failure)
      throw new CommandError(`\`${this.command}\` ${failure} before any change. Nothing was written.`, output);
    this.limitMs = HANG_FACTOR * durationMs + HANG_MARGIN_MS;
  }

  /** A command that passes only once would have every chain dropped. */
  async requirePassAgain(): Promise<void> {
    const { failure, output } = await this.run([], 'without changes again');
    if (!failure) return;
    const problem = `\`${this.command}\` passed at first, and now ${failure} without any change`;
    throw new CommandError(`${problem}, so it cannot judge one. Nothing was written.`, output);
  }

  /** Runs the command with some files replaced, and puts them back, unless it passes and they are `final`. */
  async run(replacements: readonly Replacement[], label: string, { final = false } = {}): Promise<Outcome> {
    this.report(`run ${++this.runs}: \`${this.command}\` ${label}`);
    return await withInterruptionsCaught(async interruption => {
      const { command, limitMs, workspace } = this;
      const trial = new TrialWrite(workspace.root, replacements);
      const outcome = await runCommand({ command, cwd: workspace.cwd, limitMs, interruption }).catch(error => {
        trial.undo();
        throw error;
      });
      if (interruption.aborted) throw stopped(trial, 'Interrupted.');

      const edited = trial.editedFiles();
      if (final && !outcome.failure && trial.isWhole()) trial.keep();
      else if (edited.length > 0) throw stopped(trial, `${edited.join(', ')} changed on disk while the command ran.`);
      else trial.undo();
      this.report(outcome.failure ? `it ${outcome.failure}` : 'it passes');
      return outcome;
    });
  }
}

function stopped(trial: TrialWrite, cause: string): AwaitfulError {
  const warnings = trial.undo();
  const outcome =
    warnings.length > 0 ? 'The other changes were undone.' : 'The changes were undone, and no edit is lost.';
  return new AwaitfulError([cause, ...warnings, outcome].join(' '));
}
