import fs from 'node:fs';
import { Command } from 'commander';
import type { CheckOptions, CommonOptions, MigrateOptions } from '../options.js';
import type { RewriteFormat } from '../report/index.js';
import { type Codemod, CODEMODS } from '../results.js';
import { AwaitfulError } from '../support/errors.js';
import { didYouMean } from '../support/spelling.js';
import { VERSION } from '../version.js';
import { checkCommand, mergeCommand, type ReportFlags, rewriteCommand, watchCommand } from './commands.js';
import { collectGarbageSooner } from './engine-flags.js';
import {
  type Flags,
  fromPreCommit,
  parseShard,
  withCommonOptions,
  withPaths,
  withReportOptions,
  withRewriteOptions,
} from './flags.js';

type CheckFlags = Flags<CheckOptions & ReportFlags & { watch?: boolean; preCommit?: boolean }>;
type FixFlags = Flags<CommonOptions & { format: RewriteFormat }>;
type MigrateFlags = Flags<Partial<MigrateOptions> & { format: RewriteFormat }>;

/** `entryPoint` is the file that was run, which a hook can run again. */
export function buildProgram(entryPoint: string): Command {
  const program = new Command('awaitful')
    .description('Finds async bugs in TypeScript and JavaScript, and rewrites them away.')
    .version(VERSION)
    .exitOverride();
  addExamples(program, [
    explained('awaitful', 'check the current folder'),
    explained('awaitful fix --dry-run', 'show the repairs as a diff'),
    explained('awaitful migrate all src', 'convert whole call chains'),
    explained('awaitful init --hook', 'check every commit'),
  ]);
  addCheck(program);
  addFix(program);
  addMigrate(program);
  addRules(program);
  addExplain(program);
  addInit(program, entryPoint);
  addMerge(program);
  addLsp(program);
  return program;
}

function addCheck(program: Command): void {
  const command = program.command('check', { isDefault: true }).description('report findings (the default command)');
  withReportOptions(withCommonOptions(command))
    .option('--staged', "judge git's index: the staged files, and what they cause elsewhere")
    .option('--since <ref>', 'the same for what has changed since a ref')
    .option('--pre-commit', 'take the paths for the changed files that pre-commit names')
    .option('--baseline <file>', 'report only what this baseline lacks')
    .option('--update-baseline', "record today's findings in the baseline")
    .option('--no-cache', 'neither read nor write the cache')
    .option('--shard <i/n>', 'check one of n parts of the files', parseShard)
    .option('--watch', 'check again after each change')
    .action(async (paths: string[], flags: CheckFlags) => {
      requireNoMistypedCommand(program, paths[0]);
      const run = flags.watch ? watchCommand : checkCommand;
      await run({ ...withPaths(paths, flags), ...(flags.preCommit && fromPreCommit(paths)) });
    });
  addExamples(command, [
    'awaitful check src --preset strict',
    'awaitful check --since origin/main --format github',
    'awaitful check --update-baseline',
  ]);
}

function addFix(program: Command): void {
  const command = program.command('fix').description('apply the repairs that stay inside one function');
  withRewriteOptions(withCommonOptions(command));
  command.action((paths: string[], flags: FixFlags) => rewriteCommand(withPaths(paths, flags)));
  addExamples(command, ['awaitful fix src --rule floating-promise', 'awaitful fix --dry-run > repairs.patch']);
}

function addMigrate(program: Command): void {
  const command = program
    .command('migrate')
    .description('run a codemod across the call graph')
    .argument('<codemod>', CODEMODS.join(', '));
  withRewriteOptions(withCommonOptions(command))
    .option('--function <file#name>', 'start at this function; Class.method for a method')
    .option('--allow-public-api', "let a published package's exports turn async")
    .action((codemod: Codemod, paths: string[], flags: MigrateFlags) =>
      rewriteCommand({ ...withPaths(paths, flags), codemod }),
    );
  addExamples(command, [
    'awaitful migrate all',
    'awaitful migrate all --verify "npm test"',
    'awaitful migrate propagate --function src/roles.ts#isAdmin',
    'awaitful migrate unblock --dry-run --format html > plan.html',
  ]);
}

function addRules(program: Command): void {
  const command = program.command('rules').description('list the rules');
  command.action(async () => {
    const { formatRuleList } = await import('../report/pretty-rules.js');
    process.stdout.write(formatRuleList());
  });
}

function addExplain(program: Command): void {
  const command = program.command('explain').description('show a rule with a wrong and a right example');
  command.argument('<rule>').action(async (rule: string) => {
    const { formatExplanation } = await import('../report/pretty-rules.js');
    process.stdout.write(formatExplanation(rule));
  });
}

function addInit(program: Command, entryPoint: string): void {
  const command = program.command('init').description('write a config');
  command.option('--hook', 'also install the pre-commit hook').action(async ({ hook }: { hook?: boolean }) => {
    const { init } = await import('../run/init.js');
    console.log(init(hook ? entryPoint : undefined).join('\n'));
  });
}

function addMerge(program: Command): void {
  const command = program.command('merge').description("join shards' JSON reports into one").argument('<reports...>');
  withReportOptions(command).action(mergeCommand);
  addExamples(command, ['awaitful merge shard-*.json --format sarif']);
}

function addLsp(program: Command): void {
  const command = program.command('lsp').description('run the language server for an editor');
  command.option('--stdio', 'talk on stdin and stdout, as it does anyway').action(async () => {
    const { serve } = await import('../editors/lsp/server.js');
    collectGarbageSooner();
    serve();
  });
}

/** A first word that is no path would otherwise be reported as a missing file. */
function requireNoMistypedCommand(program: Command, word: string | undefined): void {
  if (word === undefined || word !== process.argv[2]) return;
  if (!/^[a-z]+$/.test(word) || fs.existsSync(word)) return;
  const commands = program.commands.map(command => command.name());
  const suggestion = didYouMean(word, commands);
  if (suggestion) throw new AwaitfulError(`No such command, file or folder: ${word}.${suggestion}`);
}

function addExamples(command: Command, examples: readonly string[]): void {
  command.addHelpText('after', ['\nExamples:', ...examples].join('\n  '));
}

function explained(example: string, meaning: string): string {
  return example.padEnd(28) + meaning;
}
