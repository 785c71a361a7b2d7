import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { ARRAY_PREDICATES } from '../../knowledge/platform.js';
import { type Facts, fact, recursiveFact } from '../facts.js';
import {
  alternativesOf,
  hostCallOf,
  isMethodCall,
  isPrimitiveLiteral,
  methodNameOf,
  typeNodeOf,
  withoutParentheses,
} from '../syntax/expressions.js';
import {
  hasModifier,
  isAsync,
  isFunction,
  isGenerator,
  returnedBy,
  thisContainerOf,
  withOverloads,
} from '../syntax/functions.js';
import { constantValueOf, declarationOf, globalNameOf, isImport, variableOf } from '../syntax/scope.js';
import { isStandardGlobal, neighbourExport, specifierOf } from '../types/imports.js';
import { commonShape, PLAIN, PRIMITIVE, type Shape, SOME_LIST, SOME_PROMISE } from './shape.js';
import { memberOf, membersOf, shapeOfDeclaration, shapeOfType } from './written-types.js';

const PRIMITIVE_KINDS: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.TemplateExpression,
  SyntaxKind.PrefixUnaryExpression,
  SyntaxKind.PostfixUnaryExpression,
  SyntaxKind.TypeOfExpression,
  SyntaxKind.DeleteExpression,
]);

export function shapeOf(facts: Facts, expression: ts.Node): Shape | undefined {
  const node = withoutParentheses(expression);
  if (ts.isIdentifier(node) || ts.isPropertyAccessExpression(node)) {
    const declaration = writtenDeclarationOf(facts, node);
    if (declaration) return shapeOfHolder(facts, declaration);
    return ts.isIdentifier(node)
      ? node.text === 'undefined'
        ? PRIMITIVE
        : undefined
      : node.name.text === 'length' || (node.name.text === 'size' && isBuiltIn(shapeOf(facts, node.expression)))
        ? PRIMITIVE
        : undefined;
  }
  if (ts.isCallExpression(node)) return shapeOfCall(facts, node);
  if (isPrimitiveLiteral(node) || PRIMITIVE_KINDS.has(node.kind)) return PRIMITIVE;
  if (isFunction(node)) return { kind: 'function', signatures: [node] };
  if (ts.isAwaitExpression(node)) {
    const operand = shapeOf(facts, node.expression);
    return operand?.kind === 'promise' ? closed(shapeOfType(facts, operand.value)) : closed(operand);
  }
  if (ts.isNewExpression(node)) return shapeOfInstance(facts, node);
  if (ts.isArrayLiteralExpression(node)) return SOME_LIST;
  if (ts.isObjectLiteralExpression(node))
    return node.properties.some(property => ts.isSpreadAssignment(property) || property.name.getText() === 'then')
      ? undefined
      : PLAIN;
  if (ts.isNonNullExpression(node) || ts.isSatisfiesExpression(node)) return shapeOf(facts, node.expression);
  if (ts.isAssertionExpression(node))
    return ts.isConstTypeReference(node.type) ? shapeOf(facts, node.expression) : shapeOfType(facts, node.type);
  if (node.kind === SyntaxKind.ThisKeyword) {
    const owner = classOfThis(node);
    return owner && shapeOfDeclaration(facts, owner);
  }
  if (!ts.isBinaryExpression(node) && !ts.isConditionalExpression(node)) return undefined;
  const alternatives = alternativesOf(node);
  if (alternatives[0] !== node) return commonShape(alternatives.map(alternative => shapeOf(facts, alternative)));
  return ts.isBinaryExpression(node) && ts.isAssignmentOperator(node.operatorToken.kind) ? undefined : PRIMITIVE;
}

/** A type parameter that is read from elsewhere stands for its argument, which is not known here. */
function closed(shape: Shape | undefined): Shape | undefined {
  return shape?.kind === 'open' ? undefined : shape;
}

export function isBuiltIn(shape: Shape | undefined): boolean {
  return (
    shape !== undefined &&
    (shape.kind === 'primitive' || shape.kind === 'list' || shape.kind === 'map' || shape.kind === 'promise')
  );
}

function classOfThis(node: ts.Node): ts.ClassLikeDeclaration | undefined {
  const member = thisContainerOf(node);
  const isInstanceMember =
    !ts.isSourceFile(member) &&
    !ts.isClassStaticBlockDeclaration(member) &&
    !hasModifier(member, SyntaxKind.StaticKeyword);
  return isInstanceMember && ts.isClassLikeDeclaration(member.parent) ? member.parent : undefined;
}

/** The declaration that a name or member stands for, if it can be found by reading alone. */
export function writtenDeclarationOf(facts: Facts, node: ts.Node): ts.Node | undefined {
  if (ts.isIdentifier(node)) {
    const local = declarationOf(node);
    return local && ts.isImportSpecifier(local)
      ? importedDeclarationOf(facts, local)
      : local && isImport(local)
        ? undefined
        : local;
  }
  if (!ts.isPropertyAccessExpression(node)) return undefined;
  const { expression, name } = node;
  const namespace = variableOf(expression);
  if (namespace && ts.isNamespaceImport(namespace)) return neighbourExport(facts, specifierOf(namespace), name.text);
  const shape = expression.kind === SyntaxKind.ThisKeyword ? undefined : shapeOf(facts, expression);
  const owner =
    shape?.kind === 'object'
      ? shape.declaration
      : expression.kind === SyntaxKind.ThisKeyword
        ? classOfThis(expression)
        : undefined;
  const members = owner && (membersOf(owner).get(name.text) ?? memberOf(facts, owner, name.text));
  return members?.find(ts.isGetAccessorDeclaration) ?? members?.at(-1);
}

const importedDeclarationOf = fact((facts, binding: ts.ImportSpecifier) =>
  neighbourExport(facts, specifierOf(binding), (binding.propertyName ?? binding.name).text),
);

const shapeOfHolder: (facts: Facts, declaration: ts.Node) => Shape | undefined = recursiveFact(
  (facts, declaration: ts.Node): Shape | undefined => {
    if (
      ts.isFunctionDeclaration(declaration) ||
      ts.isMethodDeclaration(declaration) ||
      ts.isMethodSignatureDeclaration(declaration)
    )
      return { kind: 'function', signatures: withOverloads(declaration) };
    if (ts.isClassLikeDeclaration(declaration) || ts.isEnumDeclaration(declaration)) return PLAIN;
    const type =
      ts.isSetAccessorDeclaration(declaration) || ts.isFunctionExpression(declaration)
        ? undefined
        : typeNodeOf(declaration);
    if (type)
      return ts.isObjectTypeDeclaration(declaration.parent) || (declaration as { modifiers?: unknown }).modifiers
        ? closed(shapeOfType(facts, type))
        : shapeOfType(facts, type);
    if (ts.isParameterDeclaration(declaration))
      return declaration.initializer ? undefined : shapeOfCallbackParameter(facts, declaration);
    const loop = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : undefined;
    if (loop && ts.isForOfStatement(loop))
      return loop.awaitModifier ? undefined : elementShapeOf(facts, loop.expression);
    const value =
      ts.isPropertyDeclaration(declaration) || (ts.isVariableDeclaration(declaration) && constantValueOf(declaration))
        ? declaration.initializer
        : undefined;
    // A field that starts as `null` says nothing of what it holds later.
    return value &&
      !(ts.isPropertyDeclaration(declaration) && isPrimitiveLiteral(value) && !ts.isLiteralExpression(value))
      ? shapeOf(facts, value)
      : undefined;
  },
  undefined,
);

function elementShapeOf(facts: Facts, list: ts.Node): Shape | undefined {
  const shape = shapeOf(facts, list);
  return shape?.kind === 'list' ? closed(shapeOfType(facts, shape.element)) : undefined;
}

/** The `item` of `items.map(item => …)`. */
function shapeOfCallbackParameter(facts: Facts, parameter: ts.ParameterDeclaration): Shape | undefined {
  const fn = parameter.parent;
  const call = ts.isArrowFunction(fn) ? hostCallOf(fn)?.call : undefined;
  if (!call || !isMethodCall(call) || !ts.isArrowFunction(fn)) return undefined;
  const method = methodNameOf(call);
  const position =
    method === 'reduce' ? 1 : ARRAY_PREDICATES.has(method) || /^(?:map|flatMap|forEach)$/.test(method) ? 0 : -1;
  return fn.parameters[position] === parameter ? elementShapeOf(facts, call.expression.expression) : undefined;
}

function shapeOfInstance(facts: Facts, { expression, typeArguments }: ts.NewExpression): Shape | undefined {
  const declaration = writtenDeclarationOf(facts, expression);
  if (declaration) return ts.isClassDeclaration(declaration) ? shapeOfDeclaration(facts, declaration) : undefined;
  const name = globalNameOf(expression) ?? '';
  if (name === 'Promise') return { kind: 'promise', value: typeArguments?.[0] };
  if (name === 'Set' || name === 'Array') return { kind: 'list', element: typeArguments?.[0] };
  if (name === 'Map' || name === 'WeakMap') return { kind: 'map', element: typeArguments?.[1] };
  return /^(?:Date|RegExp|URL|AbortController|WeakSet|\w*Error)$/.test(name) ? PLAIN : undefined;
}

const GIVES_PRIMITIVE = /^(?:push|unshift|has|includes|indexOf|findIndex|some|every|join|forEach|clear|delete)$/;
const ALWAYS_GIVES_PRIMITIVE =
  /^(?:includes|indexOf|startsWith|endsWith|trim|toLowerCase|toUpperCase|toFixed|charCodeAt)$/;
const GIVES_SAME = /^(?:filter|slice|splice|sort|toSorted|reverse|set|add)$/;
const GIVES_ELEMENT = /^(?:get|at|find|pop|shift)$/;

function shapeOfCall(facts: Facts, call: ts.CallExpression): Shape | undefined {
  const { expression: callee } = call;
  if (ts.isPropertyAccessExpression(callee)) {
    const method = callee.name.text;
    if (ts.isIdentifier(callee.expression) && isStandardGlobal(callee.expression)) {
      const owner = callee.expression.text;
      return /^(?:console|Math|Number|Date)$/.test(owner) || /^(?:stringify|isArray)$/.test(method)
        ? PRIMITIVE
        : owner === 'Promise' && method !== 'withResolvers'
          ? SOME_PROMISE
          : undefined;
    }
    const receiver = shapeOf(facts, callee.expression);
    if (receiver?.kind === 'primitive') return /^(?:split|match|matchAll|exec)$/.test(method) ? PLAIN : PRIMITIVE;
    if (!receiver && ALWAYS_GIVES_PRIMITIVE.test(method)) return PRIMITIVE;
    if (receiver?.kind === 'promise') return SOME_PROMISE;
    if (receiver?.kind === 'list' || receiver?.kind === 'map') {
      if (GIVES_ELEMENT.test(method)) return closed(shapeOfType(facts, receiver.element));
      return GIVES_PRIMITIVE.test(method)
        ? PRIMITIVE
        : GIVES_SAME.test(method)
          ? receiver
          : /^(?:map|flatMap|concat|flat)$/.test(method)
            ? SOME_LIST
            : undefined;
    }
  }
  const shape = shapeOf(facts, callee);
  return shape?.kind === 'function' ? resultShapeOf(facts, shape) : undefined;
}

/** What calling a function gives, whichever overload applies. */
export const resultShapeOf: (facts: Facts, callee: Shape & { kind: 'function' }) => Shape | undefined = recursiveFact(
  (facts, { signatures }: Shape & { kind: 'function' }): Shape | undefined => {
    const visible = signatures.filter(
      signature => signatures.length === 1 || !(isFunction(signature) && signature.body),
    );
    return commonShape(
      visible.map(signature => {
        if (isGenerator(signature)) return PLAIN;
        const written = signature.type && closed(shapeOfType(facts, signature.type));
        if (isAsync(signature)) return written?.kind === 'promise' ? written : SOME_PROMISE;
        if (signature.type) return written;
        return isFunction(signature) && signature.body && returnedBy(signature).length === 0 ? PRIMITIVE : undefined;
      }),
    );
  },
  undefined,
);
