import type { Codebase } from '../analysis/codebase.js';
import { unresolvedImportsIn } from '../analysis/references/unresolved-imports.js';
import { rewriteInMemory, type RewriteRequest, type Rewritten } from '../codemods/apply/rounds.js';
import { pathIn } from '../codemods/plan/named-function.js';
import type { FixOptions, MigrateOptions } from '../options.js';
import { type Codemod, CODEMODS, type Notice, type RewriteResult } from '../results.js';
import { asyncOverride } from '../rules/action-vs-func/async-override.js';
import { asyncVoidCallback } from '../rules/action-vs-func/async-void-callback.js';
import { blockingCall } from '../rules/blocking/blocking-call.js';
import { expiredContext } from '../rules/context/expired-context.js';
import { groupByProject } from '../rules/engine/analyse.js';
import { type Levels, resolveLevels } from '../rules/engine/levels.js';
import { RULES } from '../rules/index.js';
import { uniqueByValue } from '../support/collections.js';
import { AwaitfulError } from '../support/errors.js';
import { didYouMean } from '../support/spelling.js';
import { KeptSnapshots } from '../workspace/compiler/kept-snapshots.js';
import type { Config } from '../workspace/config.js';
import { encode } from '../workspace/files/encoding.js';
import { hasJournal, replaceFiles, type Replacement } from '../workspace/files/writer.js';
import { scriptsIn } from '../workspace/projects/scripts.js';
import { type RewriteScope, Workspace, type WorkspaceRequest } from '../workspace/workspace.js';
import { passedOverNotices, ungeneratedNotices, unreadNotices, unresolvedNotice } from './blind-spots.js';
import { diffsOf } from './diff.js';
import { assemble } from './file-result.js';
import { withInterruptionsCaught } from './interruptions.js';
import { openWorkspace } from './recovery.js';
import { unaffectedBy } from './unaffected.js';
import type { Bisected, Candidate } from './verify/bisect.js';
import { judgeFor, requireSoundVerify, writeVerified } from './verify/verify.js';
import { withCodebase } from './with-codebase.js';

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
  requireSoundVerify(options);
  const dryRun = options.dryRun ?? false;
  const scope = {
    ...options,
    rewrite: { subject: options.function === undefined ? undefined : pathIn(options.function) },
  };
  const { workspace: opened, notices: recovered } = dryRun
    ? { workspace: new Workspace(scope), notices: [] }
    : openWorkspace(scope);
  requireNoJournal(opened);
  const workspace = options.function === undefined ? opened : withScripts(opened, scope);
  const request: Request = {
    command,
    levels: { ...resolveLevels(workspace.config, options), unabridged: unabridgedFor(command, options) },
    hazards: hazardsOf(workspace.config),
    function: options.function,
    allowPublicApi: options.allowPublicApi ?? false,
    unsafe: options.unsafe ?? false,
    onStage: stage => options.onProgress?.({ stage }),
  };
  const judge = await judgeFor(workspace, options);
  const all = await plan(workspace, request);

  const write = async (): Promise<Bisected> => {
    if (dryRun || all.replacements.length === 0) return { kept: all, dropped: [] };
    if (judge)
      return await writeVerified(workspace.root, judge, all, admits =>
        replan(workspace, { ...request, admits }, all.notices),
      );
    // The run is as good as over, and goes on to report even if it is interrupted.
    await withInterruptionsCaught(() => replaceFiles(workspace.root, all.replacements));
    return { kept: all, dropped: [] };
  };
  const { kept, dropped } = await write();
  return {
    version: 1,
    dryRun,
    changedFiles: kept.replacements.map(({ file }) => workspace.display(file)),
    chains: kept.chains,
    skipped: [...all.skipped, ...dropped],
    notices: assemble([], [...recovered, ...all.notices], 0).notices,
    diffs: dryRun ? diffsOf(workspace, kept.replacements) : [],
  };
}

/** The callers of a function that the user has named are followed into Node scripts without an extension too. */
function withScripts(workspace: Workspace, request: WorkspaceRequest & { rewrite: RewriteScope }): Workspace {
  const scripts = scriptsIn(workspace);
  return scripts.size === 0 ? workspace : new Workspace({ ...request, rewrite: { ...request.rewrite, scripts } });
}

type Request = Omit<RewriteRequest, 'files'>;

/** Each plan has a compiler of its own, so that none holds memory while a `verify` command runs. */
async function plan(workspace: Workspace, request: Request): Promise<Rewritten & Candidate> {
  const { open } = new KeptSnapshots('rewriting');
  const rewritten = await withCodebase(workspace, codebase => rewriteTargets(codebase, request), open);
  return { ...rewritten, replacements: replacementsOf(workspace, rewritten.contents) };
}

function rewriteTargets(codebase: Codebase, request: Request): Rewritten {
  const files = codebase.workspace.targets.filter(file => codebase.projects.isSource(file));
  const inMemory = rewriteInMemory(codebase, { ...request, files });
  if (inMemory.notices.length === 0) return { ...inMemory, notices: blindSpotsIn(codebase, files) };
  // A chain that may have a caller in such a file is refused, as it is when the file lies outside the given paths.
  const rest = rewriteInMemory(codebase, { ...request, files: unaffectedBy(codebase, inMemory.notices, files) });
  return { ...rest, notices: [...inMemory.notices, ...rest.notices, ...passedOverNotices(codebase)] };
}

async function replan(workspace: Workspace, request: Request, known: readonly Notice[]): Promise<Candidate> {
  const candidate = await plan(workspace, request);
  const isNew = ({ file, kind }: Notice): boolean => !known.some(old => old.file === file && old.kind === kind);
  const failure = candidate.notices.filter(isNew).find(({ kind }) => kind === 'not-analysed');
  if (failure) throw new AwaitfulError(`${failure.file}: ${failure.message} Nothing was written.`);
  return candidate;
}

function requireNoJournal({ root }: Workspace): void {
  if (!hasJournal(root)) return;
  const advice = 'Run "awaitful check" when it has ended.';
  throw new AwaitfulError(`Another run is writing to this workspace, or was killed while it did. ${advice}`);
}

/** Whoever names a codemod, or asks for more than is safe, wants what only the strict preset shows converted too. */
function unabridgedFor(command: 'fix' | Codemod, { unsafe }: FixOptions): string[] | undefined {
  if (command === 'callbacks') return [asyncVoidCallback.id, asyncOverride.id];
  const wantsAll = command === 'unblock' || (command === 'all' && unsafe);
  return wantsAll ? [blockingCall.id] : undefined;
}

/** A rewrite must cause no error of any rule, whichever rules were asked for. */
export function hazardsOf(config: Config): Levels {
  const errorRules = RULES.filter(({ id, level }) => level === 'error' || config.settings.rules?.[id] === 'error');
  const levels = resolveLevels({ ...config, settings: {} }, { rules: errorRules.map(({ id }) => id) });
  // A new await must not cost a helper its context, even on one of its paths.
  return { ...levels, unabridged: [expiredContext.id] };
}

function blindSpotsIn(codebase: Codebase, files: readonly string[]): Notice[] {
  const { workspace } = codebase;
  const projects = [...groupByProject(codebase, files).keys()];
  return [
    ...unresolvedNoticesFor(codebase, files),
    ...uniqueByValue(projects.flatMap(project => ungeneratedNotices(workspace, project))),
    ...unreadNotices(workspace, workspace.unreadFiles),
    ...passedOverNotices(codebase),
  ];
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

function replacementsOf(workspace: Workspace, contents: ReadonlyMap<string, Buffer>): Replacement[] {
  return [...contents].flatMap(([file, after]) => {
    const source = workspace.disk.source(file);
    return source ? [{ file: workspace.storedAs(file), before: encode(source.text, source.encoding), after }] : [];
  });
}
