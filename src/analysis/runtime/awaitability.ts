import * as ts from 'typescript/ast';
import { COMMONJS_EXTENSION, ES_MODULE_EXTENSION } from '../../knowledge/runtime.js';
import { nearestPackage } from '../../workspace/projects/packages.js';
import { folderOf, isJavaScriptPath } from '../../support/paths.js';
import { type Facts, fact } from '../facts.js';
import { componentCanAwaitAt, isInComponent } from '../syntax/components.js';
import { hasAwait, isAsync } from '../syntax/functions.js';
import { containerOf, ownAncestorsOf } from '../syntax/tree.js';

/** Whether a file is an ES module that runs as one. */
export const allowsTopLevelAwait = fact((facts, file: ts.SourceFile): boolean => {
  const { fileName } = file;
  if (hasAwait(file)) return true;
  if (isInComponent(file) || COMMONJS_EXTENSION.test(fileName)) return false;
  if (isJavaScriptPath(fileName)) return isModuleToNode(facts, fileName) || hasModuleSyntax(file);
  const { topLevelAwait } = facts.project.dialect;
  if (topLevelAwait === 'no') return false;
  return topLevelAwait === 'yes' ? hasModuleSyntax(file) : isModuleToNode(facts, fileName);
});

/** The indicator is the first import or export, or `true` for a file that only its options make a module. */
function hasModuleSyntax({ externalModuleIndicator }: ts.SourceFile): boolean {
  return externalModuleIndicator !== undefined && externalModuleIndicator !== true;
}

function isModuleToNode(facts: Facts, file: string): boolean {
  if (ES_MODULE_EXTENSION.test(file)) return true;
  return nearestPackage(facts.codebase.disk, folderOf(file))?.manifest.type === 'module';
}

/** Whether a node stands where no `await` can, even in an async function or a module. */
export function isInSyncOnlyPosition(node: ts.Node): boolean {
  return ownAncestorsOf(node).some(forbidsAwait);
}

function forbidsAwait(node: ts.Node): boolean {
  return (
    ts.isParameterDeclaration(node) || ts.isModuleBlock(node) || ts.isEnumDeclaration(node) || ts.isDecorator(node)
  );
}

/** Whether `await` can be written at a node as the code stands. */
export function canAwaitAt(facts: Facts, node: ts.Node): boolean {
  if (isInSyncOnlyPosition(node)) return false;
  const container = containerOf(node);
  if (!ts.isSourceFile(container)) return isAsync(container);
  return isInComponent(container) ? componentCanAwaitAt(node) : allowsTopLevelAwait(facts, container);
}
