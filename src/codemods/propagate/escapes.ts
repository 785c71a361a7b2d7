import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { contractsOf } from '../../analysis/callbacks/contracts.js';
import type { Codebase } from '../../analysis/codebase.js';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { isMember, memberNameOf, referencesIn } from '../../analysis/references/references.js';
import {
  argumentsOf,
  asPlainAssignment,
  calleeNameOf,
  hostCallOf,
  isWritten,
  nameNodeOf,
  quote,
  rootOf,
  stringValueOf,
  withWrappers,
} from '../../analysis/syntax/expressions.js';
import { enclosingFunction, hasModifier } from '../../analysis/syntax/functions.js';
import { isExported, throughConstant, usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { fileOf, nodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { ownerOfAddedMember } from '../../analysis/untyped/added-members.js';
import { assignsExportsObject, exportsLiteralOf, usesThroughLoads } from '../../analysis/untyped/loaded-exports.js';
import { isMethodLike, untypedUsesOfMember } from '../../analysis/untyped/members.js';
import { constructorWith, prototypeOwnerOf } from '../../analysis/untyped/prototypes.js';
import { MEMBER_STUBS, MODULE_KEYWORDS, SYMBOL_EXPRESSION, TYPINGS_EXTENSIONS } from '../../knowledge/frameworks.js';
import { allRefusals } from '../../rules/engine/analyse.js';
import { isJavaScriptPath, withoutExtension } from '../../support/paths.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { isAsyncOption } from './components.js';
import { requireNoOverride } from './inherited-methods.js';
import { usesOfModule, usesOfNamespaces } from './module-uses.js';
import { goesNowhere } from './value-slots.js';

const ADD_TYPES = 'Give that value a type, or convert its callers by hand.';
const ESCAPES = 'escapes as a value to where it cannot be followed';

/** Refuses a declaration that may have callers which no search by symbol finds. A missed caller would be a new bug. */
export function requireFollowable(planner: Planner, facts: Facts, declaration: ts.Node): void {
  const name = memberNameOf(declaration);
  if (name === undefined || hasPrivateName(declaration)) return;
  const isExport = isModuleMember(declaration);
  if (!isExport && !isMember(declaration)) return;
  requireReadableMentions(planner, declaration, name);

  const extended = ownerOfAddedMember(facts, declaration);
  if (prototypeOwnerOf(declaration)) requireFollowablePrototype(planner, declaration, name);
  else if (extended) requireFollowableAddition(planner, declaration, extended, name);
  else if (isExport || exportsLiteralOf(declaration)) requireFollowableExport(planner, declaration, name);
  else requireFollowableMember(planner, facts, declaration, name);
}

function hasPrivateName(declaration: ts.Node): boolean {
  const name = nameNodeOf(declaration);
  return name !== undefined && ts.isPrivateIdentifier(name);
}

function isModuleMember(declaration: ts.Node): boolean {
  if (isExported(declaration) || ts.isExportAssignment(declaration)) return true;
  // As in `exports.name = …`.
  if (ts.isBinaryExpression(declaration)) return true;
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return ts.isSourceFile(statement.parent) && usesOf(declaration).some(use => ts.isExportSpecifier(use.parent));
}

function requireFollowableExport(planner: Planner, declaration: ts.Node, name: string): void {
  requireNoHandWrittenTypes(planner, declaration);
  const file = declaration.getSourceFile();
  const literal = exportsLiteralOf(declaration);
  // A module that is the function holds nothing. Its loads are followed as any value is.
  if (assignsExportsObject(declaration))
    requireOnlyNamedAccess(planner, declaration, name, () => usesOfNamespaces(planner, file));
  else requireOnlyNamedAccess(planner, literal ?? file, name, () => usesOfModule(planner, file, literal));
  if (isJavaScriptPath(file.fileName))
    requireNoUntypedUse(planner, declaration, use => MODULE_KEYWORDS.test(sourceTextOf(use)));
}

function requireFollowablePrototype(planner: Planner, member: ts.Node, name: string): void {
  requireNoHandWrittenTypes(planner, member);
  requireNoUntypedUse(planner, member, () => true);
  requireNoComputedOwnAccess(member.getSourceFile(), name);
  const { codebase } = planner;
  const constructor = constructorWith(codebase, member);
  if (!constructor) throw new Refusal(member, `\`${name}\` is added to a prototype that is not the project's own`);
  requireNoOverride(codebase, constructor, member, name);
}

/** As in `api.load = …`. Like a literal, its object may be returned, unless a written type would then hide it. */
function requireFollowableAddition(planner: Planner, member: ts.Node, object: ts.Node, name: string): void {
  const file = member.getSourceFile();
  requireNoHandWrittenTypes(planner, member);
  requireNoUntypedUse(planner, member, () => true);
  requireNoComputedOwnAccess(file, name);
  const uses = referencesIn(planner.codebase).usesOf(object);
  const exports = uses.map(use => withWrappers(use).parent).filter(assignsExportsObject);
  const imported = exports.flatMap(each => usesOfModule(planner, file, asPlainAssignment(each)?.right));
  requireOnlyNamedAccess(planner, object, name, () => [...uses.filter(use => !isReturnedAsItIs(use)), ...imported]);
}

function isReturnedAsItIs(value: ts.Node): boolean {
  return destinationOf(value).kind === 'returned' && enclosingFunction(value)?.type === undefined;
}

function requireNoComputedOwnAccess(owner: ts.Node, name: string): void {
  const computed = computedOwnAccessIn(owner);
  if (computed) throw new Refusal(computed, `${quote(computed)} may be \`${name}\`, and cannot be followed`, ADD_TYPES);
}

function requireFollowableMember(planner: Planner, facts: Facts, member: ts.Node, name: string): void {
  if (!hasModifier(member, SyntaxKind.PrivateKeyword)) requireNoUntypedUse(planner, member, () => true);
  const owner = member.parent;
  requireNoComputedOwnAccess(owner, name);
  if (isAsyncOption(member)) return;
  if (ts.isObjectLiteralExpression(owner) && !implementsContract(facts, member))
    requireFollowableLiteral(planner, owner, name);
}

/** The callers of such a member are found through the contract, wherever its object goes. */
function implementsContract(facts: Facts, member: ts.Node): boolean {
  return contractsOf(facts, member).some(({ declarations }) => declarations.every(each => each.resolve() !== member));
}

function requireFollowableLiteral(planner: Planner, literal: ts.ObjectLiteralExpression, name: string): void {
  const holder = withWrappers(literal).parent;
  if (ts.isVariableDeclaration(holder) || ts.isExportAssignment(holder)) {
    requireOnlyNamedAccess(planner, holder, name, () => referencesIn(planner.codebase).usesOf(holder));
    return;
  }
  if (destinationOf(literal).kind === 'returned') return;
  throw new Refusal(literal, `the object that holds \`${name}\` ${ESCAPES}`, ADD_TYPES);
}

/** A `this[key]` that may be any method of a class or object. One search serves all its members. */
const computedOwnAccessIn = syntaxFact((owner: ts.Node): ts.Node | undefined =>
  nodesIn(owner, SyntaxKind.ElementAccessExpression)
    .filter(access => access.expression.kind === SyntaxKind.ThisKeyword)
    .find(access => isComputed(access) && !hasSymbolKey(access) && mayBeCalled(access)),
);

function isComputed(access: ts.ElementAccessExpression): boolean {
  return stringValueOf(access.argumentExpression) === undefined && !ts.isNumericLiteral(access.argumentExpression);
}

/** In JavaScript a symbol key is the usual way to hide a member, and never equals a name. */
function hasSymbolKey(access: ts.ElementAccessExpression): boolean {
  return SYMBOL_EXPRESSION.test(throughConstant(access.argumentExpression).getText());
}

function mayBeCalled(access: ts.Node): boolean {
  return !isWritten(access) && destinationOf(access).kind !== 'tested';
}

/** An object may only be asked for its members by name. Its uses are read once, however many members change. */
function requireOnlyNamedAccess(
  planner: Planner,
  object: ts.Node,
  name: string,
  findUses: () => readonly ts.Node[],
): void {
  const escape = planner.decide('escape', object, () => findUses().find(escapes));
  if (escape) throw new Refusal(escape, `${quote(escape)}, which holds \`${name}\`, ${ESCAPES}`, ADD_TYPES);
}

/** Whether this use of an object may lead to a member without naming it. */
function escapes(use: ts.Node): boolean {
  const { parent } = withWrappers(use);
  if (ts.isElementAccessExpression(parent)) return isComputed(parent);
  if (ts.isPropertyAccessExpression(parent) || ts.isQualifiedName(parent)) return false;
  if (ts.isCallOrNewExpression(parent) && parent.expression === use) return false;
  return !stubsByName(use) && !destructuresByName(parent) && !onlyExports(parent) && !goesNowhere(use);
}

/** As in `jest.spyOn(store, 'load')`. Its callers stay the same, and an `await` takes whatever a stub gives. */
function stubsByName(object: ts.Node): boolean {
  const host = hostCallOf(object);
  if (host?.index !== 0 || !MEMBER_STUBS.has(calleeNameOf(host.call) ?? '')) return false;
  return stringValueOf(argumentsOf(host.call)[1]) !== undefined;
}

function destructuresByName(node: ts.Node): boolean {
  if (!ts.isVariableDeclaration(node) || !ts.isObjectBindingPattern(node.name)) return false;
  return !node.name.elements.some(element => element.dotDotDotToken);
}

function onlyExports(node: ts.Node): boolean {
  return ts.isExportSpecifier(node) || ts.isExportAssignment(node) || assignsExportsObject(node);
}

function requireNoUntypedUse({ codebase }: Planner, declaration: ts.Node, counts: (use: ts.Node) => boolean): void {
  const name = memberNameOf(declaration) ?? '';
  const uses = isMethodLike(declaration)
    ? untypedUsesOfMember(codebase, declaration).possible
    : referencesIn(codebase).untypedUsesOf(name);
  const followed = new Set(usesThroughLoads(codebase, declaration));
  const use = uses.find(each => !followed.has(each) && mayBeCalled(each) && counts(each));
  if (use)
    throw new Refusal(use, `${quote(use)} is on a value of unknown type, and may be this \`${name}\``, ADD_TYPES);
}

/** The text of what an access is made on, or of the value of the variable that it is made on. */
function sourceTextOf(use: ts.Node): string {
  const source = ts.isBindingElement(use) ? use.parent.parent : rootOf(use);
  return (variableOf(source) ?? source).getText();
}

/** Importers of such a module see the declaration file, so they cannot be traced to the function. */
function requireNoHandWrittenTypes({ codebase }: Planner, declaration: ts.Node): void {
  const file = fileOf(declaration);
  if (!isJavaScriptPath(file)) return;
  const candidates = TYPINGS_EXTENSIONS.map(extension => withoutExtension(file) + extension);
  const typings = candidates.find(candidate => codebase.disk.exists(candidate));
  if (!typings) return;
  const reason = `importers of this module see ${codebase.workspace.display(typings)}, so they cannot be followed`;
  throw new Refusal(declaration, reason);
}

function requireReadableMentions({ codebase }: Planner, declaration: ts.Node, name: string): void {
  const unreadable = codebase.once(unreadableFiles);
  if (unreadable.length === 0) return;
  const mentioning = new Set(referencesIn(codebase).filesMentioning(name));
  const broken = unreadable.find(file => mentioning.has(file));
  if (!broken) return;
  const reason = `${codebase.workspace.display(broken)} mentions \`${name}\`, and cannot be analysed`;
  throw new Refusal(declaration, reason, 'Repair or ignore that file first.');
}

function unreadableFiles(codebase: Codebase): string[] {
  return [...allRefusals(codebase, referencesIn(codebase).files).keys()];
}
