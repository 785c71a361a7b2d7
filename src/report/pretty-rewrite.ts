import chalk from 'chalk';
import type { Chain, RewriteResult, Skipped } from '../results.js';
import { changeOf, treeOf } from './chain-tree.js';
import { rewriteSummaryOf } from './summary.js';
import { outputLine, placeOf, printable, printableCode } from './text.js';

export function formatPrettyRewrite(result: RewriteResult): string {
  const blocks = [...result.chains.map(formatChain), ...result.skipped.map(formatSkipped)];
  const summary = `${chalk.bold(rewriteSummaryOf(result))}\n`;
  return blocks.length === 0 ? summary : `${blocks.join('\n')}\n\n${summary}`;
}

function formatChain(chain: Chain): string {
  const tree = treeOf(chain.links).map(
    ({ link, depth }) =>
      `  ${'  '.repeat(depth)}└ ${printable(link.name)}: ${changeOf(link)}  ${chalk.dim(placeOf(link))}`,
  );
  return [`${chalk.green('changed')}  ${chalk.bold(placeOf(chain))}  ${chalk.dim(chain.cause)}`, ...tree].join('\n');
}

function formatSkipped(skipped: Skipped): string {
  const path = skipped.path.length > 1 ? skipped.path : [];
  const cause = skipped.unsafe ? `${skipped.cause} (unsafe)` : skipped.cause;
  return [
    `${chalk.yellow('skipped')}  ${chalk.bold(placeOf(skipped))}  ${chalk.dim(cause)}`,
    ...path.map(entry => `  → ${printable(entry.name)}  ${chalk.dim(placeOf(entry))}`),
    `  ${chalk.bold('why:')} ${printable(skipped.reason)}.`,
    ...(skipped.output ?? []).map(outputLine),
    `  ${chalk.bold('help:')} ${printable(skipped.advice)}`,
  ].join('\n');
}

/** For a terminal. Anywhere else the patch goes out byte for byte. */
export function formatPrettyDiffs({ diffs }: RewriteResult): string {
  const lines = diffs.flatMap(({ diff }) => diff.split(/\r?\n/));
  return lines.map(line => `${colourOf(line)(printableCode(line))}\n`).join('');
}

const FILE_HEADER = /^(?:---|\+\+\+) "?[ab]\//;

function colourOf(line: string): (text: string) => string {
  if (FILE_HEADER.test(line)) return chalk.bold;
  if (line.startsWith('@@')) return chalk.cyan;
  if (line.startsWith('+')) return chalk.green;
  if (line.startsWith('-')) return chalk.red;
  return String;
}
