import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ruleReference } from '../../src/report/rule-docs.js';
import { RULES } from '../../src/rules/index.js';
import { configJsonSchema } from '../../scripts/config-schema.js';
import { Project, REPOSITORY } from '../support/project.js';

describe("each rule's examples", () => {
  const fileOf = (rule, side) => `${side}/${rule.id}${rule.id === 'sleep-in-test' ? '.test' : ''}.ts`;
  let project;
  let findings;
  beforeAll(() => {
    project = Project.typed(
      Object.fromEntries(
        RULES.flatMap(rule => ['wrong', 'right'].map(side => [fileOf(rule, side), `${rule[side]}\nexport {};\n`])),
      ),
    );
    findings = project.json('check', '--preset', 'strict').findings;
  });

  test.each(RULES.map(rule => [rule.id, rule]))('%s', (_id, rule) => {
    const rulesIn = side =>
      findings
        .filter(({ file }) => file === fileOf(rule, side))
        .map(finding => finding.rule)
        .filter(id => id === rule.id || RULES.find(other => other.id === id).level !== 'strict');
    expect(rulesIn('wrong')).toEqual([rule.id]);
    expect(rulesIn('right')).toEqual([]);
  });

  test('compile', () => {
    expect(project.compilerErrors()).toBe('');
  });

  test('are shown by explain, and the rules by rules', () => {
    const listed = project.run('rules').stdout;
    for (const { id } of RULES) expect(listed).toContain(`  ${id} `);
    const { stdout } = project.run('explain', 'lost-update');
    expect(stdout).toContain('total += await priceOf(item);');
    expect(stdout).toContain('const price = await priceOf(item);');
  });
});

test('the rule reference and the config schema are up to date; "npm run docs" writes them', () => {
  expect(fs.readFileSync(path.join(REPOSITORY, 'docs/rules.md'), 'utf8')).toBe(ruleReference());
  expect(fs.readFileSync(path.join(REPOSITORY, 'schema.json'), 'utf8')).toBe(configJsonSchema());
});
