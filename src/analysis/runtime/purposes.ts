import * as ts from 'typescript/ast';
import {
  ONE_OFF_PATH,
  SERVER_FRAMEWORKS,
  SERVER_MODULE,
  SERVER_PACKAGES,
  TOOL_PACKAGES,
} from '../../knowledge/lifetimes.js';
import { SERVER_MAKERS } from '../../knowledge/servers.js';
import { folderOf, relativePath } from '../../support/paths.js';
import { dependenciesIn, nearestPackage, type Package } from '../../workspace/projects/packages.js';
import { fact, type Facts } from '../facts.js';
import { calleeNameOf } from '../syntax/expressions.js';
import { nodesIn } from '../syntax/tree.js';

// What kind of program a file is part of, going by the file and its package's manifest.

/** A script, a command or a build step. */
export const isOneOffFile = fact(({ codebase }, file: ts.SourceFile): boolean => {
  if (file.text.startsWith('#!') || modulesImportedBy(file).some(name => TOOL_PACKAGES.has(name))) return true;
  const root = nearestPackage(codebase.disk, folderOf(file.fileName))?.folder ?? codebase.workspace.root;
  return ONE_OFF_PATH.test(relativePath(root, file.fileName));
});

/** Whether a file has no server, and its package is run from the command line. */
export function isCommand(facts: Facts, file: ts.SourceFile): boolean {
  return 'bin' in (manifestOfServerless(facts, file) ?? {});
}

/** The same, or its package says what it is made of and has no server either. */
export const servesNobody = fact((facts, file: ts.SourceFile): boolean => {
  const manifest = manifestOfServerless(facts, file);
  if (!manifest) return false;
  if ('bin' in manifest) return true;
  const needed = dependenciesIn(manifest, ['dependencies', 'peerDependencies']);
  if (needed.some(isServerPackage)) return false;
  const tools = dependenciesIn(manifest, ['devDependencies']);
  if (tools.some(name => SERVER_FRAMEWORKS.has(name))) return false;
  return needed.length + tools.length > 0;
});

/** Whether a file starts a server, or its package needs one at run time. */
export function isPartOfServer(facts: Facts, file: ts.SourceFile): boolean {
  return hasServer(file) || dependenciesIn(manifestOfServerless(facts, file), ['dependencies']).some(isServerPackage);
}

function manifestOfServerless({ codebase }: Facts, file: ts.SourceFile): Package['manifest'] | undefined {
  return hasServer(file) ? undefined : nearestPackage(codebase.disk, folderOf(file.fileName))?.manifest;
}

function hasServer(file: ts.SourceFile): boolean {
  const modules = modulesImportedBy(file);
  if (modules.some(isServerPackage)) return true;
  if (!modules.some(name => SERVER_MODULE.test(name))) return false;
  return nodesIn(file, ts.SyntaxKind.CallExpression).some(call => SERVER_MAKERS.has(calleeNameOf(call) ?? ''));
}

function isServerPackage(name: string): boolean {
  return SERVER_PACKAGES.has(name) || SERVER_FRAMEWORKS.has(name);
}

function modulesImportedBy(file: ts.SourceFile): string[] {
  return file.imports.filter(ts.isStringLiteralLikeNode).map(({ text }) => text);
}
