import * as ts from 'typescript/ast';
import { declaredNameOf, invocationOf } from '../../analysis/syntax/expressions.js';
import { isRequireCall, usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { specifierOf } from '../../analysis/types/imports.js';
import { type Edit, type ImportNeed, replace } from '../editor/edit.js';
import { specifierFor } from '../editor/node-imports.js';

// When all calls of an imported `readFile` go to its twin, the import moves to `fs/promises` and keeps its name.

export type NameList = ts.NamedImports | ts.ObjectBindingPattern;
type Name = ts.ImportSpecifier | ts.BindingElement;

/** The list, at the top of the file, that imports the callee of a call. */
export function importListOf(call: ts.CallExpression): NameList | undefined {
  const list = variableOf(call.expression)?.parent;
  if (!list || !(ts.isNamedImports(list) || ts.isObjectBindingPattern(list))) return undefined;
  return moduleSpecifierOf(list) && !list.getText().includes('/') ? list : undefined;
}

function moduleSpecifierOf(list: NameList): ts.Node | undefined {
  if (ts.isNamedImports(list)) return list.elements[0] && specifierOf(list.elements[0]);
  const variable = list.parent;
  if (!ts.isVariableDeclaration(variable) || !ts.isSourceFile(variable.parent.parent.parent)) return undefined;
  const value = variable.initializer;
  return value && ts.isCallExpression(value) && isRequireCall(value) ? value.arguments[0] : undefined;
}

/** The names of a list that are used for nothing but calls that go to a twin. */
export function movableNamesIn(list: NameList, goesToTwin: (call: ts.Node) => boolean): Name[] {
  const names: readonly Name[] = list.elements;
  return names.filter(name => {
    const uses = usesOf(name);
    return uses.length > 0 && uses.every(use => invocationOf(use) === use.parent && goesToTwin(use.parent));
  });
}

export function moveToPromises(list: NameList, moving: readonly Name[]): Edit {
  const file = list.getSourceFile();
  const names: readonly Name[] = list.elements;
  const staying = names.filter(name => !moving.includes(name));
  const specifier = moduleSpecifierOf(list);
  const hasDefault = ts.isImportClause(list.parent) && list.parent.name !== undefined;
  if (specifier && staying.length === 0 && !hasDefault) {
    return replace(specifier, [`${specifier.getText().slice(0, -1)}/promises${specifier.getText().at(-1)}`]);
  }
  const imports = moving.map((binding): ImportNeed => {
    const local = declaredNameOf(binding) ?? '';
    const style = ts.isImportSpecifier(binding) ? 'import' : 'require';
    return {
      module: specifierFor(file, 'fs/promises', true),
      name: binding.propertyName?.getText() ?? local,
      local,
      style,
    };
  });
  const [first, second] = names;
  const separator = first && second ? file.text.slice(first.end, second.getStart()) : ', ';
  const opening = file.text.slice(list.getStart(), first?.getStart());
  const closing = file.text.slice(names.at(-1)?.end, list.end);
  const kept = staying.length === 0 ? '{}' : opening + staying.map(name => name.getText()).join(separator) + closing;
  return { ...replace(list, [kept.replaceAll('\r', '')]), imports };
}
