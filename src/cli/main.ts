import { CommanderError } from 'commander';
import { tuneEngine } from './engine-flags.js';
import { buildProgram } from './program.js';
import { EXIT, guardStreams, reportFailure } from './terminal.js';

/** `entryPoint` is the file that was run, which a hook can run again. */
export async function main(args: readonly string[], entryPoint: string): Promise<void> {
  guardStreams();
  tuneEngine();
  // chalk reads FORCE_COLOR but not NO_COLOR.
  if (process.env.NO_COLOR && process.env.FORCE_COLOR === undefined) process.env.FORCE_COLOR = '0';
  try {
    await buildProgram(entryPoint).parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) reportFailure(error);
    // commander ends `--help` and `--version` by throwing too.
    const isAnswered = error instanceof CommanderError && error.exitCode === 0;
    process.exitCode = isAnswered ? EXIT.ok : EXIT.failure;
  }
}
