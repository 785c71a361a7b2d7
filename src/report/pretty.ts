import chalk, { type ChalkInstance } from 'chalk';
import type { CheckResult, Finding } from '../results.js';
import { type Group, groupByCause, headingFor, sampleOf } from './causes.js';
import { summaryOf } from './summary.js';
import {
  countBy,
  labelOf,
  markedSpanOf,
  placeOf,
  plural,
  printable,
  printableCode,
  problemOf,
  safeCommandFor,
} from './text.js';

const MOST_FIXED_LISTED = 10;

export function formatPretty(result: CheckResult): string {
  const { findings } = result;
  const summary = colourOf(result).bold(summaryOf(result));
  const lines = [...groupByCause(findings).map(formatGroup), summary, ...fixedLines(result), ...repairLines(findings)];
  return `${lines.join('\n')}\n`;
}

function colourOf({ summary, notices }: CheckResult): ChalkInstance {
  if (summary.errors > 0) return chalk.red;
  const needsAttention = summary.warnings > 0 || notices.some(({ kind }) => kind !== 'baseline');
  return needsAttention ? chalk.yellow : chalk.green;
}

function fixedLines({ baseline }: CheckResult): string[] {
  const listed = baseline?.fixed.slice(0, MOST_FIXED_LISTED) ?? [];
  return listed.map(entry => chalk.dim(`  fixed: ${placeOf(entry)} ${printable(entry.rule)}`));
}

function repairLines(findings: readonly Finding[]): string[] {
  const commands = findings.flatMap(finding => safeCommandFor(finding) ?? []);
  const lines = countBy(commands, String).map(([command, count]) => {
    // A codemod also has to get past every caller, and a check does not look at those.
    const limit = command.includes('migrate') ? ', callers permitting' : '';
    return `  ${chalk.cyan(command)} can repair ${plural(count, 'finding')}${limit}.`;
  });
  const unsafe = findings.filter(({ safe }) => safe === false).length;
  if (unsafe === 0) return lines;
  const subject = plural(unsafe, 'finding has', 'findings have');
  return [...lines, `  ${subject} no safe repair; ${chalk.cyan('--unsafe')} tries anyway.`];
}

function repairLinesOf(finding: Finding): string[] {
  if (finding.caveat) return [`  ${chalk.bold('no safe repair:')} ${printable(finding.caveat)}.`];
  const command = safeCommandFor(finding);
  return command ? [`  ${chalk.bold('repair:')} ${chalk.cyan(command)}`] : [];
}

function formatGroup({ first: finding, others }: Group): string {
  const { severity, rule, related, help } = finding;
  const colour = severity === 'error' ? chalk.red : chalk.yellow;
  return [
    `${chalk.bold(placeOf(finding))}  ${colour.bold(labelOf(severity))}  ${chalk.dim(printable(rule))}`,
    `  ${printable(problemOf(finding))}`,
    '',
    ...codeFrame(finding, colour),
    '',
    ...related.map(place => `  ${chalk.dim(placeOf(place))}  ${printable(place.message)}`),
    ...(help ? [`  ${chalk.bold('help:')} ${printable(help)}`] : []),
    ...repairLinesOf(finding),
    ...otherPlaces(others),
    '',
  ].join('\n');
}

function otherPlaces(others: readonly Finding[]): string[] {
  if (others.length === 0) return [];
  const places = others.map(other => `    ${placeOf(other)}  ${chalk.dim(printable(sampleOf(other)))}`);
  return ['', `  ${chalk.bold(headingFor(others))}`, ...places];
}

function codeFrame(finding: Finding, colour: (text: string) => string): string[] {
  const { line: first, lines } = finding.excerpt;
  const { row, start, end } = markedSpanOf(finding);
  const width = String(first + lines.length).length;
  const margin = (label: string): string => `  ${chalk.dim(`${label.padStart(width)} │`)}`;
  return lines.flatMap((text, index) => {
    const source = `${margin(String(first + index))} ${printableCode(text)}`.trimEnd();
    if (index !== row) return text === '' ? [] : [source];
    const indent = ' '.repeat(printableCode(text.slice(0, start)).length);
    const carets = '^'.repeat(Math.max(1, printableCode(text.slice(start, end)).length));
    return [source, `${margin('')} ${indent}${colour(carets)}`];
  });
}
