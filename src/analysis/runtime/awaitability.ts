import * as ts from 'typescript/ast';
import { nearestPackage } from '../../workspace/projects/packages.js';
import { folderOf, isJavaScriptPath } from '../../support/paths.js';
import { type Facts, fact } from '../facts.js';
import { hasAwait, isAsync } from '../syntax/functions.js';
import { containerOf, ownAncestorsOf } from '../syntax/tree.js';

/** Whether a file is an ES module that runs as one. */
export const allowsTopLevelAwait = fact((facts, file: ts.SourceFile): boolean => {
  const { fileName, externalModuleIndicator } = file;
  if (hasAwait(file)) return true;
  const { topLevelAwait } = facts.project.dialect;
  if (/\.c[jt]s$/.test(fileName) || (topLevelAwait === 'no' && !isJavaScriptPath(fileName))) return false;
  const hasModuleSyntax = externalModuleIndicator !== undefined && externalModuleIndicator !== true;
  const isModuleByFormat =
    /\.m[jt]s$/.test(fileName) || nearestPackage(facts.codebase.disk, folderOf(fileName))?.manifest.type === 'module';
  if (isJavaScriptPath(fileName)) return isModuleByFormat || hasModuleSyntax;
  return topLevelAwait === 'yes' ? hasModuleSyntax : isModuleByFormat;
});

/** Whether a node stands where no `await` can, even in an async function or a module. */
export function isInSyncOnlyPosition(node: ts.Node): boolean {
  return ownAncestorsOf(node).some(
    above =>
      ts.isParameterDeclaration(above) ||
      ts.isModuleBlock(above) ||
      ts.isEnumDeclaration(above) ||
      ts.isDecorator(above),
  );
}

/** Whether `await` can be written at a node as the code stands. */
export function canAwaitAt(facts: Facts, node: ts.Node): boolean {
  const container = containerOf(node);
  return (
    !isInSyncOnlyPosition(node) &&
    (ts.isSourceFile(container) ? allowsTopLevelAwait(facts, container) : isAsync(container))
  );
}
