import * as ts from 'typescript/ast';
import { INSTALL_FOLDERS, PATH_BUILDERS } from '../../knowledge/runtime.js';
import { argumentsOf, calleeNameOf, isBinary } from '../syntax/expressions.js';
import { throughConstant } from '../syntax/scope.js';

/** Constants may name each other in a circle. */
const MOST_LEVELS = 6;

/** Whether a path names one fixed file beside the program's own, such as a template: small, and read often. */
export function namesShippedFile(path: ts.Node): boolean {
  const parts = partsOf(path, MOST_LEVELS);
  return parts.some(isInstallFolder) && parts.every(part => isInstallFolder(part) || ts.isStringLiteralLikeNode(part));
}

function isInstallFolder(node: ts.Node): boolean {
  return INSTALL_FOLDERS.has(node.getText());
}

function partsOf(path: ts.Node, levels: number): ts.Node[] {
  const node = throughConstant(path);
  const operands = levels > 0 ? operandsOf(node) : undefined;
  return operands ? operands.flatMap(operand => partsOf(operand, levels - 1)) : [node];
}

function operandsOf(node: ts.Node): readonly ts.Node[] | undefined {
  if (ts.isTemplateExpression(node)) return node.templateSpans.map(span => span.expression);
  if (ts.isBinaryExpression(node) && isBinary(node, ts.SyntaxKind.PlusToken)) return [node.left, node.right];
  return ts.isCallOrNewExpression(node) && PATH_BUILDERS.has(calleeNameOf(node) ?? '') ? argumentsOf(node) : undefined;
}
