import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Symbol as TsSymbol } from 'typescript/sync';
import { addTo } from '../../support/collections.js';
import type { Facts } from '../facts.js';
import { nameNodeOf, stringValueOf } from '../syntax/expressions.js';
import { declarationOf, identifiersOf, isVariableUse } from '../syntax/scope.js';
import { nodesIn, syntaxFact } from '../syntax/tree.js';
import { isModuleBinding } from '../types/definitions.js';
import { declarationsOf, destructuredPropertyOf, throughAlias } from '../types/symbols.js';
import { isAny } from '../types/types.js';
import { isMember, keyOf } from './keys.js';

/** What all the uses of one name in the workspace refer to. */
export interface NameIndex {
  /** Property accesses, and destructuring elements, by the key of each declaration they may denote. */
  readonly accesses: Map<string, ts.Node[]>;
  /** Accesses on values of unknown type, which may denote anything of that name. */
  readonly untyped: ts.Node[];
  /** Members of classes, interfaces and literals. */
  readonly members: ts.Node[];
}

export function indexName(name: string, filesByProject: ReadonlyMap<Facts, readonly ts.SourceFile[]>): NameIndex {
  const index: NameIndex = { accesses: new Map(), untyped: [], members: [] };
  for (const [facts, files] of filesByProject) {
    const mentions = files.flatMap(file => mentionsIn(file, name));
    for (const mention of mentions.filter(namesMember)) index.members.push(mention.parent);
    const uses = mentions.flatMap(mention => accessAt(mention) ?? []);
    const resolved = facts.questions.map(uses, use => ({ use, targets: targetsOf(facts, use) }));
    for (const { use, targets } of resolved) {
      if (targets === 'untyped') index.untyped.push(use);
      else for (const target of targets) addTo(index.accesses, keyOf(target), use);
    }
  }
  return index;
}

function mentionsIn(file: ts.SourceFile, name: string): ts.Node[] {
  return [...(identifiersOf(file).get(name) ?? []), ...(stringsOf(file).get(name) ?? [])];
}

const stringsOf = syntaxFact((file: ts.SourceFile): ReadonlyMap<string, readonly ts.Node[]> => {
  const byText = new Map<string, ts.Node[]>();
  for (const literal of nodesIn(file, SyntaxKind.StringLiteral)) addTo(byText, literal.text, literal);
  return byText;
});

function namesMember(mention: ts.Node): boolean {
  return nameNodeOf(mention.parent) === mention && isMember(mention.parent);
}

/** The access, destructuring element or global use in which a name stands. */
function accessAt(name: ts.Node): ts.Node | undefined {
  const { parent } = name;
  if (ts.isPropertyAccessExpression(parent) && parent.name === name) return parent;
  if (isQuotedKey(name)) return parent;
  if (ts.isBindingElement(parent) && (parent.propertyName ?? parent.name) === name) {
    return ts.isObjectBindingPattern(parent.parent) && !isModuleBinding(parent) ? parent : undefined;
  }
  return isGlobalUse(name) ? name : undefined;
}

function isQuotedKey(name: ts.Node): boolean {
  const { parent } = name;
  return (
    ts.isElementAccessExpression(parent) && parent.argumentExpression === name && stringValueOf(name) !== undefined
  );
}

function isGlobalUse(name: ts.Node): boolean {
  return ts.isIdentifier(name) && isVariableUse(name) && !declarationOf(name);
}

function targetsOf(facts: Facts, use: ts.Node): ts.Node[] | 'untyped' {
  const found = symbolUsedBy(facts, use);
  const symbol = found && throughAlias(facts, found);
  if (symbol) return declarationsOf(facts, symbol);
  if (ts.isAccessExpression(use)) return 'untyped';
  return ts.isBindingElement(use) && isAny(facts.typeOf(use)) ? 'untyped' : [];
}

function symbolUsedBy(facts: Facts, use: ts.Node): TsSymbol | undefined {
  if (ts.isBindingElement(use)) return destructuredPropertyOf(facts, use);
  if (ts.isElementAccessExpression(use)) return facts.symbolAt(use.argumentExpression);
  return facts.symbolAt(nameNodeOf(use) ?? use);
}
