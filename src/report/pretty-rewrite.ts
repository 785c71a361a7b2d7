import chalk from 'chalk';
import type { Chain, RewriteResult, Skipped } from '../results.js';
import { changeOf, rewriteSummaryOf, treeOf } from './chain-tree.js';
import { placeOf, printable } from './text.js';

export function formatPrettyRewrite(result: RewriteResult): string {
  const blocks = [...result.chains.map(formatChain), ...result.skipped.map(formatSkipped)];
  return `${[...blocks, ...(blocks.length > 0 ? [''] : []), chalk.bold(rewriteSummaryOf(result))].join('\n')}\n`;
}

function formatChain(chain: Chain): string {
  const tree = treeOf(chain.links).map(
    ({ link, depth }) =>
      `  ${'  '.repeat(depth)}└ ${printable(link.name)}: ${changeOf(link)}  ${chalk.dim(placeOf(link))}`,
  );
  return [`${chalk.green('changed')}  ${chalk.bold(placeOf(chain))}  ${chalk.dim(chain.cause)}`, ...tree].join('\n');
}

function formatSkipped(skipped: Skipped): string {
  return [
    `${chalk.yellow('skipped')}  ${chalk.bold(placeOf(skipped))}  ${chalk.dim(skipped.cause)}`,
    ...(skipped.path.length > 1
      ? skipped.path.map(entry => `  → ${printable(entry.name)}  ${chalk.dim(placeOf(entry))}`)
      : []),
    `  ${chalk.bold('why:')} ${printable(skipped.reason)}.`,
    `  ${chalk.bold('help:')} ${printable(skipped.advice)}`,
  ].join('\n');
}

/** For a terminal. Anywhere else the patch goes out byte for byte. */
export function formatPrettyDiffs({ diffs }: RewriteResult): string {
  const colourOf = (line: string): ((text: string) => string) =>
    /^(?:---|\+\+\+) "?[ab]\//.test(line)
      ? chalk.bold
      : line.startsWith('@@')
        ? chalk.cyan
        : line.startsWith('+')
          ? chalk.green
          : line.startsWith('-')
            ? chalk.red
            : String;
  return diffs
    .flatMap(({ diff }) => diff.split(/\r?\n/))
    .map(line => `${colourOf(line)(printable(line.replaceAll('\t', '    ')))}\n`)
    .join('');
}
