import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { contractsOf } from '../../analysis/callbacks/contracts.js';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { isMember, memberNameOf, referencesIn } from '../../analysis/references/references.js';
import {
  asPlainAssignment,
  isWritten,
  nameNodeOf,
  quote,
  rootOf,
  stringValueOf,
  withWrappers,
} from '../../analysis/syntax/expressions.js';
import { hasModifier } from '../../analysis/syntax/functions.js';
import { isExported, throughConstant, usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { ancestorsOf, fileOf, nodesIn } from '../../analysis/syntax/tree.js';
import { isJavaScriptPath, withoutExtension } from '../../support/paths.js';
import { allRefusals } from '../../rules/engine/analyse.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

const ADD_TYPES = 'Give that value a type, or convert its callers by hand.';

/** Refuses a declaration that may have callers which no search by symbol finds. One missed caller would be a new bug. */
export function requireFollowable(planner: Planner, facts: Facts, declaration: ts.Node): void {
  const name = memberNameOf(declaration);
  const isModuleMember =
    isExported(declaration) ||
    ts.isExportAssignment(declaration) ||
    ts.isBinaryExpression(declaration) ||
    (ts.isSourceFile((ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration).parent) &&
      usesOf(declaration).some(use => ts.isExportSpecifier(use.parent)));
  if (name === undefined || !(isModuleMember || isMember(declaration))) return;
  const nameNode = nameNodeOf(declaration);
  if (nameNode && ts.isPrivateIdentifier(nameNode)) return;
  requireReadableMentions(planner, declaration, name);

  const owner = declaration.parent;
  const isExportsLiteral =
    ts.isObjectLiteralExpression(owner) &&
    asPlainAssignment(withWrappers(owner).parent)?.left.getText() === 'module.exports';
  if (isModuleMember || isExportsLiteral) {
    requireNoHandWrittenTypes(planner, declaration);
    requireOnlyNamedAccess(usesOfModule(planner, declaration, isExportsLiteral ? owner : undefined), name);
    if (isJavaScriptPath(fileOf(declaration)))
      requireNoUntypedUse(planner, name, use => /\brequire\b|\bimport\b|\bexports\b/.test(sourceTextOf(use)));
    return;
  }
  requireNoUntypedUse(planner, name, () => !hasModifier(declaration, SyntaxKind.PrivateKeyword));
  const computed = nodesIn(owner, SyntaxKind.ElementAccessExpression).find(
    access => access.expression.kind === SyntaxKind.ThisKeyword && isComputed(access) && mayBeCalled(access),
  );
  if (computed) throw new Refusal(computed, `${quote(computed)} may be \`${name}\`, and cannot be followed`, ADD_TYPES);
  if (
    !ts.isObjectLiteralExpression(owner) ||
    contractsOf(facts, declaration).some(contract =>
      contract.declarations.every(handle => handle.resolve() !== declaration),
    )
  )
    return;

  const holder = withWrappers(owner).parent;
  if (ts.isVariableDeclaration(holder) || ts.isExportAssignment(holder))
    requireOnlyNamedAccess(referencesIn(planner.codebase).usesOf(holder), name);
  else if (destinationOf(owner).kind !== 'returned')
    throw new Refusal(
      owner,
      `the object that holds \`${name}\` escapes as a value to where it cannot be followed`,
      ADD_TYPES,
    );
}

function isComputed(access: ts.ElementAccessExpression): boolean {
  return stringValueOf(access.argumentExpression) === undefined && !ts.isNumericLiteral(access.argumentExpression);
}

/** In JavaScript a symbol key is the usual way to hide a member, and never equals a name. */
function mayBeCalled(access: ts.ElementAccessExpression): boolean {
  const key = throughConstant(access.argumentExpression);
  return !isWritten(access) && !/^Symbol\b/.test(key.getText()) && destinationOf(access).kind !== 'tested';
}

/** An object may only be asked for its members by name. */
function requireOnlyNamedAccess(uses: readonly ts.Node[], name: string): void {
  const escape = uses.find(use => {
    const { parent } = withWrappers(use);
    if (ts.isElementAccessExpression(parent)) return isComputed(parent);
    const isDestructured =
      ts.isVariableDeclaration(parent) &&
      ts.isObjectBindingPattern(parent.name) &&
      !parent.name.elements.some(element => element.dotDotDotToken);
    const isOnlyExported =
      ts.isExportSpecifier(parent) ||
      ts.isExportAssignment(parent) ||
      asPlainAssignment(parent)?.left.getText() === 'module.exports';
    return !(
      ts.isPropertyAccessExpression(parent) ||
      ts.isQualifiedName(parent) ||
      (ts.isCallOrNewExpression(parent) && parent.expression === use) ||
      isDestructured ||
      isOnlyExported ||
      ['tested', 'dropped'].includes(destinationOf(use).kind) ||
      ancestorsOf(use).some(ts.isTypeQueryNode)
    );
  });
  if (escape)
    throw new Refusal(
      escape,
      `${quote(escape)}, which holds \`${name}\`, escapes as a value to where it cannot be followed`,
      ADD_TYPES,
    );
}

/** The expressions that stand for a whole module: namespace imports, and what `require` gives. */
function usesOfModule(planner: Planner, declaration: ts.Node, literal: ts.Node | undefined): ts.Node[] {
  const references = referencesIn(planner.codebase);
  const wholes = [declaration.getSourceFile(), ...(literal ? [literal, withWrappers(literal).parent] : [])];
  return wholes
    .flatMap(whole => references.importsOf(whole))
    .flatMap((binding): readonly ts.Node[] => (ts.isCallExpression(binding) ? [binding] : usesOf(binding)));
}

function requireNoUntypedUse(planner: Planner, name: string, counts: (use: ts.Node) => boolean): void {
  const use = referencesIn(planner.codebase)
    .untypedUsesOf(name)
    .find(each => !isWritten(each) && destinationOf(each).kind !== 'tested' && counts(each));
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
  const typings = isJavaScriptPath(file)
    ? ['.d.ts', '.d.mts', '.d.cts']
        .map(ending => withoutExtension(file) + ending)
        .find(each => codebase.disk.exists(each))
    : undefined;
  if (typings)
    throw new Refusal(
      declaration,
      `importers of this module see ${codebase.workspace.display(typings)}, so they cannot be followed`,
    );
}

function requireReadableMentions({ codebase }: Planner, declaration: ts.Node, name: string): void {
  const broken = codebase
    .once(unreadableFiles)
    .find(file => referencesIn(codebase).filesMentioning(name).includes(file));
  if (broken)
    throw new Refusal(
      declaration,
      `${codebase.workspace.display(broken)} mentions \`${name}\`, and cannot be analysed`,
      'Repair or ignore that file first.',
    );
}

function unreadableFiles(codebase: Codebase): string[] {
  return [...allRefusals(codebase, referencesIn(codebase).files).keys()];
}
