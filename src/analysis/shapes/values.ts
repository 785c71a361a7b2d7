import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { SIZE_PROPERTIES } from '../../knowledge/built-ins.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { type Facts, fact } from '../facts.js';
import {
  asAssignment,
  asLogical,
  declaredNameOf,
  isBinary,
  isPrimitiveLiteral,
  withoutParentheses,
} from '../syntax/expressions.js';
import { isFunction } from '../syntax/functions.js';
import { shapeOfCall, shapeOfInstance } from './calls.js';
import { classOfThis, shapeOfHolder, writtenDeclarationOf } from './holders.js';
import { mayBeNarrowed } from './narrowing.js';
import { commonShape, isBuiltIn, PLAIN, PRIMITIVE, type Shape, SOME_LIST } from './shape.js';
import { shapeOfDeclaration, shapeOfType } from './written-types.js';

const PRIMITIVE_KINDS: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.TemplateExpression,
  SyntaxKind.PrefixUnaryExpression,
  SyntaxKind.PostfixUnaryExpression,
  SyntaxKind.TypeOfExpression,
  SyntaxKind.DeleteExpression,
]);

export function shapeOf(facts: Facts, expression: ts.Node): Shape | undefined {
  if (!TAKES_SHORT_CUTS) return undefined;
  const node = withoutParentheses(expression);
  if (isPrimitiveLiteral(node) || PRIMITIVE_KINDS.has(node.kind)) return PRIMITIVE;
  if (ts.isIdentifier(node)) return shapeOfName(facts, node);
  if (ts.isPropertyAccessExpression(node)) return shapeOfAccess(facts, node);
  if (ts.isCallExpression(node)) return shapeOfCall(facts, node);
  if (isFunction(node)) return { kind: 'function', signatures: [node] };
  if (ts.isAwaitExpression(node)) return shapeOfAwaited(facts, node.expression);
  if (ts.isNewExpression(node)) return shapeOfInstance(facts, node);
  if (ts.isArrayLiteralExpression(node)) return SOME_LIST;
  if (ts.isObjectLiteralExpression(node)) return node.properties.some(mayBeThen) ? undefined : PLAIN;
  if (ts.isNonNullExpression(node) || ts.isSatisfiesExpression(node)) return shapeOf(facts, node.expression);
  if (ts.isAssertionExpression(node)) return shapeOfAssertion(facts, node);
  if (node.kind === SyntaxKind.ThisKeyword) return shapeOfThis(facts, node);
  if (ts.isConditionalExpression(node)) return shapeOfEither(facts, node.whenTrue, node.whenFalse);
  return ts.isBinaryExpression(node) ? shapeOfOperation(facts, node) : undefined;
}

function shapeOfName(facts: Facts, reference: ts.Node): Shape | undefined {
  const declaration = writtenDeclarationOf(facts, reference);
  const declared = declaration && shapeOfHolder(facts, declaration);
  return declared && mayBeNarrowed(reference, declared) ? undefined : declared;
}

const shapeOfAccess = fact((facts, access: ts.PropertyAccessExpression): Shape | undefined => {
  const isSize = SIZE_PROPERTIES.has(access.name.text) && isBuiltIn(shapeOf(facts, access.expression));
  return isSize ? PRIMITIVE : shapeOfName(facts, access);
});

function shapeOfAwaited(facts: Facts, operand: ts.Node): Shape | undefined {
  let shape = shapeOf(facts, operand);
  if (shape?.kind === 'promise') shape = shapeOfType(facts, shape.value);
  return shape?.kind === 'promise' ? undefined : shape;
}

/** A spread or a computed name may bring a `then` too. */
function mayBeThen(property: ts.Node): boolean {
  const name = declaredNameOf(property);
  return name === undefined || name === 'then';
}

function shapeOfAssertion(facts: Facts, { expression, type }: ts.AssertionExpression): Shape | undefined {
  return ts.isConstTypeReference(type) ? shapeOf(facts, expression) : shapeOfType(facts, type);
}

function shapeOfThis(facts: Facts, node: ts.Node): Shape | undefined {
  const owner = classOfThis(node);
  const declared = owner && shapeOfDeclaration(facts, owner);
  return declared && mayBeNarrowed(node, declared) ? undefined : declared;
}

const shapeOfOperation = fact((facts, operation: ts.BinaryExpression): Shape | undefined => {
  if (asAssignment(operation)) return undefined;
  if (isBinary(operation, SyntaxKind.CommaToken)) return shapeOf(facts, operation.right);
  if (!asLogical(operation)) return PRIMITIVE;
  if (!isBinary(operation, SyntaxKind.AmpersandAmpersandToken)) {
    return shapeOfEither(facts, operation.left, operation.right);
  }
  // The left side shows only when it is falsy, and so is no promise; but if it is `any`, so is the whole.
  return shapeOf(facts, operation.right) === PRIMITIVE ? PRIMITIVE : undefined;
});

function shapeOfEither(facts: Facts, one: ts.Node, other: ts.Node): Shape | undefined {
  return commonShape([shapeOf(facts, one), shapeOf(facts, other)]);
}
