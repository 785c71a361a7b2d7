import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import type { Facts } from '../facts.js';
import { shapeOf } from '../shapes/values.js';
import {
  alternativesOf,
  argumentsOf,
  asMethodCall,
  asPlainAssignment,
  isReference,
  valueOfProperty,
} from '../syntax/expressions.js';
import { enclosingFunction, isFunction, isInlineFunction } from '../syntax/functions.js';
import { type Kind, nodesIn } from '../syntax/tree.js';

const SLOT_FILLER_KINDS = [
  SyntaxKind.CallExpression,
  SyntaxKind.NewExpression,
  SyntaxKind.PropertyAssignment,
  SyntaxKind.ShorthandPropertyAssignment,
  SyntaxKind.MethodDeclaration,
  SyntaxKind.VariableDeclaration,
  SyntaxKind.PropertyDeclaration,
  SyntaxKind.BinaryExpression,
  SyntaxKind.ReturnStatement,
  SyntaxKind.ArrowFunction,
  SyntaxKind.JsxExpression,
] as const satisfies readonly Kind[];

/** The nodes of a file that put values into slots. */
export function slotFillersIn(file: ts.SourceFile): ts.Node[] {
  return SLOT_FILLER_KINDS.flatMap((kind): ts.Node[] => nodesIn(file, kind));
}

/** The functions and references that a file puts into slots. */
export function valuesSlottedIn(file: ts.SourceFile): ts.Node[] {
  const found: ts.Node[] = [];
  for (const filler of slotFillersIn(file)) candidatesIn(expressionsSlottedBy(filler), found);
  return found;
}

/** The values that a node puts into slots and that may be functions. */
export function callbacksSlottedBy(facts: Facts, filler: ts.Node): ts.Node[] {
  return candidatesIn(expressionsSlottedBy(filler)).filter(value => {
    const shape = shapeOf(facts, value);
    return !shape || shape.kind === 'function';
  });
}

function candidatesIn(expressions: readonly ts.Node[], found: ts.Node[] = []): ts.Node[] {
  for (const expression of expressions) {
    for (const value of alternativesOf(expression)) {
      if (ts.isArrayLiteralExpression(value)) candidatesIn(value.elements, found);
      else if (isFunction(value) || isReference(value) || asMethodCall(value, 'bind')) found.push(value);
    }
  }
  return found;
}

function expressionsSlottedBy(filler: ts.Node): readonly ts.Node[] {
  if (ts.isCallOrNewExpression(filler)) return argumentsOf(filler);
  const expression = soleExpressionOf(filler);
  return expression ? [expression] : [];
}

function soleExpressionOf(filler: ts.Node): ts.Node | undefined {
  if (ts.isObjectLiteralElementLike(filler)) {
    const isExpected = ts.isObjectLiteralExpression(filler.parent) && mayBeExpected(filler.parent);
    return isExpected ? valueOfProperty(filler) : undefined;
  }
  if (ts.isVariableDeclaration(filler) || ts.isPropertyDeclaration(filler)) return filler.type && filler.initializer;
  if (ts.isJsxExpression(filler)) return ts.isJsxAttribute(filler.parent) ? filler.expression : undefined;
  if (ts.isArrowFunction(filler)) return ts.isBlock(filler.body) ? undefined : filler.body;
  if (!ts.isReturnStatement(filler)) return asPlainAssignment(filler)?.right;
  return filler.expression && mayBeExpected(filler.expression) ? filler.expression : undefined;
}

/** Whether the place of a value can expect a type of it. Where none is written or inferred, there is no slot. */
function mayBeExpected(value: ts.Node): boolean {
  if (!TAKES_SHORT_CUTS) return true;
  const { parent } = value;
  if (ts.isPropertyAssignment(parent)) return mayBeExpected(parent.parent);
  if (ts.isVariableDeclaration(parent) || ts.isPropertyDeclaration(parent)) return parent.type !== undefined;
  const fn = ts.isReturnStatement(parent) ? enclosingFunction(parent) : undefined;
  if (!fn || fn.type) return true;
  return isInlineFunction(fn) || ts.isObjectLiteralExpression(fn.parent);
}
