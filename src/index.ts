import type { CheckOptions, FixOptions, MigrateOptions } from './options.js';
import type { CheckResult, RewriteResult } from './results.js';

export type { CheckOptions, CommonOptions, FixOptions, MigrateOptions, Progress } from './options.js';
export type * from './results.js';
export { AwaitfulError, CommandError } from './support/errors.js';

// Each command loads only its own code, so that small runs start fast.

/** Reports findings. Rejects with an `AwaitfulError` on bad input; a file that cannot be analysed gives a notice. */
export async function check(options: CheckOptions = {}): Promise<CheckResult> {
  const { runCheck } = await import('./run/check.js');
  return runCheck(options);
}

/** Applies the repairs that stay inside one function. */
export async function fix(options: FixOptions = {}): Promise<RewriteResult> {
  const { runRewrite } = await import('./run/rewrite.js');
  return runRewrite('fix', options);
}

/** Runs a codemod across the call graph. */
export async function migrate(options: MigrateOptions): Promise<RewriteResult> {
  const { runMigration } = await import('./run/rewrite.js');
  return runMigration(options);
}
