import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { COMMONJS_EXPORT_TARGET } from '../../knowledge/frameworks.js';
import { IS_MAIN_TEST } from '../../knowledge/realms.js';
import { asPlainAssignment } from '../syntax/expressions.js';
import { isExported, throughConstant } from '../syntax/scope.js';
import { statementsOf } from '../syntax/statements.js';
import { ancestorsOf, containerOf, nodesIn, syntaxFact } from '../syntax/tree.js';

/** Whether a file offers nothing to others, and so is there to be run. */
export const isProgram = syntaxFact((file: ts.SourceFile): boolean => {
  if (file.statements.some(exportsValue)) return false;
  const assignments = nodesIn(file, SyntaxKind.BinaryExpression).flatMap(node => asPlainAssignment(node) ?? []);
  return !assignments.some(({ left }) => COMMONJS_EXPORT_TARGET.test(left.getText()));
});

function exportsValue(statement: ts.Statement): boolean {
  if (ts.isExportAssignment(statement)) return true;
  if (!ts.isExportDeclaration(statement)) return isExported(statement) && !onlyDeclaresType(statement);
  // `export {}` only makes a file a module.
  const { exportClause } = statement;
  return !exportClause || !ts.isNamedExports(exportClause) || exportClause.elements.length > 0;
}

function onlyDeclaresType(statement: ts.Statement): boolean {
  return ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement);
}

/** Whether a statement is the last thing that a program does, or a module does when it is started as one. */
export function endsProgram(statement: ts.Node): boolean {
  const file = statement.getSourceFile();
  if (!ts.isSourceFile(containerOf(statement))) return false;
  const enclosing = ancestorsOf(statement, file);
  if (!enclosing.every(above => ts.isBlock(above) || ts.isIfStatement(above))) return false;
  const mainBranch = enclosing.find(asksIfMain);
  if (!mainBranch && !isProgram(file)) return false;
  return [statement, ...ancestorsOf(statement, mainBranch ?? file)].every(isLastToRun);
}

export function asksIfMain(node: ts.Node): boolean {
  return ts.isIfStatement(node) && IS_MAIN_TEST.test(throughConstant(node.expression).getText());
}

function isLastToRun(statement: ts.Node): boolean {
  const siblings = statementsOf(statement.parent);
  return !siblings || siblings.findLast(runsCode) === statement;
}

export function runsCode(statement: ts.Statement): boolean {
  if (ts.isFunctionDeclaration(statement) || ts.isEmptyStatement(statement)) return false;
  return !ts.isExportDeclaration(statement) && !onlyDeclaresType(statement);
}
