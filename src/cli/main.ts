import fs from 'node:fs';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import type { CheckOptions, CommonOptions, MigrateOptions } from '../options.js';
import { CHECK_FORMATS, REWRITE_FORMATS, type RewriteFormat } from '../report/index.js';
import { CODEMODS, type Codemod, type Shard } from '../results.js';
import { VERSION } from '../version.js';
import { AwaitfulError } from '../support/errors.js';
import { didYouMean } from '../support/spelling.js';
import { checkCommand, mergeCommand, type ReportFlags, rewriteCommand, watchCommand } from './commands.js';
import { EXIT, guardStreams, reportFailure } from './terminal.js';

type Flags<Options> = Options & { readonly rule?: string[] };

/** `entryPoint` is the file that was run, which a hook can run again. */
export async function main(args: readonly string[], entryPoint: string): Promise<void> {
  guardStreams();
  // chalk reads FORCE_COLOR but not NO_COLOR.
  if (process.env.NO_COLOR && process.env.FORCE_COLOR === undefined) process.env.FORCE_COLOR = '0';
  try {
    await buildProgram(entryPoint).parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) reportFailure(error);
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? EXIT.ok : EXIT.failure;
  }
}

function buildProgram(entryPoint: string): Command {
  const program = new Command('awaitful')
    .description('Finds async bugs in TypeScript and JavaScript, and rewrites them away.')
    .version(VERSION)
    .exitOverride()
    .addHelpText(
      'after',
      examples(
        ['awaitful', 'check the current folder'],
        ['awaitful fix --dry-run', 'show the repairs as a diff'],
        ['awaitful migrate all src', 'convert whole call chains'],
        ['awaitful init --hook', 'check every commit'],
      ),
    );

  withReportOptions(
    withCommonOptions(
      program.command('check', { isDefault: true }).description('report findings (the default command)'),
    ),
  )
    .option('--staged', "judge git's index: the staged files, and what they cause elsewhere")
    .option('--since <ref>', 'the same for what has changed since a ref')
    .option('--baseline <file>', 'report only what this baseline lacks')
    .option('--update-baseline', "record today's findings in the baseline")
    .option('--no-cache', 'neither read nor write the cache')
    .option('--shard <i/n>', 'check one of n parts of the files', parseShard)
    .option('--watch', 'check again after each change')
    .addHelpText(
      'after',
      examples(
        ['awaitful check src --preset strict', ''],
        ['awaitful check --since origin/main --format github', ''],
        ['awaitful check --update-baseline', ''],
      ),
    )
    .action(async (paths: string[], flags: Flags<CheckOptions & ReportFlags & { watch?: boolean }>) => {
      requireNoMistypedCommand(program, paths[0]);
      await (flags.watch ? watchCommand : checkCommand)(withPaths(paths, flags));
    });

  withRewriteOptions(
    withCommonOptions(program.command('fix').description('apply the repairs that stay inside one function')),
  )
    .addHelpText(
      'after',
      examples(['awaitful fix src --rule floating-promise', ''], ['awaitful fix --dry-run > repairs.patch', '']),
    )
    .action((paths: string[], flags: Flags<CommonOptions & { format: RewriteFormat }>) =>
      rewriteCommand(withPaths(paths, flags)),
    );

  withRewriteOptions(
    withCommonOptions(
      program
        .command('migrate')
        .description('run a codemod across the call graph')
        .argument('<codemod>', CODEMODS.join(', ')),
    ),
  )
    .option('--function <file#name>', 'start at this function; Class.method for a method')
    .option('--allow-public-api', "let a published package's exports turn async")
    .addHelpText(
      'after',
      examples(
        ['awaitful migrate all', ''],
        ['awaitful migrate propagate --function src/roles.ts#isAdmin', ''],
        ['awaitful migrate unblock --dry-run --format html > plan.html', ''],
      ),
    )
    .action((codemod: Codemod, paths: string[], flags: Flags<Partial<MigrateOptions> & { format: RewriteFormat }>) =>
      rewriteCommand({ ...withPaths(paths, flags), codemod }),
    );

  program
    .command('rules')
    .description('list the rules')
    .action(async () => {
      process.stdout.write((await import('../report/pretty-rules.js')).formatRuleList());
    });

  program
    .command('explain')
    .description('show a rule with a wrong and a right example')
    .argument('<rule>')
    .action(async (rule: string) => {
      process.stdout.write((await import('../report/pretty-rules.js')).formatExplanation(rule));
    });

  program
    .command('init')
    .description('write a config')
    .option('--hook', 'also install the pre-commit hook')
    .action(async ({ hook }: { hook?: boolean }) => {
      console.log((await import('../run/init.js')).init(hook ? entryPoint : undefined).join('\n'));
    });

  withReportOptions(program.command('merge').description("join shards' JSON reports into one").argument('<reports...>'))
    .addHelpText('after', examples(['awaitful merge shard-*.json --format sarif', '']))
    .action(mergeCommand);
  return program;
}

function withCommonOptions(command: Command): Command {
  return command
    .argument('[paths...]', 'files, folders or globs (default: .)')
    .option('-p, --project <tsconfig>', 'use this project for all files')
    .addOption(new Option('--preset <name>', 'which rules run').choices(['recommended', 'strict']))
    .option('--rule <id>', 'run only this rule (repeatable)', (id: string, earlier: string[] = []) => [...earlier, id]);
}

function withReportOptions(command: Command): Command {
  return command
    .addOption(new Option('--format <name>', 'how to report').choices(Object.keys(CHECK_FORMATS)).default('pretty'))
    .option('--max-warnings <n>', 'exit with 1 if there are more warnings', parseLimit)
    .option('--quiet', 'show errors only');
}

function withRewriteOptions(command: Command): Command {
  return command
    .addOption(new Option('--format <name>', 'how to report').choices(Object.keys(REWRITE_FORMATS)).default('pretty'))
    .option('--dry-run', 'write nothing, and print a diff that git apply accepts');
}

function withPaths<Options>(paths: readonly string[], flags: Flags<Options>): Options & CommonOptions {
  return { ...flags, paths, rules: flags.rule };
}

/** A first word that is no path would otherwise be reported as a missing file. */
function requireNoMistypedCommand(program: Command, word: string | undefined): void {
  const suggestion =
    word !== undefined && /^[a-z]+$/.test(word) && process.argv[2] === word && !fs.existsSync(word)
      ? didYouMean(
          word,
          program.commands.map(command => command.name()),
        )
      : '';
  if (suggestion) throw new AwaitfulError(`No such command, file or folder: ${word}.${suggestion}`);
}

function parseLimit(text: string): number {
  if (!/^(?:\d+|-1)$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function parseShard(text: string): Shard {
  const [, index, count] = /^(\d+)\/(\d+)$/.exec(text) ?? [];
  if (!index || !count) throw new InvalidArgumentError('It must look like 2/4.');
  return { index: Number(index), count: Number(count) };
}

function examples(...lines: readonly (readonly [command: string, meaning: string])[]): string {
  return `\nExamples:\n${lines.map(([command, meaning]) => `  ${command.padEnd(28)}${meaning}`.trimEnd()).join('\n')}`;
}
