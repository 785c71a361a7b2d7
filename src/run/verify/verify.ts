import type { FixOptions } from '../../options.js';
import { AwaitfulError } from '../../support/errors.js';
import { replaceFiles, requireUnchanged } from '../../workspace/files/writer.js';
import type { Workspace } from '../../workspace/workspace.js';
import { withInterruptionsCaught } from '../interruptions.js';
import { bisect, type Bisected, type Candidate, type Replan } from './bisect.js';
import { Judge } from './judge.js';

export function requireSoundVerify({ verify, dryRun }: FixOptions): void {
  if (verify === undefined) return;
  if (typeof verify !== 'string' || verify.trim() === '' || verify.includes('\0')) {
    throw new AwaitfulError('--verify takes a command, such as --verify "npm test".');
  }
  if (dryRun) throw new AwaitfulError('--verify runs its command on the changed files, and --dry-run changes none.');
  if (verify.startsWith('-')) throw new AwaitfulError(`--verify takes a command, and "${verify}" is an option.`);
}

/** With `verify`, runs the command on the code as it is, and stops if that fails. */
export async function judgeFor(workspace: Workspace, { verify, onProgress }: FixOptions): Promise<Judge | undefined> {
  if (verify === undefined) return undefined;
  const judge = new Judge(workspace, verify, message => onProgress?.({ stage: 'verify', message }));
  await judge.requirePassBefore();
  return judge;
}

/** Writes the chains with which the command passes. */
export async function writeVerified(root: string, judge: Judge, all: Candidate, replan: Replan): Promise<Bisected> {
  const label = all.chains.length === 1 ? 'with the change' : `with all ${all.chains.length} changes`;
  const outcome = await judge.run(all.replacements, label, { final: true });
  if (!outcome.failure) return { kept: all, dropped: [] };

  const bisected = await bisect(judge, all, outcome, admits => {
    // Chains are known by their lines, which an edit would move.
    for (const replacement of all.replacements) requireUnchanged(root, replacement);
    return replan(admits);
  });
  await withInterruptionsCaught(() => replaceFiles(root, bisected.kept.replacements));
  return bisected;
}
