import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Facts, recursiveFact } from '../facts.js';
import { isBinary, isReference, unwrap } from '../syntax/expressions.js';
import { definitionOf, valueOfDeclaration } from './definitions.js';

/** The value of a literal, of a constant, or of a product or sum of those. */
export const numberOf: (facts: Facts, expression: ts.Node) => number | undefined = recursiveFact(
  (facts, expression: ts.Node): number | undefined => {
    const node = unwrap(expression);
    if (ts.isNumericLiteral(node)) return Number(node.text);
    if (ts.isBinaryExpression(node)) return resultOf(facts, node);
    const declaration = isReference(node) ? definitionOf(facts, node).node : undefined;
    const value = declaration && valueOfDeclaration(declaration);
    return value && numberOf(facts, value);
  },
  undefined,
);

function resultOf(facts: Facts, operation: ts.BinaryExpression): number | undefined {
  const left = numberOf(facts, operation.left);
  const right = numberOf(facts, operation.right);
  if (left === undefined || right === undefined) return undefined;
  if (isBinary(operation, SyntaxKind.AsteriskToken)) return left * right;
  return isBinary(operation, SyntaxKind.PlusToken) ? left + right : undefined;
}
