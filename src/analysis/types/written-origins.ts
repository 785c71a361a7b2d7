import * as ts from 'typescript/ast';
import { folderOf } from '../../support/paths.js';
import { nearestPackage } from '../../workspace/projects/packages.js';
import { fact, type Facts } from '../facts.js';
import { stringValueOf } from '../syntax/expressions.js';
import { qualifiedName } from '../syntax/functions.js';
import { ancestorsOf, fileOf } from '../syntax/tree.js';
import type { Origin } from './origins.js';

// Not every library has typings in `node_modules`. A project may carry them itself, or go without.

export const packageNameIn = fact(({ codebase }: Facts, folder: string): string =>
  String(nearestPackage(codebase.disk, folder, manifest => 'name' in manifest)?.manifest.name ?? ''),
);

/** A declaration in the project belongs to the `declare module` around it, or else to the nearest `package.json`. */
export const declaredOriginOf = fact((facts, declaration: ts.Node): Origin => {
  const modules = ancestorsOf(declaration).filter(ts.isModuleDeclaration);
  const ambient = modules.map(({ name }) => stringValueOf(name)).find(name => name !== undefined);
  const home = ambient ?? packageNameIn(facts, folderOf(fileOf(declaration)));
  const namespace = ambient === undefined ? undefined : namespaceOf(declaration);
  return `${home}#${namespace ? `${namespace}.` : ''}${qualifiedName(declaration)}`;
});

function namespaceOf({ parent }: ts.Node): string | undefined {
  const module = parent.parent;
  if (!ts.isModuleBlock(parent) || !ts.isModuleDeclaration(module)) return undefined;
  return ts.isIdentifier(module.name) ? module.name.text : undefined;
}
