import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { everydayPrograms } from '../support/everyday-programs.js';
import { BIN, FIXTURES, Project, readTree } from '../support/project.js';

const SEED = Number(process.env.SEED ?? 1);
const MODULES = 100 * Number(process.env.RUNS ?? 6);

function reportOf(project, shortCuts) {
  const args = [BIN, 'check', '--no-cache', '--preset', 'strict', '--format', 'json'];
  return JSON.parse(project.spawn(process.execPath, args, { env: { AWAITFUL_SHORT_CUTS: shortCuts } }).stdout);
}

function expectSameReport(files, fewestFindings) {
  const project = Project.typed(files);
  const plain = reportOf(project, 'off');
  expect(plain.findings.length).toBeGreaterThanOrEqual(fewestFindings);
  expect(reportOf(project, 'on')).toEqual(plain);
}

const FOLDERS = fs.readdirSync(FIXTURES).filter(name => name.startsWith('detect'));

test.each([...FOLDERS, 'rewrite'])('short cuts change no finding in the fixtures of %s', folder => {
  expectSameReport(readTree(path.join(FIXTURES, folder)), 1);
});

test('short cuts change no finding in generated programs whose members have everyday names', () => {
  expectSameReport(everydayPrograms(SEED, MODULES), MODULES / 4);
});
