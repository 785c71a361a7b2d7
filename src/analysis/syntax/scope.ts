import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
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
    // Later declarations win, so that an overloaded function is its implementation.
    if (name && ts.isIdentifier(name) && !(ts.isVariableDeclaration(declaration) && bindings.has(name.text)))
      bindings.set(name.text, declaration);
  }
  return bindings;
});

function declarationsIn(scope: ts.Node): readonly ts.Node[] {
  const hoisted =
    isFunction(scope) || ts.isSourceFile(scope) ? ownNodesIn(scope, SyntaxKind.VariableDeclaration).filter(isVar) : [];
  if (isFunction(scope)) return [...(ts.isFunctionExpression(scope) ? [scope] : []), ...scope.parameters, ...hoisted];
  if (ts.isClassExpression(scope)) return [scope];
  if (ts.isCatchClause(scope)) return scope.variableDeclaration ? [scope.variableDeclaration] : [];
  const statements = ts.isCaseBlock(scope)
    ? scope.clauses.flatMap(clause => [...clause.statements])
    : statementsOf(scope);
  return [...(statements ?? childrenOf(scope).filter(ts.isVariableDeclarationList)).flatMap(declaredBy), ...hoisted];
}

function declaredBy(node: ts.Node): readonly ts.Node[] {
  if (ts.isVariableStatement(node)) return declaredBy(node.declarationList);
  if (ts.isVariableDeclarationList(node)) return node.declarations.filter(declaration => !isVar(declaration));
  if (ts.isImportDeclaration(node) && node.importClause) {
    const { namedBindings } = node.importClause;
    return [
      node.importClause,
      ...(namedBindings && ts.isNamedImports(namedBindings)
        ? namedBindings.elements
        : namedBindings
          ? [namedBindings]
          : []),
    ];
  }
  return ts.isFunctionDeclaration(node) ||
    ts.isClassDeclaration(node) ||
    ts.isEnumDeclaration(node) ||
    ts.isImportEqualsDeclaration(node)
    ? [node]
    : [];
}

/** A declaration itself, or the elements of its pattern. */
export function boundBy(declaration: ts.Node): ts.Node[] {
  const name = nameNodeOf(declaration);
  return name && ts.isBindingPattern(name) ? [...name.elements].flatMap(boundBy) : [declaration];
}

/** Every identifier of a file, private ones too, by its text. */
export const identifiersOf = syntaxFact((file: ts.SourceFile): ReadonlyMap<string, readonly ts.MemberName[]> => {
  const byText = new Map<string, ts.MemberName[]>();
  for (const name of [...nodesIn(file, SyntaxKind.Identifier), ...nodesIn(file, SyntaxKind.PrivateIdentifier)])
    addTo(byText, name.text, name);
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
  if (ts.isExportSpecifier(parent))
    return (
      (parent.propertyName ?? parent.name) === identifier &&
      !(parent.parent.parent as ts.ExportDeclaration).moduleSpecifier
    );
  const { name, propertyName, label } = parent as { name?: ts.Node; propertyName?: ts.Node; label?: ts.Node };
  return (
    name !== identifier &&
    propertyName !== identifier &&
    label !== identifier &&
    !(ts.isQualifiedName(parent) && parent.right === identifier)
  );
}

export function variableUsesIn(root: ts.Node): ts.Identifier[] {
  return nodesIn(root, SyntaxKind.Identifier).filter(isVariableUse);
}

/** One pass serves all of a function's variables. */
const usesByName = syntaxFact((root: ts.Node): ReadonlyMap<string | undefined, readonly ts.Identifier[]> => {
  const uses = new Map<string, ts.Identifier[]>();
  for (const use of variableUsesIn(root)) addTo(uses, use.text, use);
  return uses;
});

/** Where a variable, parameter or function is used in its own file. */
export const usesOf = syntaxFact((declaration: ts.Node): readonly ts.Identifier[] => {
  let root = ts.isFunctionExpression(declaration) ? declaration : declaration.parent;
  while (!isFunction(root) && !ts.isSourceFile(root)) root = root.parent;
  return (
    usesByName(root)
      .get(declaredNameOf(declaration))
      ?.filter(use => declarationOf(use) === declaration) ?? []
  );
});

export function isReassigned(declaration: ts.Node): boolean {
  return !isConst(declaration) && usesOf(declaration).some(isWritten);
}

/** What a variable holds, if it is given a value once and for all. */
export function constantValueOf(declaration: ts.Node | undefined): ts.Node | undefined {
  return declaration && ts.isVariableDeclaration(declaration) && declaration.initializer && !isReassigned(declaration)
    ? unwrap(declaration.initializer)
    : undefined;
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

const GLOBAL_OBJECTS = new Set(['globalThis', 'window', 'self', 'global']);

/** The global that an expression names, as `setTimeout` and `window.setTimeout` do unless they are shadowed. */
export function globalNameOf(expression: ts.Node | undefined): string | undefined {
  const node = expression && unwrap(expression);
  if (node && ts.isIdentifier(node)) return declarationOf(node) ? undefined : node.text;
  return node && ts.isPropertyAccessExpression(node) && GLOBAL_OBJECTS.has(globalNameOf(node.expression) ?? '')
    ? node.name.text
    : undefined;
}

/** The method's name, if a node calls one on the global `owner`: `all` for `Promise.all(…)`. */
export function staticMethodOf(node: ts.Node, owner: string): string | undefined {
  const callee = ts.isCallExpression(node) ? calleeOf(node) : undefined;
  return callee &&
    ts.isPropertyAccessExpression(callee) &&
    lastNameOf(callee.expression) === owner &&
    globalNameOf(callee.expression)
    ? callee.name.text
    : undefined;
}
