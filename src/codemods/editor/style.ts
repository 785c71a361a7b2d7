import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { isGlue, writtenTextOf } from '../../analysis/syntax/components.js';
import { nodesIn, syntaxFact } from '../../analysis/syntax/tree.js';

/** The habits of a file, which new code follows. */
export interface Style {
  readonly quote: string;
  readonly semicolon: string;
  readonly indent: string;
  readonly newline: string;
  /** Whether the only parameter of an arrow function is put in parentheses. */
  readonly arrowParentheses: boolean;
}

export const styleOf = syntaxFact((file: ts.SourceFile): Style => ({
  quote: prefersDoubleQuotes(file) ? '"' : "'",
  semicolon: writesSemicolons(file) ? ';' : '',
  indent: indentUnitOf(file.text),
  newline: prefersCrLf(writtenTextOf(file)) ? '\r\n' : '\n',
  arrowParentheses: mostly(loneArrowParametersIn(file), isInParentheses),
}));

const SAMPLE_SIZE = 60;

function mostly<Item>(items: readonly Item[], test: (item: Item) => boolean): boolean {
  const sample = items.slice(0, SAMPLE_SIZE);
  return sample.filter(test).length * 2 > sample.length;
}

function endsWith(node: ts.Node, character: string): boolean {
  return node.getSourceFile().text[node.end - 1] === character;
}

function prefersDoubleQuotes(file: ts.SourceFile): boolean {
  const strings = nodesIn(file, SyntaxKind.StringLiteral).filter(({ parent }) => !ts.isJsxAttribute(parent));
  return mostly(strings, literal => endsWith(literal, '"'));
}

function writesSemicolons(file: ts.SourceFile): boolean {
  const statements = [
    ...file.statements.filter(each => ts.isImportDeclaration(each) || ts.isVariableStatement(each)),
    ...nodesIn(file, SyntaxKind.ExpressionStatement),
    ...nodesIn(file, SyntaxKind.ReturnStatement),
  ].filter(statement => !isGlue(statement));
  return statements.length === 0 || mostly(statements, statement => endsWith(statement, ';'));
}

/** A line that opens a block and the line after it: the indentation of the first, and what the second adds. */
const INDENT_STEP = /^([ \t]*)[^\s*/].*\{\r?\n\1([ \t]+)[^\s*]/m;

function indentUnitOf(text: string): string {
  const [, outer = '', step = '  '] = INDENT_STEP.exec(text) ?? [];
  return outer.includes('\t') ? '\t' : step;
}

function prefersCrLf(text: string): boolean {
  return mostly(text.match(/\r?\n/g) ?? [], lineEnd => lineEnd === '\r\n');
}

/** The parameters that could do without parentheses. */
function loneArrowParametersIn(file: ts.SourceFile): ts.ParameterDeclaration[] {
  return nodesIn(file, SyntaxKind.ArrowFunction)
    .filter(arrow => arrow.parameters.length === 1 && !arrow.type && !isGlue(arrow))
    .flatMap(arrow => [...arrow.parameters])
    .filter(parameter => ts.isIdentifier(parameter.name) && !parameter.type);
}

function isInParentheses(parameter: ts.Node): boolean {
  const { text } = parameter.getSourceFile();
  return text[parameter.pos - 1] === '(' && /^\s*\)/.test(text.slice(parameter.end, parameter.end + 20));
}

export function styleAt(node: ts.Node): Style {
  return styleOf(node.getSourceFile());
}

export function indentOfLineAt(text: string, position: number): string {
  const pattern = /[ \t]*/y;
  pattern.lastIndex = position === 0 ? 0 : text.lastIndexOf('\n', position - 1) + 1;
  return pattern.exec(text)?.[0] ?? '';
}

/** The indentation of the line on which a node starts. */
export function indentOf(node: ts.Node): string {
  return indentOfLineAt(node.getSourceFile().text, node.getStart());
}

/** Where a node starts if the comments in front of it count as its own. */
export function startWithCommentsOf(node: ts.Node): number {
  return node.end - node.getFullText().trimStart().length;
}

export function arrowParameters(node: ts.Node, names: readonly string[]): string {
  const list = names.join(', ');
  const needsParentheses = names.length !== 1 || styleAt(node).arrowParentheses;
  return needsParentheses ? `(${list})` : list;
}
