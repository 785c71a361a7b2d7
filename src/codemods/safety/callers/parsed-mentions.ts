import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Symbol as TsSymbol } from 'typescript/sync';
import type { Codebase } from '../../../analysis/codebase.js';
import type { Facts } from '../../../analysis/facts.js';
import { keyOf, memberNameOf, referencesIn } from '../../../analysis/references/references.js';
import { hostCallOf, invocationOf, isWritten, nameNodeOf, unwrap } from '../../../analysis/syntax/expressions.js';
import { declarationOf, identifiersOf, isVariableUse } from '../../../analysis/syntax/scope.js';
import { containerOf, fileOf, nodesIn } from '../../../analysis/syntax/tree.js';
import { isModuleBinding } from '../../../analysis/types/definitions.js';
import { packageOf } from '../../../analysis/types/origins.js';
import { declarationsOf, destructuredPropertyOf, throughAlias } from '../../../analysis/types/symbols.js';
import { objectMembersOf } from '../../../analysis/types/types.js';
import { groupByProject } from '../../../rules/engine/analyse.js';
import { addTo, getOrCompute } from '../../../support/collections.js';
import { loadBehind } from './loads.js';
import { isSource } from './specifiers.js';

/**
 * Every place in the compiled files that takes something by one name, sorted by what is known of it. A variable that
 * is declared in its own file is left out: if it is a copy of the function, its declaration is such a place.
 */
export interface Mentions {
  /** By the key of each declaration in source that they resolve to. */
  readonly resolved: Map<string, ts.Node[]>;
  /** Those that resolve to typings or build output in the workspace, with what they find there. */
  readonly described: { readonly mention: ts.Node; readonly description: ts.Node }[];
  /** Those that resolve to nothing, or only by a type that is claimed for a loaded module. */
  readonly unresolved: ts.Node[];
}

const mentionsByName = (): Map<string, Mentions> => new Map();

export function mentionsOf(codebase: Codebase, name: string): Mentions {
  return getOrCompute(codebase.once(mentionsByName), name, () => findMentions(codebase, name));
}

/** The specifiers of `export { name as other } from`, which pass a declaration on. */
export function reExportsOf(codebase: Codebase, declaration: ts.Node): ts.Node[] {
  const name = memberNameOf(declaration);
  if (name === undefined || !isOutsideFunctions(declaration)) return [];
  return mentionsOf(codebase, name).resolved.get(keyOf(declaration))?.filter(ts.isExportSpecifier) ?? [];
}

function isOutsideFunctions(declaration: ts.Node): boolean {
  return ts.isSourceFile(containerOf(declaration));
}

/** A bundle has its own copy of all that it calls, and typings call nothing. */
export function sourcesMentioning(codebase: Codebase, word: string): string[] {
  const files = referencesIn(codebase).filesMentioning(word);
  return files.filter(file => isSource(codebase, file));
}

function findMentions(codebase: Codebase, name: string): Mentions {
  const mentions: Mentions = { resolved: new Map(), described: [], unresolved: [] };
  for (const [project, files] of groupByProject(codebase, sourcesMentioning(codebase, name))) {
    const facts = codebase.factsOf(project);
    const takers = files.flatMap(file => codebase.sourceFile(file) ?? []).flatMap(file => takersIn(file, name));
    const found = facts.questions.map(takers, mention => ({ mention, targets: targetsOf(facts, mention, name) }));
    for (const { mention, targets } of found) record(codebase, mentions, mention, targets);
  }
  return mentions;
}

function record(codebase: Codebase, mentions: Mentions, mention: ts.Node, targets: ts.Node[] | undefined): void {
  if (!targets) mentions.unresolved.push(mention);
  for (const target of targets ?? []) {
    if (isSource(codebase, fileOf(target))) addTo(mentions.resolved, keyOf(target), mention);
    else mentions.described.push({ mention, description: target });
  }
}

function takersIn(file: ts.SourceFile, name: string): ts.Node[] {
  const identifiers = identifiersOf(file).get(name) ?? [];
  const strings = [
    ...nodesIn(file, SyntaxKind.StringLiteral),
    ...nodesIn(file, SyntaxKind.NoSubstitutionTemplateLiteral),
  ];
  const keys = strings.filter(({ text }) => text === name);
  return [...identifiers.flatMap(each => takerAt(each) ?? []), ...keys.flatMap(takersOfKey)];
}

/** The access, import, destructuring element or global in which a name stands. */
function takerAt(name: ts.MemberName): ts.Node | undefined {
  const { parent } = name;
  if (ts.isPropertyAccessExpression(parent) && parent.name === name) return isWritten(parent) ? undefined : parent;
  if (takesByName(parent)) return (parent.propertyName ?? parent.name) === name ? parent : undefined;
  if (!ts.isIdentifier(name) || !isVariableUse(name) || declarationOf(name)) return undefined;
  const isInType = ts.isTypeNode(parent) || ts.isQualifiedName(parent);
  const isTag = 'tagName' in parent && parent.tagName === name;
  return isInType || isTag || isWritten(name) ? undefined : name;
}

function takesByName(node: ts.Node): node is ts.ImportSpecifier | ts.ExportSpecifier | ts.BindingElement {
  if (ts.isBindingElement(node)) return ts.isObjectBindingPattern(node.parent) && !node.dotDotDotToken;
  return ts.isImportSpecifier(node) || ts.isExportSpecifier(node);
}

/** `roles['name']`, `invoke(roles, 'name')`, or else every `roles[key]()` of the file. */
function takersOfKey(key: ts.Node): ts.Node[] {
  const { parent } = key;
  if (ts.isElementAccessExpression(parent)) return isWritten(parent) ? [] : [parent];
  if (ts.isLiteralTypeNode(parent)) return [];
  const accesses = nodesIn(key.getSourceFile(), SyntaxKind.ElementAccessExpression);
  const dispatches = accesses.filter(
    access => invocationOf(access) && !ts.isLiteralExpression(access.argumentExpression),
  );
  return ownerBefore(key) ? [key, ...dispatches] : dispatches;
}

function ownerBefore(key: ts.Node): ts.Node | undefined {
  const host = hostCallOf(key);
  return host?.call.arguments?.[host.index - 1];
}

/** The declarations in the workspace that a mention may mean: none for a library's, and `undefined` if unknown. */
function targetsOf(facts: Facts, mention: ts.Node, name: string): ts.Node[] | undefined {
  const symbols = symbolsOf(facts, mention, name).flatMap(symbol => throughAlias(facts, symbol) ?? []);
  // A string that is no key of the argument before it is just a string.
  if (symbols.length === 0) return ts.isStringLiteralLikeNode(mention) ? [] : undefined;
  const own = symbols.filter(symbol => packageOf(facts, symbol) === '');
  const targets = own.flatMap(symbol => declarationsOf(facts, symbol));
  const isOnlyClaimed = loadBehind(mention)?.isDirect && targets.some(ts.isTypeElement);
  return isOnlyClaimed || targets.includes(mention) ? undefined : targets;
}

function symbolsOf(facts: Facts, mention: ts.Node, name: string): TsSymbol[] {
  if (ts.isStringLiteralLikeNode(mention)) return propertiesOf(facts, ownerBefore(mention), name);
  if (ts.isElementAccessExpression(mention)) return propertiesOf(facts, mention.expression, name);
  const symbol = symbolNamedBy(facts, mention);
  if (symbol) return [symbol];
  return ts.isPropertyAccessExpression(mention) ? propertiesOf(facts, mention.expression, name) : [];
}

function symbolNamedBy(facts: Facts, mention: ts.Node): TsSymbol | undefined {
  if (ts.isBindingElement(mention) && !isModuleBinding(mention)) return destructuredPropertyOf(facts, mention);
  return facts.symbolAt(nameNodeOf(mention) ?? mention);
}

/** Looks through a cast, as in `(roles as any).isAdmin`. */
function propertiesOf(facts: Facts, owner: ts.Node | undefined, name: string): TsSymbol[] {
  const types = owner ? objectMembersOf(facts, facts.typeOf(unwrap(owner))) : [];
  return types.flatMap(type => facts.propertyOf(type, name) ?? []);
}
