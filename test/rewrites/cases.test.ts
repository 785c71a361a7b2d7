import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { FIXTURES, Project, readTree } from '../support/project.js';

const CASES = path.join(FIXTURES, 'rewrite');
const errorsOf = project =>
  project
    .json('check')
    .findings.filter(({ severity }) => severity === 'error')
    .map(({ file, rule }) => `${file} ${rule}`);

// Each folder is a program and a case.json: the command, what the program prints afterwards, and what its text must
// be like.
test.each(fs.readdirSync(CASES))('%s', name => {
  const { 'case.json': text, ...files } = readTree(path.join(CASES, name));
  const { args, main = 'main.ts', output, unchanged = [], contains = {}, lacks = {}, skipped = 0 } = JSON.parse(text);
  const project = Project.typed(files);
  const before = { output: project.execute(main), errors: errorsOf(project) };

  const result = project.json(...args);

  expect(project.compilerErrors()).toBe('');
  expect(project.execute(main)).toEqual(output);
  // These change how the code is written, and must not change what it does.
  if (args[1]?.endsWith('-to-await') || result.changedFiles.length === 0) expect(before.output).toEqual(output);
  expect(result.skipped.length).toBeGreaterThanOrEqual(skipped);
  for (const file of unchanged) expect(project.read(file)).toBe(files[file]);
  for (const [file, texts] of Object.entries(contains))
    for (const part of texts) expect(project.read(file)).toContain(part);
  for (const [file, texts] of Object.entries(lacks))
    for (const part of texts) expect(project.read(file)).not.toContain(part);
  expect(before.errors).toEqual(expect.arrayContaining(errorsOf(project)));
  expect(project.json(...args).changedFiles).toEqual([]);
});
