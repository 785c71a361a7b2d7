// Questions about the variables of a callback or a statement that is about to be written anew.

import * as ts from 'typescript/ast';
import { boundBy, isExported, isReassigned, usesOf } from '../../analysis/syntax/scope.js';
import { statementsOf } from '../../analysis/syntax/statements.js';

/** Whether a parameter, or any part of its pattern, is used. */
export function isUsed(parameter: ts.ParameterDeclaration): boolean {
  return boundBy(parameter).some(each => usesOf(each).length > 0);
}

export function keywordFor(declarations: readonly ts.Node[]): 'let' | 'const' {
  return declarations.flatMap(boundBy).some(isReassigned) ? 'let' : 'const';
}

/** Whether a variable has a statement to itself, in a place where several statements could stand. */
export function isDeclaredAlone(variable: ts.VariableDeclaration): boolean {
  const list = variable.parent;
  if (!ts.isVariableDeclarationList(list) || list.declarations.length !== 1) return false;
  if (!ts.isVariableStatement(list.parent) || isExported(variable)) return false;
  return statementsOf(list.parent.parent) !== undefined;
}
