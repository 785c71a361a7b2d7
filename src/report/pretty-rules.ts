import chalk from 'chalk';
import { requireKnownRule, RULES, UNUSED_SUPPRESSION } from '../rules/index.js';
import { FAMILIES, type Rule } from '../rules/rule.js';
import { counterpartsOf, rulesOf, UNUSED_SUPPRESSION_SUMMARY } from './rule-docs.js';

const LEVEL_COLOURS = { error: chalk.red, warn: chalk.yellow, strict: chalk.dim };
const WIDTH = 100;

export function formatRuleList(): string {
  const width = Math.max(...RULES.map(({ id }) => id.length));
  const formatRule = ({ id, level, summary }: Rule): string =>
    `  ${id.padEnd(width)}  ${LEVEL_COLOURS[level](level.padEnd(6))}  ${summary}`;
  const families = FAMILIES.map(family => [chalk.bold(family), ...rulesOf(family).map(formatRule)].join('\n'));
  return `${families.join('\n\n')}\n\nRun "awaitful explain <rule>" for the reasons and an example.\n`;
}

export function formatExplanation(id: string): string {
  requireKnownRule(id);
  const rule = RULES.find(each => each.id === id);
  if (!rule) return `${chalk.bold(UNUSED_SUPPRESSION)}  ${chalk.yellow('warn')}\n\n${UNUSED_SUPPRESSION_SUMMARY}\n`;
  const indented = (code: string): string => code.replace(/^(?=.)/gm, '  ');
  const counterparts = counterpartsOf(rule.counterparts)
    .filter(([, names]) => names.length > 0)
    .map(([tool, names]) => `${tool} ${names.join(', ')}`);
  const paragraphs = [
    `${chalk.bold(id)}  ${LEVEL_COLOURS[rule.level](rule.level)}  ${chalk.dim(rule.family)}`,
    wrapped(`${rule.summary} ${rule.why}`),
    `${chalk.red('Wrong:')}\n${indented(rule.wrong)}`,
    `${chalk.green('Right:')}\n${indented(rule.right)}`,
    wrapped(`Silent when: ${rule.silentWhen}`),
    wrapped(`Repair: ${rule.repairs ?? 'By hand.'}`),
  ];
  if (counterparts.length > 0) paragraphs.push(wrapped(`Elsewhere: ${counterparts.join('; ')}.`));
  return `${paragraphs.join('\n\n')}\n`;
}

function wrapped(text: string): string {
  return text
    .replace(/\s+/g, ' ')
    .replace(new RegExp(`(.{1,${WIDTH}})(?: |$)`, 'g'), '$1\n')
    .trimEnd();
}
