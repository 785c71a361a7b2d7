import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Codebase } from '../../../analysis/codebase.js';
import { destinationOf, isResultOfHandler } from '../../../analysis/flow/promise-flow.js';
import { keyOf, referencesIn } from '../../../analysis/references/references.js';
import { declaredNameOf, invocationOf, rootOf, withWrappers } from '../../../analysis/syntax/expressions.js';
import { hasModifier, thisContainerOf } from '../../../analysis/syntax/functions.js';
import { globalNameOf, isExported, usesOf } from '../../../analysis/syntax/scope.js';
import { fileOf, nodesIn } from '../../../analysis/syntax/tree.js';
import { declarationsOf } from '../../../analysis/types/symbols.js';
import { allUsesOf, meansAnother } from '../../../analysis/untyped/members.js';
import { PLATFORM_OBJECTS } from '../../../knowledge/unparsed-files.js';
import { escapeForPattern } from '../../../support/patterns.js';
import type { Alias } from './aliases.js';
import { loadBehind, specifierLoadedBy } from './loads.js';
import { mentionsOf, sourcesMentioning } from './parsed-mentions.js';
import { isLibrary, isSource, mayName, mayProvide, stemOf } from './specifiers.js';
import { onlyInstallsSpy } from './spies.js';

/** A place in a compiled file that may call a function, and that the search by symbol has not found. */
export interface Stray {
  readonly node: ts.Node;
  /** Goes after the code. */
  readonly fault: string;
  readonly advice: string;
}

export function strayInSource(codebase: Codebase, alias: Alias, holders: readonly ts.Node[]): Stray | undefined {
  const followed = followedUsesOf(codebase, holders);
  if (alias.reach === 'module') return untracedLoadOf(codebase, alias, followed);
  const { resolved, described, unresolved } = mentionsOf(codebase, alias.name);
  const isLeftBehind = (mention: ts.Node): boolean => !followed.has(keyOf(mention)) && mayNeedResultAtOnce(mention);

  // The compiler may lead a mention of `exports.load = load` on to the function itself.
  const missed = holders.flatMap(holder => resolved.get(keyOf(holder)) ?? []).find(isLeftBehind);
  if (missed) {
    const advice = 'Call it there by its name and without a cast, and run this again.';
    return { node: missed, fault: 'takes it in a way that cannot be followed', advice };
  }
  const copy = described.find(({ mention, description }) => mayDescribe(description, alias) && isLeftBehind(mention));
  if (copy) {
    const fault = `may be it, by way of ${codebase.workspace.display(fileOf(copy.description))}`;
    const advice = 'Import it there from its source, or map that import to the source in `paths`, and run this again.';
    return { node: copy.mention, fault, advice };
  }
  const unknown = unresolved.find(mention => isLeftBehind(mention) && mayBe(codebase, mention, alias));
  if (!unknown) return alias.reach === 'global' ? callInStringOf(codebase, alias) : undefined;
  const advice = 'Await it there, or give it a type or an import that the compiler resolves, and run this again.';
  return { node: unknown, fault: 'may be it, and the compiler cannot tell', advice };
}

function followedUsesOf(codebase: Codebase, holders: readonly ts.Node[]): Set<string> {
  const references = referencesIn(codebase);
  const declarations = holders.filter(holder => !ts.isExportSpecifier(holder));
  const uses = declarations.flatMap(holder => [...allUsesOf(codebase, holder), ...references.importsOf(holder)]);
  return new Set([...holders, ...uses].map(keyOf));
}

/** Not if every call is awaited already, nor if the value is only tested or used as data. */
function mayNeedResultAtOnce(mention: ts.Node): boolean {
  if (ts.isExportSpecifier(mention)) return true;
  if (onlyInstallsSpy(mention)) return false;
  if (!ts.isImportSpecifier(mention) && !ts.isBindingElement(mention)) return mayBeCalledHastily(mention);
  const isPassedOn = ts.isBindingElement(mention) && isExported(mention.parent.parent);
  return isPassedOn || usesOf(mention).some(mayBeCalledHastily);
}

function mayBeCalledHastily(value: ts.Node): boolean {
  const call = invocationOf(value);
  if (call) return destinationOf(call).kind !== 'awaited' && !isResultOfHandler(call);
  const { parent } = withWrappers(value);
  if (ts.isPropertyAccessExpression(parent)) return parent.name.text === 'bind';
  if (ts.isTemplateSpan(parent) || ts.isTypeOfExpression(parent) || ts.isTypeQueryNode(parent)) return false;
  const { kind, by } = destinationOf(value);
  const isOperand = kind === 'passed' && ts.isBinaryExpression(by);
  return kind !== 'tested' && !isOperand;
}

/** Whether a declaration in typings or in build output may stand for this one. */
function mayDescribe(description: ts.Node, { declaration, reach }: Alias): boolean {
  const owner = namedTypeAround(description);
  if (reach === 'global') return true;
  return owner === undefined || owner === namedTypeAround(declaration);
}

function namedTypeAround({ parent }: ts.Node): string | undefined {
  const owner = ts.isTypeLiteralNode(parent) ? parent.parent : parent;
  const isType =
    ts.isClassLikeDeclaration(owner) || ts.isInterfaceDeclaration(owner) || ts.isTypeAliasDeclaration(owner);
  // A bundler numbers the names that clash.
  return isType ? declaredNameOf(owner)?.replace(/\$\d+$/, '') : undefined;
}

/** Whether something of unknown type may be this function, going by where it comes from. */
function mayBe(codebase: Codebase, mention: ts.Node, { declaration, name, reach }: Alias): boolean {
  // An export may be imported by a build tool, as Nuxt does.
  if (ts.isIdentifier(mention)) return reach !== 'member';
  if (hasModifier(declaration, SyntaxKind.PrivateKeyword)) return fileOf(mention) === fileOf(declaration);
  if (meansAnother(codebase, mention, declaration)) return false;
  const load = loadBehind(mention);
  if (load?.isDirect && reach === 'export') return mayProvide(codebase, load, fileOf(declaration), name);
  if (load && isLibrary(codebase, load)) return reach === 'member' && !load.isDirect;
  const root = rootOf(mention);
  if (PLATFORM_OBJECTS.has(globalNameOf(root) ?? '')) return false;
  return reach === 'member' || !isInstance(root);
}

function isInstance(node: ts.Node): boolean {
  return node.kind === SyntaxKind.ThisKeyword && ts.isClassElement(thisContainerOf(node));
}

/** An import of the file that the compiler does not lead there. */
function untracedLoadOf(codebase: Codebase, { declaration }: Alias, followed: ReadonlySet<string>): Stray | undefined {
  const module = fileOf(declaration);
  const word = /[\p{ID_Start}$_][\p{ID_Continue}$]*/u.exec(stemOf(module))?.[0];
  const files = word === undefined ? referencesIn(codebase).files : sourcesMentioning(codebase, word);
  const untraced = files
    .flatMap(file => codebase.sourceFile(file) ?? [])
    .flatMap(file => nodesIn(file, SyntaxKind.StringLiteral))
    .filter(literal => loadsValueFrom(codebase, literal, module))
    .find(literal => !followed.has(keyOf(literal.parent)) && !leadsToSource(codebase, literal));
  const advice = 'Load it there with an `import` that the compiler resolves to the source, and run this again.';
  return untraced && { node: untraced.parent, fault: 'may load it, and the compiler cannot tell', advice };
}

function loadsValueFrom(codebase: Codebase, literal: ts.StringLiteral, module: string): boolean {
  const { parent, text: specifier } = literal;
  if (specifierLoadedBy(parent) !== specifier) return false;
  const isOnlyForEffect = ts.isImportDeclaration(parent)
    ? !parent.importClause
    : ts.isExpressionStatement(parent.parent);
  return !isOnlyForEffect && mayName(codebase, { file: fileOf(literal), specifier }, module);
}

function leadsToSource(codebase: Codebase, specifier: ts.Node): boolean {
  const facts = codebase.factsFor(fileOf(specifier));
  const symbol = facts.symbolAt(specifier);
  return symbol !== undefined && declarationsOf(facts, symbol).some(each => isSource(codebase, fileOf(each)));
}

/** As in `'<a onclick="save()">'`. */
function callInStringOf(codebase: Codebase, { name }: Alias): Stray | undefined {
  const handler = new RegExp(String.raw`\bon\w+=[^>]*(?<![\w$.])${escapeForPattern(name)}\(`);
  const texts = sourcesMentioning(codebase, name)
    .flatMap(file => codebase.sourceFile(file) ?? [])
    .flatMap(file => TEXT_KINDS.flatMap((kind): ts.Node[] => nodesIn(file, kind)));
  const node = texts.find(text => handler.test(text.getText()));
  return node && { node, fault: 'calls it from markup', advice: 'Attach that handler in code, and run this again.' };
}

const TEXT_KINDS = [
  SyntaxKind.StringLiteral,
  SyntaxKind.NoSubstitutionTemplateLiteral,
  SyntaxKind.TemplateExpression,
] as const;
