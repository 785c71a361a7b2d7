import { RULES, UNUSED_SUPPRESSION } from '../rules/index.js';
import { type Counterparts, FAMILIES, type Rule } from '../rules/rule.js';

const unwrapped = (text: string): string => text.replace(/\s*\n\s*/g, ' ');

export const UNUSED_SUPPRESSION_SUMMARY =
  'An `awaitful-disable` comment that suppresses nothing, or names no known rule.';

export function counterpartsOf({
  typescriptEslint,
  eslint,
  biome,
  dotnet,
}: Counterparts): [tool: string, rules: readonly string[]][] {
  return [
    ['typescript-eslint', typescriptEslint ?? []],
    ['ESLint', eslint ?? []],
    ['Biome', biome ?? []],
    ['.NET', dotnet ?? []],
  ];
}

/** A rule's page, in Markdown, without its heading. */
export function explanationOf(rule: Rule): string {
  return [
    rule.summary,
    unwrapped(rule.why),
    ...(rule.levels ? [`**Levels:** ${unwrapped(rule.levels)}`] : []),
    `**Silent when:** ${unwrapped(rule.silentWhen)}`,
    `**Repair:** ${rule.repairs ?? 'By hand.'}`,
    `Wrong:\n\n\`\`\`ts\n${rule.wrong}\n\`\`\``,
    `Right:\n\n\`\`\`ts\n${rule.right}\n\`\`\``,
  ].join('\n\n');
}

export function rulesOf(family: Rule['family']): Rule[] {
  return RULES.filter(rule => rule.family === family);
}

function tableRowOf({ id, level, counterparts }: Rule): string {
  const asCode = (names: readonly string[]): string => names.map(name => `\`${name}\``).join(', ');
  const cells = [`[${id}](#${id})`, level, ...counterpartsOf(counterparts).map(([, names]) => asCode(names))];
  return `| ${cells.join(' | ')} |`;
}

function sectionOf(family: Rule['family']): string {
  const pages = rulesOf(family).map(rule => `### ${rule.id}\n\nLevel: ${rule.level}. ${explanationOf(rule)}`);
  return [`## ${family}`, ...pages].join('\n\n');
}

/** The whole of `docs/rules.md`. */
export function ruleReference(): string {
  return `<!-- Written by "npm run docs" from the files in src/rules. -->

# Rules

A finding is something its reader would change; where the code cannot show that a hazard is real, a rule stays silent.
APIs are recognised by their resolved symbol, under any alias. No finding rests on \`any\`, \`unknown\` or a bare type
parameter. \`error\` and \`warn\` rules make up the default preset, and \`strict\` ones are warnings \
under \`--preset strict\`.

A function *can reject* if it has a \`throw\`, or awaits or returns a promise that can reject, outside a \`try\` with a
\`catch\`. A promise from a body that cannot be seen can reject. Synchronous calls do not count.

The table gives the nearest rule in other tools, where there is one. oxlint uses the names of typescript-eslint.

| Rule | Level | typescript-eslint | ESLint and plugins | Biome | .NET analyzers |
|---|---|---|---|---|---|
${RULES.map(tableRowOf).join('\n')}

\`${UNUSED_SUPPRESSION}\` (warn) comes from the engine. ${UNUSED_SUPPRESSION_SUMMARY}

Two .NET concerns need no rule. \`ConfigureAwait\` (CA2007) chooses which thread or synchronisation context a
continuation resumes on; in JavaScript it always resumes on the event loop that suspended it, so there is nothing to
choose and no context to deadlock on. Marshalling to a UI dispatcher guards objects that one thread owns; in JavaScript
threads share no objects, so the mistake that remains is to use a page global in a worker or to send what cannot be
cloned, and \`thread-boundary\` reports that.

${FAMILIES.map(sectionOf).join('\n\n')}
`;
}
