import type * as ts from 'typescript/ast';
import { NodeFlags, SyntaxKind } from 'typescript/ast';
import { nodeAtRow, nodeIndexOf, rowAfter, rowOf } from '../../workspace/compiler/encoded-nodes.js';
import { speedUpNodesOf } from '../../workspace/compiler/fast-nodes.js';
import { FILE_ROW, isContainerKind, type NodeIndex } from '../../workspace/compiler/node-table.js';
import { ABSENT, RowMemo } from './row-memo.js';

export { nodeAtRow, rowOf };
export { childrenOf } from '../../workspace/compiler/fast-nodes.js';

/** Syntax kinds with the node type of each. */
export interface NodeByKind {
  [SyntaxKind.ArrowFunction]: ts.ArrowFunction;
  [SyntaxKind.AwaitExpression]: ts.AwaitExpression;
  [SyntaxKind.BinaryExpression]: ts.BinaryExpression;
  [SyntaxKind.BindingElement]: ts.BindingElement;
  [SyntaxKind.CallExpression]: ts.CallExpression;
  [SyntaxKind.CatchClause]: ts.CatchClause;
  [SyntaxKind.ConditionalExpression]: ts.ConditionalExpression;
  [SyntaxKind.DeleteExpression]: ts.DeleteExpression;
  [SyntaxKind.DoStatement]: ts.DoStatement;
  [SyntaxKind.ElementAccessExpression]: ts.ElementAccessExpression;
  [SyntaxKind.ExportSpecifier]: ts.ExportSpecifier;
  [SyntaxKind.ExpressionStatement]: ts.ExpressionStatement;
  [SyntaxKind.ForOfStatement]: ts.ForOfStatement;
  [SyntaxKind.ForStatement]: ts.ForStatement;
  [SyntaxKind.FunctionDeclaration]: ts.FunctionDeclaration;
  [SyntaxKind.FunctionExpression]: ts.FunctionExpression;
  [SyntaxKind.Identifier]: ts.Identifier;
  [SyntaxKind.IfStatement]: ts.IfStatement;
  [SyntaxKind.ImportClause]: ts.ImportClause;
  [SyntaxKind.ImportEqualsDeclaration]: ts.ImportEqualsDeclaration;
  [SyntaxKind.ImportSpecifier]: ts.ImportSpecifier;
  [SyntaxKind.JsxExpression]: ts.JsxExpression;
  [SyntaxKind.MethodDeclaration]: ts.MethodDeclaration;
  [SyntaxKind.NamespaceImport]: ts.NamespaceImport;
  [SyntaxKind.NewExpression]: ts.NewExpression;
  [SyntaxKind.PrefixUnaryExpression]: ts.PrefixUnaryExpression;
  [SyntaxKind.PostfixUnaryExpression]: ts.PostfixUnaryExpression;
  [SyntaxKind.PrivateIdentifier]: ts.PrivateIdentifier;
  [SyntaxKind.PropertyAccessExpression]: ts.PropertyAccessExpression;
  [SyntaxKind.PropertyAssignment]: ts.PropertyAssignment;
  [SyntaxKind.PropertyDeclaration]: ts.PropertyDeclaration;
  [SyntaxKind.ReturnStatement]: ts.ReturnStatement;
  [SyntaxKind.ShorthandPropertyAssignment]: ts.ShorthandPropertyAssignment;
  [SyntaxKind.SourceFile]: ts.SourceFile;
  [SyntaxKind.SpreadAssignment]: ts.SpreadAssignment;
  [SyntaxKind.StringLiteral]: ts.StringLiteral;
  [SyntaxKind.SuperKeyword]: ts.SuperExpression;
  [SyntaxKind.SwitchStatement]: ts.SwitchStatement;
  [SyntaxKind.TaggedTemplateExpression]: ts.TaggedTemplateExpression;
  [SyntaxKind.TemplateExpression]: ts.TemplateExpression;
  [SyntaxKind.NoSubstitutionTemplateLiteral]: ts.NoSubstitutionTemplateLiteral;
  [SyntaxKind.TemplateSpan]: ts.TemplateSpan;
  [SyntaxKind.ThisKeyword]: ts.ThisExpression;
  [SyntaxKind.ThrowStatement]: ts.ThrowStatement;
  [SyntaxKind.TryStatement]: ts.TryStatement;
  [SyntaxKind.TypeOfExpression]: ts.TypeOfExpression;
  [SyntaxKind.VariableDeclaration]: ts.VariableDeclaration;
  [SyntaxKind.VoidExpression]: ts.VoidExpression;
  [SyntaxKind.WhileStatement]: ts.WhileStatement;
  [SyntaxKind.YieldExpression]: ts.YieldExpression;
}

export type Kind = keyof NodeByKind;

interface Tree extends NodeIndex {
  readonly memo: RowMemo;
}

// Kept on the file itself: weak maps with this many keys cost more in garbage collection than all the rules together.
const TREE = Symbol('tree');

function treeOf(file: ts.SourceFile): Tree {
  return ((file as { [TREE]?: Tree })[TREE] ??= readTree(file));
}

function readTree(file: ts.SourceFile): Tree {
  speedUpNodesOf(file);
  const { rows, starts, containers, depth } = nodeIndexOf(file);
  return { rows, starts, containers, depth, memo: new RowMemo(containers.length) };
}

export function nestingOf(file: ts.SourceFile): number {
  return treeOf(file).depth;
}

/** The function, field, static block or file that a node runs in. */
export function containerOf(node: ts.Node): ts.Node {
  const file = node.getSourceFile();
  return nodeAtRow(file, treeOf(file).containers[rowOf(node)] || FILE_ROW);
}

/** The nodes of a kind at or under `root`, in source order. */
export function nodesIn<K extends Kind>(root: ts.Node, kind: K): NodeByKind[K][] {
  const nodes = kind === SyntaxKind.SourceFile ? [root.getSourceFile()] : collect(root, kind, undefined);
  return nodes as NodeByKind[K][];
}

/** Like `nodesIn`, but without those in nested functions. */
export function ownNodesIn<K extends Kind>(root: ts.Node, kind: K): NodeByKind[K][] {
  const container = isContainerKind(root.kind) ? root : containerOf(root);
  return collect(root, kind, rowOf(container)) as NodeByKind[K][];
}

function collect(root: ts.Node, kind: number, container: number | undefined): ts.Node[] {
  const file = root.getSourceFile();
  const { rows, starts, containers } = treeOf(file);
  const first = starts[kind] ?? 0;
  const last = starts[kind + 1] ?? 0;
  if (first === last) return [];
  const end = rowAfter(root);
  const found: ts.Node[] = [];
  for (let index = firstAtOrAfter(rows, rowOf(root), first, last); index < last; index++) {
    const row = rows[index] ?? end;
    if (row >= end) break;
    if (container === undefined || containers[row] === container) found.push(nodeAtRow(file, row));
  }
  return found;
}

export function firstAtOrAfter(sorted: ArrayLike<number>, value: number, from = 0, to = sorted.length): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? value) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function contains(outer: ts.Node | undefined, inner: ts.Node): boolean {
  if (outer === undefined) return false;
  return outer.pos <= inner.pos && inner.end <= outer.end && outer.getSourceFile() === inner.getSourceFile();
}

/** The nodes above `node`, nearest first, up to but not including `limit`. */
export function ancestorsOf(node: ts.Node, limit?: ts.Node): ts.Node[] {
  const found: ts.Node[] = [];
  for (let above: ts.Node | undefined = node.parent; above && above !== limit; above = above.parent) found.push(above);
  return found;
}

/** The nodes above `node` within its own function. */
export function ownAncestorsOf(node: ts.Node): ts.Node[] {
  return ancestorsOf(node, containerOf(node));
}

export function fileOf(node: ts.Node): string {
  return node.getSourceFile().fileName;
}

export function isJavaScript(node: ts.Node): boolean {
  return (node.flags & NodeFlags.JavaScriptFile) !== 0;
}

let factCount = 0;

/** Memoises a fact that needs only syntax. */
export function syntaxFact<Subject extends ts.Node, Value>(
  compute: (node: Subject) => Value,
): (node: Subject) => Value {
  const slot = factCount++;
  return node => {
    const { memo } = treeOf(node.getSourceFile());
    const row = rowOf(node);
    const known = memo.get(row, slot);
    if (known !== ABSENT) return known as Value;
    const value = compute(node);
    memo.set(row, slot, value);
    return value;
  };
}
