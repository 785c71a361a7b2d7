import { expect } from 'vitest';
import { Project } from './project.js';

/** Runs a codemod. The program must print the same before and after. */
export function migrate(files, args, main = 'main.js') {
  return migrateIn(new Project({ 'package.json': { private: true }, 'data.txt': 'pear', ...files }), args, main);
}

export function migrateIn(project, args, main) {
  const output = project.execute(main);
  const { skipped, changedFiles, notices } = project.json('migrate', ...args);
  expect(project.execute(main)).toEqual(output);
  return { project, output, changedFiles, notices, reasons: skipped.map(({ reason }) => reason).join('\n') };
}
