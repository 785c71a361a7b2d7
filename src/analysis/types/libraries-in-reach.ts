import type * as ts from 'typescript/ast';
import { LIBRARIES } from '../../knowledge/libraries.js';
import { folderOf, isDeclarationPath } from '../../support/paths.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import type { Treatment } from '../../workspace/config.js';
import { fact, type Facts } from '../facts.js';
import { specifiersOf } from './module-members.js';
import { packageOfFile } from './origins.js';
import { packageNameIn } from './written-origins.js';

/** A short cut: `false` if no package that the table gives a treatment can be behind a call in a file. */
export function mayBeListed(facts: Facts, file: ts.SourceFile, treatment: Treatment): boolean {
  if (mayUseLibraryWith(facts, treatment)) return true;
  // A package without typings is known by its import alone.
  return treatmentsImportedBy(facts, file).has(treatment);
}

/** The same for the whole program, going by the typings in it. */
export function mayUseLibraryWith(facts: Facts, treatment: Treatment): boolean {
  return !TAKES_SHORT_CUTS || isConfigured(facts) || isInProgram(facts, treatment);
}

/** With a table in its config, a project's own functions can be listed too. */
export function isConfigured(facts: Facts): boolean {
  return facts.codebase.workspace.config.settings.libraries !== undefined;
}

const isInProgram = fact((facts, treatment: Treatment): boolean => {
  const { packages, ownTypings } = contentsOf(facts, null);
  const listed = LIBRARIES.filter(entry => entry.treatment === treatment).map(entry => entry.package);
  return listed.some(name => name.includes('*') || packages.has(name) || ownTypings.some(text => text.includes(name)));
});

/** A project may carry a package's typings itself, in a folder of their own or in a `declare module`. */
const contentsOf = fact((facts, _key: null) => {
  const files = facts.fileNames;
  const packages = new Set(files.map(file => packageOfFile(facts, file)));
  const ownTypings = files.filter(file => isDeclarationPath(file) && packageOfFile(facts, file) === '');
  for (const file of ownTypings) packages.add(packageNameIn(facts, folderOf(file)));
  return { packages, ownTypings: ownTypings.map(file => facts.codebase.textOf(file)) };
});

const treatmentsImportedBy = fact((_facts, file: ts.SourceFile): ReadonlySet<Treatment> => {
  const specifiers = specifiersOf(file);
  return new Set(LIBRARIES.filter(entry => specifiers.has(entry.package)).map(entry => entry.treatment));
});
