import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { addTo } from '../../support/collections.js';
import type { Facts } from '../facts.js';
import { declaredNameOf, nameNodeOf } from '../syntax/expressions.js';
import { isRequireCall } from '../syntax/scope.js';
import { isJavaScript, nodesIn } from '../syntax/tree.js';
import { isModuleBinding } from '../types/definitions.js';
import { declarationsOf, throughAlias } from '../types/symbols.js';
import { keyOf } from './keys.js';

/** Who takes each declaration of the workspace out of its module. Both maps go by the key of the declaration. */
export interface ImportIndex {
  /** Bindings, and `require` calls that are used on the spot. */
  readonly imports: Map<string, ts.Node[]>;
  /** The specifiers of `export { name as other }`. */
  readonly renamedExports: Map<string, ts.Node[]>;
}

export function indexImports(filesByProject: ReadonlyMap<Facts, readonly ts.SourceFile[]>): ImportIndex {
  const index: ImportIndex = { imports: new Map(), renamedExports: new Map() };
  for (const [facts, files] of filesByProject) {
    const bindings = files.flatMap(moduleBindingsIn);
    const resolved = facts.questions.map(bindings, binding => ({ binding, targets: importedBy(facts, binding) }));
    for (const { binding, targets } of resolved) {
      const group = ts.isExportSpecifier(binding) ? index.renamedExports : index.imports;
      for (const target of targets) addTo(group, keyOf(target), binding);
    }
  }
  return index;
}

const IMPORT_KINDS = [
  SyntaxKind.ImportClause,
  SyntaxKind.ImportSpecifier,
  SyntaxKind.NamespaceImport,
  SyntaxKind.ImportEqualsDeclaration,
] as const;

function moduleBindingsIn(file: ts.SourceFile): ts.Node[] {
  const imports = IMPORT_KINDS.flatMap((kind): ts.Node[] => nodesIn(file, kind));
  const renamedExports = nodesIn(file, SyntaxKind.ExportSpecifier).filter(specifier => specifier.propertyName);
  const bindings = [...requiredVariablesIn(file), ...imports, ...renamedExports];
  return [...bindings.filter(binding => declaredNameOf(binding) !== undefined), ...inlineRequiresIn(file)];
}

function requiredVariablesIn(file: ts.SourceFile): ts.Node[] {
  if (!isJavaScript(file)) return [];
  const variables = [...nodesIn(file, SyntaxKind.VariableDeclaration), ...nodesIn(file, SyntaxKind.BindingElement)];
  return variables.filter(isModuleBinding);
}

function inlineRequiresIn(file: ts.SourceFile): ts.Node[] {
  return file.imports
    .map(specifier => specifier.parent)
    .filter(call => isRequireCall(call) && !ts.isVariableDeclaration(call.parent));
}

function importedBy(facts: Facts, binding: ts.Node): ts.Node[] {
  const symbol = ts.isCallExpression(binding)
    ? facts.symbolOfType(facts.typeOf(binding))
    : facts.symbolAt(nameNodeOf(binding) ?? binding);
  const target = symbol && throughAlias(facts, symbol);
  return target ? declarationsOf(facts, target).filter(declaration => declaration !== binding) : [];
}
