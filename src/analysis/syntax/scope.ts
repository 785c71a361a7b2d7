import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { GLOBAL_OBJECTS } from '../../knowledge/runtime.js';
import { addTo } from '../../support/collections.js';
import { calleeOf, declaredNameOf, isWritten, lastNameOf, nameNodeOf, unwrap } from './expressions.js';
import { hasModifier, isFunction } from './functions.js';
import { isConst, isVar, statementsOf } from './statements.js';
import { childrenOf, nodesIn, ownNodesIn, syntaxFact } from './tree.js';

// Lexical scoping needs no types, and answering it here saves most round trips to the compiler.

/** The declaration in the same file that an identifier names; nothing for a global. */
export const declarationOf = syntaxFact((identifier: ts.Identifier): ts.Node | undefined =>
  lookUp(identifier.text, identifier),
);

/** The declaration that a name would mean at some place. */
export function lookUp(name: string, place: ts.Node): ts.Node | undefined {
  for (let scope: ts.Node | undefined = place.parent; scope; scope = scope.parent) {
    const declaration = isScope(scope) ? bindingsOf(scope).get(name) : undefined;
    if (declaration) return declaration;
  }
  return undefined;
}

/** The declaration of an expression that is just a name. */
export function variableOf(expression: ts.Node): ts.Node | undefined {
  const node = unwrap(expression);
  return ts.isIdentifier(node) ? declarationOf(node) : undefined;
}

const SCOPE_KINDS: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.SourceFile,
  SyntaxKind.Block,
  SyntaxKind.ModuleBlock,
  SyntaxKind.CaseBlock,
  SyntaxKind.CatchClause,
  SyntaxKind.ForStatement,
  SyntaxKind.ForInStatement,
  SyntaxKind.ForOfStatement,
  SyntaxKind.ClassExpression,
  SyntaxKind.FunctionDeclaration,
  SyntaxKind.FunctionExpression,
  SyntaxKind.ArrowFunction,
  SyntaxKind.MethodDeclaration,
  SyntaxKind.Constructor,
  SyntaxKind.GetAccessor,
  SyntaxKind.SetAccessor,
]);

function isScope(node: ts.Node): boolean {
  return SCOPE_KINDS.has(node.kind);
}

export const bindingsOf = syntaxFact((scope: ts.Node): ReadonlyMap<string, ts.Node> => {
  const bindings = new Map<string, ts.Node>();
  for (const declaration of declarationsIn(scope).flatMap(boundBy)) {
    const name = nameNodeOf(declaration);
    if (!name || !ts.isIdentifier(name)) continue;
    // Later declarations win, so that an overloaded function is its implementation. But a `var` declares nothing anew.
    const isRepeated = ts.isVariableDeclaration(declaration) && bindings.has(name.text);
    if (!isRepeated) bindings.set(name.text, declaration);
  }
  return bindings;
});

function declarationsIn(scope: ts.Node): readonly ts.Node[] {
  if (ts.isFunctionExpression(scope)) return [scope, ...scope.parameters, ...varsIn(scope)];
  if (isFunction(scope)) return [...scope.parameters, ...varsIn(scope)];
  if (ts.isSourceFile(scope)) return [...scope.statements.flatMap(declaredBy), ...varsIn(scope)];
  if (ts.isClassExpression(scope)) return [scope];
  if (ts.isCatchClause(scope)) return scope.variableDeclaration ? [scope.variableDeclaration] : [];
  if (ts.isCaseBlock(scope)) return scope.clauses.flatMap(clause => clause.statements.flatMap(declaredBy));
  // What has no statements is a `for` loop of some kind.
  const statements = statementsOf(scope) ?? childrenOf(scope).filter(ts.isVariableDeclarationList);
  return statements.flatMap(declaredBy);
}

/** A `var` belongs to its function, in whatever block it stands. */
function varsIn(container: ts.Node): ts.Node[] {
  return ownNodesIn(container, SyntaxKind.VariableDeclaration).filter(isVar);
}

function declaredBy(node: ts.Node): readonly ts.Node[] {
  if (ts.isVariableStatement(node)) return declaredBy(node.declarationList);
  if (ts.isVariableDeclarationList(node)) return node.declarations.filter(declaration => !isVar(declaration));
  if (ts.isImportDeclaration(node)) return node.importClause ? importedBy(node.importClause) : [];
  return declaresItsOwnName(node) ? [node] : [];
}

function importedBy(clause: ts.ImportClause): readonly ts.Node[] {
  const { namedBindings } = clause;
  if (!namedBindings) return [clause];
  return ts.isNamedImports(namedBindings) ? [clause, ...namedBindings.elements] : [clause, namedBindings];
}

function declaresItsOwnName(statement: ts.Node): boolean {
  return (
    ts.isFunctionDeclaration(statement) ||
    ts.isClassDeclaration(statement) ||
    ts.isEnumDeclaration(statement) ||
    ts.isImportEqualsDeclaration(statement)
  );
}

/** A declaration itself, or the elements of its pattern. */
export function boundBy(declaration: ts.Node): ts.Node[] {
  const name = nameNodeOf(declaration);
  return name && ts.isBindingPattern(name) ? [...name.elements].flatMap(boundBy) : [declaration];
}

/** The declaration or parameter whose pattern has a variable, or else the variable's own. */
export function declarationAround(variable: ts.Node): ts.Node {
  return ts.isBindingElement(variable) ? declarationAround(variable.parent.parent) : variable;
}

/** Every identifier of a file, private ones too, by its text. */
export const identifiersOf = syntaxFact((file: ts.SourceFile): ReadonlyMap<string, readonly ts.MemberName[]> => {
  const byText = new Map<string, ts.MemberName[]>();
  const names = [...nodesIn(file, SyntaxKind.Identifier), ...nodesIn(file, SyntaxKind.PrivateIdentifier)];
  for (const name of names) addTo(byText, name.text, name);
  return byText;
});

/** The accesses of a property of this name in a file, on whatever object. */
export function accessesOf(file: ts.SourceFile, name: string | undefined): ts.PropertyAccessExpression[] {
  return (identifiersOf(file).get(name ?? '') ?? []).flatMap(mention =>
    ts.isPropertyAccessExpression(mention.parent) && mention.parent.name === mention ? [mention.parent] : [],
  );
}

/** Whether an identifier stands for a variable, as against naming a member, a label or its own declaration. */
export function isVariableUse(identifier: ts.Identifier): boolean {
  const { parent } = identifier;
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  if (ts.isExportSpecifier(parent)) return localExportedBy(parent) === identifier;
  if (ts.isQualifiedName(parent)) return parent.right !== identifier;
  const { name, propertyName, label } = parent as { name?: ts.Node; propertyName?: ts.Node; label?: ts.Node };
  return name !== identifier && propertyName !== identifier && label !== identifier;
}

/** The `a` of `export { a as b }`, unless it comes from another module. */
function localExportedBy(specifier: ts.ExportSpecifier): ts.Node | undefined {
  const { moduleSpecifier } = specifier.parent.parent as ts.ExportDeclaration;
  return moduleSpecifier ? undefined : (specifier.propertyName ?? specifier.name);
}

export function variableUsesIn(root: ts.Node): ts.Identifier[] {
  return nodesIn(root, SyntaxKind.Identifier).filter(isVariableUse);
}

/** The uses of one name in a function. They are resolved when a variable of that name is first asked about. */
interface Namesakes {
  readonly uses: ts.Identifier[];
  byDeclaration?: ReadonlyMap<ts.Node | undefined, readonly ts.Identifier[]>;
}

/** One pass serves all of a function's variables. */
const usesByName = syntaxFact((root: ts.Node): ReadonlyMap<string | undefined, Namesakes> => {
  const byName = new Map<string, Namesakes>();
  for (const use of variableUsesIn(root)) {
    const { text } = use;
    const namesakes = byName.get(text);
    if (namesakes) namesakes.uses.push(use);
    else byName.set(text, { uses: [use] });
  }
  return byName;
});

/** Where a variable, parameter or function is used in its own file. */
export const usesOf = syntaxFact((declaration: ts.Node): readonly ts.Identifier[] => {
  let root = ts.isFunctionExpression(declaration) ? declaration : declaration.parent;
  while (!isFunction(root) && !ts.isSourceFile(root)) root = root.parent;
  const namesakes = usesByName(root).get(declaredNameOf(declaration));
  if (!namesakes) return [];
  namesakes.byDeclaration ??= groupByDeclaration(namesakes.uses);
  return namesakes.byDeclaration.get(declaration) ?? [];
});

function groupByDeclaration(uses: readonly ts.Identifier[]): Map<ts.Node | undefined, ts.Identifier[]> {
  const groups = new Map<ts.Node | undefined, ts.Identifier[]>();
  for (const use of uses) addTo(groups, declarationOf(use), use);
  return groups;
}

export const isReassigned = syntaxFact(
  (declaration: ts.Node): boolean => !isConst(declaration) && usesOf(declaration).some(isWritten),
);

/** What a variable holds, if it is given a value once and for all. */
export function constantValueOf(declaration: ts.Node | undefined): ts.Node | undefined {
  if (!declaration || !ts.isVariableDeclaration(declaration) || !declaration.initializer) return undefined;
  return isReassigned(declaration) ? undefined : unwrap(declaration.initializer);
}

/** The expression itself or, if it names a constant, the constant's value. */
export function throughConstant(expression: ts.Node): ts.Node {
  return constantValueOf(variableOf(expression)) ?? unwrap(expression);
}

export function isExported(declaration: ts.Node): boolean {
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return hasModifier(statement, SyntaxKind.ExportKeyword);
}

export function isImport(declaration: ts.Node): boolean {
  return (
    ts.isImportSpecifier(declaration) ||
    ts.isImportClause(declaration) ||
    ts.isNamespaceImport(declaration) ||
    ts.isImportEqualsDeclaration(declaration)
  );
}

export function isRequireCall(node: ts.Node): boolean {
  return ts.isCallExpression(node) && ts.isIdentifier(node.expression) && node.expression.text === 'require';
}

/** The global that an expression names, as `setTimeout` and `window.setTimeout` do unless they are shadowed. */
export function globalNameOf(expression: ts.Node | undefined): string | undefined {
  if (!expression) return undefined;
  const node = unwrap(expression);
  if (ts.isIdentifier(node)) return declarationOf(node) ? undefined : node.text;
  if (!ts.isPropertyAccessExpression(node)) return undefined;
  return GLOBAL_OBJECTS.has(globalNameOf(node.expression) ?? '') ? node.name.text : undefined;
}

/** The method's name, if a node calls one on the global `owner`: `all` for `Promise.all(…)`. */
export function staticMethodOf(node: ts.Node, owner: string): string | undefined {
  const callee = ts.isCallExpression(node) ? calleeOf(node) : undefined;
  if (!callee || !ts.isPropertyAccessExpression(callee) || lastNameOf(callee.expression) !== owner) return undefined;
  return globalNameOf(callee.expression) ? callee.name.text : undefined;
}
