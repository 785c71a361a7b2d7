import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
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

const SAMPLE = 60;

function mostly<Item>(items: readonly Item[], test: (item: Item) => boolean, byDefault: boolean): boolean {
  const sample = items.slice(0, SAMPLE);
  return sample.length === 0 ? byDefault : sample.filter(test).length * 2 > sample.length;
}

export const styleOf = syntaxFact((file: ts.SourceFile): Style => {
  const { text } = file;
  const strings = nodesIn(file, SyntaxKind.StringLiteral).filter(({ parent }) => !ts.isJsxAttribute(parent));
  const statements = [
    ...file.statements.filter(each => ts.isImportDeclaration(each) || ts.isVariableStatement(each)),
    ...nodesIn(file, SyntaxKind.ExpressionStatement),
    ...nodesIn(file, SyntaxKind.ReturnStatement),
  ];
  const arrows = nodesIn(file, SyntaxKind.ArrowFunction).flatMap(({ parameters, type }) =>
    parameters.length === 1 && !type ? parameters.filter(only => ts.isIdentifier(only.name) && !only.type) : [],
  );
  const [, outer = '', inner = '  '] = /^([ \t]*)[^\s*/].*\{\r?\n\1([ \t]+)[^\s*]/m.exec(text) ?? [];
  return {
    quote: mostly(strings, literal => text[literal.end - 1] === '"', false) ? '"' : "'",
    semicolon: mostly(statements, statement => text[statement.end - 1] === ';', true) ? ';' : '',
    indent: outer.includes('\t') ? '\t' : inner,
    newline: mostly(text.match(/\r?\n/g) ?? [], end => end.length === 2, false) ? '\r\n' : '\n',
    arrowParentheses: mostly(
      arrows,
      only => text[only.pos - 1] === '(' && /^\s*\)/.test(text.slice(only.end, only.end + 20)),
      false,
    ),
  };
});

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

export function arrowParameters(node: ts.Node, names: readonly string[]): string {
  return names.length === 1 && !styleAt(node).arrowParentheses ? names.join('') : `(${names.join(', ')})`;
}
