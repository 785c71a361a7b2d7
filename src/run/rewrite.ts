import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Codebase } from '../analysis/codebase.js';
import { rewriteInMemory } from '../codemods/apply/rounds.js';
import type { FixOptions, MigrateOptions } from '../options.js';
import { type Codemod, CODEMODS, type Notice, type RewriteResult } from '../results.js';
import { unresolvedImportsIn } from '../analysis/references/unresolved-imports.js';
import { groupByProject } from '../rules/engine/analyse.js';
import { type Levels, resolveLevels } from '../rules/engine/levels.js';
import { RULES } from '../rules/index.js';
import type { Config } from '../workspace/config.js';
import { encode } from '../workspace/files/encoding.js';
import { AwaitfulError } from '../support/errors.js';
import { didYouMean } from '../support/spelling.js';
import { Workspace } from '../workspace/workspace.js';
import { hasJournal, type Replacement, replaceFiles } from '../workspace/files/writer.js';
import { diffsOf } from './diff.js';
import { assemble, unresolvedNotice } from './file-result.js';
import { openWorkspace } from './recovery.js';
import { withCodebase } from './session.js';

export async function runMigration(options: MigrateOptions): Promise<RewriteResult> {
  const { codemod } = options;
  if (!CODEMODS.includes(codemod)) {
    const hint = didYouMean(String(codemod), CODEMODS) || ` There are: ${CODEMODS.join(', ')}.`;
    throw new AwaitfulError(`Unknown codemod "${codemod}".${hint}`);
  }
  return await runRewrite(codemod, options);
}

export async function runRewrite(
  command: 'fix' | Codemod,
  options: FixOptions & Partial<MigrateOptions>,
): Promise<RewriteResult> {
  const dryRun = options.dryRun ?? false;
  const { workspace, notices: recovered } = dryRun
    ? { workspace: new Workspace(options), notices: [] }
    : openWorkspace(options);
  requireNoJournal(workspace);
  const levels = resolveLevels(workspace.config, options);
  const hazards = hazardsOf(workspace.config);

  const { contents, chains, skipped, notices } = await withCodebase(workspace, codebase => {
    const files = workspace.targets.filter(file => codebase.projects.isSource(file));
    const rewritten = rewriteInMemory(codebase, {
      command,
      files,
      levels,
      hazards,
      function: options.function,
      allowPublicApi: options.allowPublicApi ?? false,
      unsafe: options.unsafe ?? false,
      onStage: stage => options.onProgress?.({ stage }),
    });
    if (rewritten.notices.length > 0) return rewritten;
    return { ...rewritten, notices: unresolvedNoticesFor(codebase, files) };
  });

  const replacements = replacementsOf(workspace, contents);
  if (!dryRun && replacements.length > 0) await withoutInterruption(() => replaceFiles(workspace.root, replacements));
  return {
    version: 1,
    dryRun,
    changedFiles: replacements.map(({ file }) => workspace.display(file)),
    chains,
    skipped,
    notices: assemble([], [...recovered, ...notices], 0).notices,
    diffs: dryRun ? diffsOf(workspace, replacements) : [],
  };
}

function requireNoJournal({ root }: Workspace): void {
  if (!hasJournal(root)) return;
  const advice = 'Run "awaitful check" when it has ended.';
  throw new AwaitfulError(`Another run is writing to this workspace, or was killed while it did. ${advice}`);
}

/** A rewrite must cause no error of any rule, whichever rules were asked for. */
function hazardsOf(config: Config): Levels {
  const errorRules = RULES.filter(({ id, level }) => level === 'error' || config.settings.rules?.[id] === 'error');
  return resolveLevels({ ...config, settings: {} }, { rules: errorRules.map(({ id }) => id) });
}

function unresolvedNoticesFor(codebase: Codebase, files: readonly string[]): Notice[] {
  const notices = [...groupByProject(codebase, files)].flatMap(([project, own]) => {
    const facts = codebase.factsOf(project);
    const sources = own.flatMap(file => codebase.sourceFile(file) ?? []);
    return facts.questions.map(sources, source =>
      unresolvedNotice(codebase.workspace.display(source.fileName), unresolvedImportsIn(facts, source)),
    );
  });
  return notices.filter(({ modules }) => modules?.length);
}

function replacementsOf({ disk }: Workspace, contents: ReadonlyMap<string, Buffer>): Replacement[] {
  return [...contents].flatMap(([file, after]) => {
    const source = disk.source(file);
    return source ? [{ file, before: encode(source.text, source.encoding), after }] : [];
  });
}

const INTERRUPTIONS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * With a listener in place a signal waits for synchronous work to end. The run is then as good as over, and goes on to
 * report.
 */
async function withoutInterruption(work: () => void): Promise<void> {
  const ignore = (): void => {};
  for (const signal of INTERRUPTIONS) process.on(signal, ignore);
  try {
    work();
    await nextTurn();
  } finally {
    for (const signal of INTERRUPTIONS) process.off(signal, ignore);
  }
}
