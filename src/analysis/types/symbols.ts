import * as ts from 'typescript/ast';
import { type Signature, SymbolFlags, type Symbol as TsSymbol } from 'typescript/sync';
import { CONTEXTUAL_NAMES } from '../../knowledge/built-ins.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { type Facts, fact } from '../facts.js';
import { declaredNameOf, nameNodeOf, stringValueOf, unwrap } from '../syntax/expressions.js';
import { declarationOf } from '../syntax/scope.js';
import { syntaxFact } from '../syntax/tree.js';
import { moduleKeyOf, specifierOf } from './imports.js';
import { packageOfFile } from './origins.js';
import { objectMembersOf } from './types.js';

/** The symbol that a name or property access denotes, past any import. */
export function symbolOf(facts: Facts, expression: ts.Node): TsSymbol | undefined {
  const name = nameToAskAbout(facts, unwrap(expression));
  const symbol = name && facts.symbolAt(name);
  return symbol && throughAlias(facts, symbol);
}

export function throughAlias(facts: Facts, symbol: TsSymbol): TsSymbol | undefined {
  const target = symbol.flags & SymbolFlags.Alias ? facts.aliasTargetOf(symbol) : symbol;
  return target.declarations.length > 0 ? target : undefined;
}

function nameToAskAbout(facts: Facts, node: ts.Node): ts.Node | undefined {
  const name = nameIn(node);
  const key = name && sharedKeyOf(facts, node);
  return name && key !== undefined ? sharedAsker(facts, key, name) : name;
}

function nameIn(reference: ts.Node): ts.Node | undefined {
  if (ts.isPropertyAccessExpression(reference)) return reference.name;
  if (ts.isElementAccessExpression(reference)) {
    return stringValueOf(reference.argumentExpression) === undefined ? undefined : reference.argumentExpression;
  }
  if (!ts.isIdentifier(reference)) return undefined;
  const declaration = declarationOf(reference);
  return declaration ? nameNodeOf(declaration) : reference;
}

/** A global, a named import, or a member of a global or of an imported namespace: all its uses mean one symbol. */
export function isSharedName(node: ts.Node): boolean {
  if (ts.isIdentifier(node)) return isGlobal(node) || declarationOf(node)?.kind === ts.SyntaxKind.ImportSpecifier;
  if (!ts.isPropertyAccessExpression(node) || !ts.isIdentifier(node.expression)) return false;
  return isGlobal(node.expression) || declarationOf(node.expression)?.kind === ts.SyntaxKind.NamespaceImport;
}

function sharedKeyOf(facts: Facts, node: ts.Node): string | undefined {
  if (!isSharedName(node)) return undefined;
  if (ts.isPropertyAccessExpression(node)) return `${rootKeyOf(facts, node.expression)}.${node.name.text}`;
  return rootKeyOf(facts, node);
}

function rootKeyOf(facts: Facts, root: ts.Node): string {
  const binding = ts.isIdentifier(root) ? declarationOf(root) : undefined;
  if (binding && ts.isNamespaceImport(binding)) return `${moduleKeyOf(facts, specifierOf(binding))} *`;
  if (!binding || !ts.isImportSpecifier(binding)) return (root as ts.Identifier).text;
  return `${moduleKeyOf(facts, specifierOf(binding))} ${(binding.propertyName ?? binding.name).text}`;
}

/** Whether a name means the same here as in every other file of the program. */
export function isGlobal(name: ts.Identifier): boolean {
  return !declarationOf(name) && !CONTEXTUAL_NAMES.has(name.text) && !hasNamespaces(name.getSourceFile());
}

/** Lexical scoping does not see a namespace's name, nor what its other parts export. */
export const hasNamespaces = syntaxFact((file: ts.SourceFile): boolean => file.statements.some(ts.isModuleDeclaration));

const firstAskers = fact((_facts, _key: null) => new Map<string, ts.Node>());

/** Lets all nodes that are sure to get the same answer share the question of the first. */
export function sharedAsker<Asker extends ts.Node>(facts: Facts, key: string, node: Asker): Asker {
  if (!TAKES_SHORT_CUTS) return node;
  const askers = firstAskers(facts, null);
  const first = askers.get(key);
  if (!first) askers.set(key, node);
  return (first ?? node) as Asker;
}

export function destructuredPropertyOf(facts: Facts, element: ts.BindingElement): TsSymbol | undefined {
  const name = element.propertyName ? element.propertyName.getText() : declaredNameOf(element);
  if (name === undefined || element.dotDotDotToken || !ts.isObjectBindingPattern(element.parent)) return undefined;
  const sources = objectMembersOf(facts, facts.typeOf(element.parent));
  const [property] = sources.flatMap(source => facts.propertyOf(source, name) ?? []);
  return property && throughAlias(facts, property);
}

/** A symbol's declarations in the project. */
export function declarationsOf(facts: Facts, symbol: TsSymbol): ts.Node[] {
  const own = symbol.declarations.filter(({ path }) => packageOfFile(facts, path) === '');
  return own.flatMap(handle => handle.resolve() ?? []);
}

export function declarationOfSignature(facts: Facts, { declaration }: Signature): ts.SignatureDeclaration | undefined {
  const node = declaration && packageOfFile(facts, declaration.path) === '' ? declaration.resolve() : undefined;
  return node && ts.isSignatureDeclaration(node) ? node : undefined;
}
