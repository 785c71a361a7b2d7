import { type Command, InvalidArgumentError, Option } from 'commander';
import type { CheckOptions, CommonOptions } from '../options.js';
import { CHECK_FORMATS, REWRITE_FORMATS } from '../report/index.js';
import type { Shard } from '../results.js';
import { statOf } from '../workspace/files/disk.js';

// The flags that several commands share, and how values are read.

export type Flags<Options> = Options & { readonly rule?: string[] };

export function withCommonOptions(command: Command): Command {
  return command
    .argument('[paths...]', 'files, folders or globs (default: .)')
    .option('-p, --project <tsconfig>', 'use this project for all files')
    .addOption(new Option('--preset <name>', 'which rules run').choices(['recommended', 'strict']))
    .option('--rule <id>', 'run only this rule (repeatable)', (id: string, earlier: string[] = []) => [...earlier, id]);
}

export function withReportOptions(command: Command): Command {
  return command
    .addOption(new Option('--format <name>', 'how to report').choices(Object.keys(CHECK_FORMATS)).default('pretty'))
    .option('--max-warnings <n>', 'exit with 1 if there are more warnings', parseLimit)
    .option('--quiet', 'show errors only');
}

export function withRewriteOptions(command: Command): Command {
  return command
    .addOption(new Option('--format <name>', 'how to report').choices(Object.keys(REWRITE_FORMATS)).default('pretty'))
    .option('--unsafe', 'also make the changes that may hang, or alter what the author meant')
    .option('--dry-run', 'write nothing, and print a diff that git apply accepts')
    .option('--verify <command>', 'keep only the changes with which this command still passes');
}

export function withPaths<Options>(paths: readonly string[], flags: Flags<Options>): Options & CommonOptions {
  return { ...flags, paths, rules: flags.rule };
}

/** pre-commit puts the files after the hook's own `args`, where a folder limits the check. */
export function fromPreCommit(paths: readonly string[]): CheckOptions {
  return {
    paths: paths.filter(path => statOf(path)?.isDirectory()),
    changed: paths.filter(path => statOf(path)?.isFile()),
    since: process.env.PRE_COMMIT_FROM_REF || undefined,
  };
}

function parseLimit(text: string): number {
  if (!/^(?:\d+|-1)$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function parseShard(text: string): Shard {
  const [, index, count] = /^(\d+)\/(\d+)$/.exec(text) ?? [];
  if (!index || !count) throw new InvalidArgumentError('It must look like 2/4.');
  return { index: Number(index), count: Number(count) };
}
