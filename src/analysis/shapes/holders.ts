import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { PASSES_ELEMENT } from '../../knowledge/built-ins.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { type Facts, fact, recursiveFact } from '../facts.js';
import { asMethodCall, declaredNameOf, hostCallOf, isNullish, typeNodeOf } from '../syntax/expressions.js';
import { hasModifier, implementationAmong, isFunction, thisContainerOf, withOverloads } from '../syntax/functions.js';
import { constantValueOf, declarationOf, isImport } from '../syntax/scope.js';
import { neighbourExport, specifierOf } from '../types/imports.js';
import { memberOf } from './members.js';
import { PLAIN, type Shape } from './shape.js';
import { shapeOf } from './values.js';
import { shapeOfType } from './written-types.js';

/** The declaration that a name or member stands for, if it can be found by reading alone. */
export function writtenDeclarationOf(facts: Facts, node: ts.Node): ts.Node | undefined {
  if (ts.isIdentifier(node)) return declarationOfName(facts, node);
  return TAKES_SHORT_CUTS && ts.isPropertyAccessExpression(node) ? declarationOfMember(facts, node) : undefined;
}

function declarationOfName(facts: Facts, name: ts.Identifier): ts.Node | undefined {
  const local = declarationOf(name);
  if (!local || !isImport(local)) return local;
  return ts.isImportSpecifier(local) ? importedDeclarationOf(facts, local) : undefined;
}

const importedDeclarationOf = fact((facts, binding: ts.ImportSpecifier) =>
  neighbourExport(facts, specifierOf(binding), (binding.propertyName ?? binding.name).text),
);

function declarationOfMember(facts: Facts, { expression, name }: ts.PropertyAccessExpression): ts.Node | undefined {
  const namespace = ts.isIdentifier(expression) ? declarationOf(expression) : undefined;
  if (namespace && ts.isNamespaceImport(namespace)) return neighbourExport(facts, specifierOf(namespace), name.text);
  const owner = shapeOf(facts, expression);
  const members = owner?.kind === 'object' ? memberOf(facts, owner.declaration, name.text) : undefined;
  return members && implementationAmong(members);
}

/** The class of which `this` is an instance. */
export function classOfThis(node: ts.Node): ts.ClassLikeDeclaration | undefined {
  const member = thisContainerOf(node);
  if (ts.isSourceFile(member) || !ts.isClassLikeDeclaration(member.parent)) return undefined;
  if (ts.isClassStaticBlockDeclaration(member) || hasModifier(member, SyntaxKind.StaticKeyword)) return undefined;
  const first = isFunction(member) ? member.parameters[0] : undefined;
  return first && declaredNameOf(first) === 'this' ? undefined : member.parent;
}

/** The shape of what a variable, parameter, member or function declaration holds. */
export const shapeOfHolder: (facts: Facts, declaration: ts.Node) => Shape | undefined = recursiveFact(
  (facts, declaration: ts.Node): Shape | undefined => {
    if (isOverloadable(declaration)) return { kind: 'function', signatures: withOverloads(declaration) };
    if (ts.isEnumDeclaration(declaration)) return PLAIN;
    if (ts.isClassLikeDeclaration(declaration)) return mayHaveStaticThen(declaration) ? undefined : PLAIN;
    if (ts.isSetAccessorDeclaration(declaration) || ts.isFunctionExpression(declaration)) return undefined;
    const type = typeNodeOf(declaration);
    return type ? shapeOfType(facts, type) : inferredShapeOf(facts, declaration);
  },
  undefined,
);

function mayHaveStaticThen({ heritageClauses, members }: ts.ClassLikeDeclaration): boolean {
  return heritageClauses !== undefined || members.some(member => declaredNameOf(member) === 'then');
}

function isOverloadable(node: ts.Node): node is ts.SignatureDeclaration {
  return ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node) || ts.isMethodSignatureDeclaration(node);
}

function inferredShapeOf(facts: Facts, declaration: ts.Node): Shape | undefined {
  if (ts.isParameterDeclaration(declaration)) return shapeOfCallbackParameter(facts, declaration);
  if (ts.isPropertyDeclaration(declaration)) return shapeOfInitializer(facts, declaration.initializer);
  if (!ts.isVariableDeclaration(declaration)) return undefined;
  const loop = declaration.parent.parent;
  if (ts.isForOfStatement(loop)) return loop.awaitModifier ? undefined : elementShapeOf(facts, loop.expression);
  return constantValueOf(declaration) && shapeOfInitializer(facts, declaration.initializer);
}

/** What starts as `null` says nothing of what it holds later. */
function shapeOfInitializer(facts: Facts, value: ts.Node | undefined): Shape | undefined {
  return value && !isNullish(value) ? shapeOf(facts, value) : undefined;
}

/** The `item` of `items.map(item => …)`. */
function shapeOfCallbackParameter(facts: Facts, parameter: ts.ParameterDeclaration): Shape | undefined {
  const callback = parameter.parent;
  if (!ts.isArrowFunction(callback) || callback.parameters[0] !== parameter) return undefined;
  if (parameter.initializer || parameter.dotDotDotToken) return undefined;
  const host = hostCallOf(callback);
  const call = host?.index === 0 && callback.parent === host.call ? asMethodCall(host.call, PASSES_ELEMENT) : undefined;
  return call && elementShapeOf(facts, call.expression.expression);
}

function elementShapeOf(facts: Facts, list: ts.Node): Shape | undefined {
  const shape = shapeOf(facts, list);
  return shape?.kind === 'list' ? shapeOfType(facts, shape.element) : undefined;
}
