import chalk from 'chalk';
import type { CheckResult, Finding } from '../results.js';
import {
  commandFor,
  countBy,
  labelOf,
  markedSpanOf,
  placeOf,
  plural,
  printable,
  problemOf,
  summaryOf,
} from './text.js';

const MOST_FIXED_LISTED = 10;

export function formatPretty(result: CheckResult): string {
  const { findings, summary, baseline } = result;
  const repairs = countBy(
    findings.flatMap(({ repair }) => (repair ? [commandFor(repair)] : [])),
    command => command,
  ).map(([command, count]) => `  ${chalk.cyan(command)} can repair ${plural(count, 'finding')}.`);
  const fixed = (baseline?.fixed ?? [])
    .slice(0, MOST_FIXED_LISTED)
    .map(entry => chalk.dim(`  fixed: ${placeOf(entry)} ${printable(entry.rule)}`));
  const colour =
    summary.errors > 0
      ? chalk.red
      : summary.warnings > 0 || result.notices.some(({ kind }) => kind !== 'baseline')
        ? chalk.yellow
        : chalk.green;
  return `${[...findings.map(formatFinding), colour.bold(summaryOf(result)), ...fixed, ...repairs].join('\n')}\n`;
}

function formatFinding(finding: Finding): string {
  const { severity, rule, related, repair, help } = finding;
  const colour = severity === 'error' ? chalk.red : chalk.yellow;
  return [
    `${chalk.bold(placeOf(finding))}  ${colour.bold(labelOf(severity))}  ${chalk.dim(printable(rule))}`,
    `  ${printable(problemOf(finding))}`,
    '',
    ...codeFrame(finding, colour),
    '',
    ...related.map(place => `  ${chalk.dim(placeOf(place))}  ${printable(place.message)}`),
    ...(help ? [`  ${chalk.bold('help:')} ${printable(help)}`] : []),
    ...(repair ? [`  ${chalk.bold('repair:')} ${chalk.cyan(commandFor(repair))}`] : []),
    '',
  ].join('\n');
}

function codeFrame(finding: Finding, colour: (text: string) => string): string[] {
  const { line: first, lines } = finding.excerpt;
  const { row, start, end } = markedSpanOf(finding);
  const width = String(first + lines.length).length;
  const shown = (text: string): string => printable(text.replaceAll('\t', '    '));
  return lines.flatMap((text, index) => {
    const source = `  ${chalk.dim(`${String(first + index).padStart(width)} │`)} ${shown(text)}`.trimEnd();
    const marker =
      ' '.repeat(shown(text.slice(0, start)).length) +
      colour('^'.repeat(Math.max(1, shown(text.slice(start, end)).length)));
    return index === row ? [source, `  ${chalk.dim(`${' '.repeat(width)} │`)} ${marker}`] : text === '' ? [] : [source];
  });
}
