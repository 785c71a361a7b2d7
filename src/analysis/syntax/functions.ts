import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { ARRAY_ITERATORS } from '../../knowledge/collections.js';
import { addTo, closureOf } from '../../support/collections.js';
import { isGlue } from './components.js';
import {
  asMethodCall,
  asPlainAssignment,
  calleeNameOf,
  declaredNameOf,
  hostCallOf,
  invocationOf,
  lastNameOf,
  nameNodeOf,
  withWrappers,
} from './expressions.js';
import { isAwaitUsing, statementsOf } from './statements.js';
import { ancestorsOf, containerOf, nodesIn, ownNodesIn, rowOf, syntaxFact } from './tree.js';

export type FunctionNode = ts.FunctionLikeDeclaration;
export type InlineFunction = ts.ArrowFunction | ts.FunctionExpression;

export const FUNCTION_KINDS = [
  SyntaxKind.FunctionDeclaration,
  SyntaxKind.FunctionExpression,
  SyntaxKind.ArrowFunction,
  SyntaxKind.MethodDeclaration,
] as const;

export function isFunction(node: ts.Node): node is FunctionNode {
  return ts.isFunctionLikeDeclaration(node);
}

export function isInlineFunction(node: ts.Node): node is InlineFunction {
  return ts.isArrowFunction(node) || ts.isFunctionExpression(node);
}

export function hasModifier(node: ts.Node, kind: SyntaxKind): boolean {
  return (node as { modifiers?: readonly ts.Node[] }).modifiers?.some(modifier => modifier.kind === kind) ?? false;
}

export function isPrivateMember(member: ts.Node): boolean {
  const name = nameNodeOf(member);
  return hasModifier(member, SyntaxKind.PrivateKeyword) || (name !== undefined && ts.isPrivateIdentifier(name));
}

export function isAsync(node: ts.Node): boolean {
  return hasModifier(node, SyntaxKind.AsyncKeyword);
}

export function isGenerator(node: ts.Node): boolean {
  return isFunction(node) && 'asteriskToken' in node && node.asteriskToken !== undefined;
}

export function enclosingFunction(node: ts.Node): FunctionNode | undefined {
  const container = containerOf(node);
  return isFunction(container) ? container : undefined;
}

/** The functions around a node, innermost first. */
export function enclosingFunctions(node: ts.Node): FunctionNode[] {
  const found: FunctionNode[] = [];
  for (let container = containerOf(node); !ts.isSourceFile(container); container = containerOf(container)) {
    if (isFunction(container)) found.push(container);
  }
  return found;
}

export function enclosingClass(node: ts.Node): ts.ClassLikeDeclaration | undefined {
  return ancestorsOf(node).find(ts.isClassLikeDeclaration);
}

/** The parameters that take arguments, which `this` does not. */
export function parametersOf(signature: ts.SignatureDeclaration): ts.ParameterDeclaration[] {
  return signature.parameters.filter(parameter => declaredNameOf(parameter) !== 'this');
}

export function returnedBy(fn: FunctionNode): ts.Node[] {
  if (fn.body && !ts.isBlock(fn.body)) return [fn.body];
  return ownNodesIn(fn, SyntaxKind.ReturnStatement).flatMap(statement => statement.expression ?? []);
}

/** Every `await` and `for await` in some code, those of nested functions aside. */
export function awaitsIn(root: ts.Node): (ts.AwaitExpression | ts.ForOfStatement)[] {
  const loops = ownNodesIn(root, SyntaxKind.ForOfStatement).filter(loop => loop.awaitModifier);
  return [...ownNodesIn(root, SyntaxKind.AwaitExpression), ...loops].sort(inSourceOrder);
}

function inSourceOrder(left: ts.Node, right: ts.Node): number {
  return rowOf(left) - rowOf(right);
}

export const hasAwait = syntaxFact((container: ts.Node): boolean => {
  if (awaitsIn(container).length > 0) return true;
  return ownNodesIn(container, SyntaxKind.VariableDeclaration).some(({ parent }) => isAwaitUsing(parent.parent));
});

/** Whether a function runs before the expression around it has finished: an array callback, an executor, an IIFE. */
export function runsInPlace(fn: ts.Node): boolean {
  if (!isInlineFunction(fn) || isGenerator(fn)) return false;
  const host = hostCallOf(fn);
  if (!host) return invocationOf(fn) !== undefined;
  if (host.index !== 0) return false;
  if (ts.isNewExpression(host.call)) return calleeNameOf(host.call) === 'Promise';
  return asMethodCall(host.call, ARRAY_ITERATORS) !== undefined;
}

function runsAsPartOfItsContainer(fn: ts.Node): boolean {
  return runsInPlace(fn) && !isAsync(fn);
}

/** The function that a node runs as part of, looking through synchronous callbacks that run in place. */
export function runningContainerOf(node: ts.Node): ts.Node {
  let container = containerOf(node);
  while (runsAsPartOfItsContainer(container)) container = containerOf(container);
  return container;
}

/** The calls that a function makes when it runs. */
export const callsMadeBy = syntaxFact((container: ts.Node): ts.CallExpression[] => {
  // What the callbacks within such a callback do counts for the function that they all run as part of.
  const parts = runsAsPartOfItsContainer(container) ? [container] : closureOf([container], callbacksRunBy);
  return [...parts].flatMap(part => ownNodesIn(part, SyntaxKind.CallExpression)).sort(inSourceOrder);
});

function callbacksRunBy(container: ts.Node): ts.Node[] {
  const arrows = ownNodesIn(container, SyntaxKind.ArrowFunction);
  return [...arrows, ...ownNodesIn(container, SyntaxKind.FunctionExpression)].filter(runsAsPartOfItsContainer);
}

/** The declaration or assignment that gives a function expression its name. */
export function holderOf(fn: ts.Node): ts.Node | undefined {
  const outer = withWrappers(fn);
  const { parent } = outer;
  return declaresWithValue(parent) || asPlainAssignment(parent)?.right === outer ? parent : undefined;
}

function declaresWithValue(node: ts.Node): boolean {
  return (
    ts.isVariableDeclaration(node) ||
    ts.isPropertyDeclaration(node) ||
    ts.isPropertyAssignment(node) ||
    ts.isExportAssignment(node)
  );
}

export function functionNameNode(fn: ts.Node): ts.Node | undefined {
  const holder = isInlineFunction(fn) ? holderOf(fn) : undefined;
  if (holder && ts.isBinaryExpression(holder)) return holder.left;
  return (holder && nameNodeOf(holder)) ?? nameNodeOf(fn);
}

export function functionName(fn: ts.Node): string | undefined {
  const name = functionNameNode(fn);
  return name && (lastNameOf(name) ?? declaredNameOf(name.parent) ?? name.getText());
}

/** A function's name for people: `load`, `Page.constructor`, `callback of map`. */
export function qualifiedName(container: ts.Node): string {
  if (ts.isSourceFile(container)) return 'the top level';
  if (isGlue(container)) return 'the template';
  const name = plainNameOf(container);
  const owner = ownerOf(container);
  const ownerName = owner && !isGlue(owner) && declaredNameOf(owner);
  return ownerName ? `${ownerName}.${name}` : name;
}

function plainNameOf(container: ts.Node): string {
  if (ts.isConstructorDeclaration(container)) return 'constructor';
  if (ts.isClassStaticBlockDeclaration(container)) return 'static block';
  const name = functionName(container);
  if (name !== undefined) return name;
  const host = isInlineFunction(container) ? hostCallOf(container) : undefined;
  if (host && isGlue(host.call)) return 'a function in the template';
  return host ? `callback of ${calleeNameOf(host.call) ?? 'a call'}` : 'an anonymous function';
}

/** The class or type that a function is a member of, or the declaration that holds its object literal. */
function ownerOf(container: ts.Node): ts.Node | undefined {
  const holder = isInlineFunction(container) ? holderOf(container) : undefined;
  const { parent } = holder ?? container;
  if (ts.isObjectLiteralExpression(parent)) return holderOf(parent);
  return ts.isObjectTypeDeclaration(parent) ? parent : undefined;
}

/** Whether a `function` uses a `this` or `arguments` of its own, which code moved out of it would lose. */
export function usesOwnContext(fn: InlineFunction): boolean {
  if (ts.isArrowFunction(fn)) return false;
  const uses = [
    ...nodesIn(fn, SyntaxKind.ThisKeyword),
    ...nodesIn(fn, SyntaxKind.Identifier).filter(name => name.text === 'arguments'),
  ];
  return uses.some(use => thisContainerOf(use) === fn);
}

/** The function, field or file that binds `this` at a node. */
export function thisContainerOf(node: ts.Node): ts.Node {
  let container = containerOf(node);
  while (ts.isArrowFunction(container)) container = containerOf(container);
  return container;
}

const signaturesByName = syntaxFact((owner: ts.Node): ReadonlyMap<string, ts.SignatureDeclaration[]> => {
  const byName = new Map<string, ts.SignatureDeclaration[]>();
  const siblings: readonly ts.Node[] = ts.isObjectTypeDeclaration(owner) ? owner.members : (statementsOf(owner) ?? []);
  for (const signature of siblings.filter(canBeOverloaded)) addTo(byName, overloadKey(signature), signature);
  return byName;
});

function canBeOverloaded(node: ts.Node): node is ts.SignatureDeclaration {
  return ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node) || ts.isMethodSignatureDeclaration(node);
}

function overloadKey(signature: ts.Node): string {
  return `${hasModifier(signature, SyntaxKind.StaticKeyword)} ${declaredNameOf(signature)}`;
}

/** A signature with its overloads and their implementation. */
export function withOverloads(signature: ts.SignatureDeclaration): readonly ts.SignatureDeclaration[] {
  const all = signaturesByName(signature.parent).get(overloadKey(signature));
  return all?.includes(signature) ? all : [signature];
}

/** Of the declarations of one name, the one that runs: a getter, or the implementation of overloads. */
export function implementationAmong(declarations: readonly ts.Node[]): ts.Node | undefined {
  const getter = declarations.find(ts.isGetAccessorDeclaration);
  return getter ?? declarations.find(each => isFunction(each) && each.body) ?? declarations[0];
}

/** In an async function, or in a module that awaits at its top level. */
export function isInAsyncCode(node: ts.Node): boolean {
  const container = containerOf(node);
  return isAsync(container) || hasAwait(container);
}
