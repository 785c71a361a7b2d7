import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';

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

/** Code whose statements or expression run as one unit. */
const CONTAINER_KINDS: ReadonlySet<number> = new Set([
  SyntaxKind.FunctionDeclaration, SyntaxKind.FunctionExpression, SyntaxKind.ArrowFunction, SyntaxKind.MethodDeclaration,
  SyntaxKind.Constructor, SyntaxKind.GetAccessor, SyntaxKind.SetAccessor, SyntaxKind.ClassStaticBlockDeclaration,
  SyntaxKind.PropertyDeclaration, SyntaxKind.SourceFile,
]);

// The compiler sends a file as a table of nodes in source order. Reading that table is the one walk of a file, and is
// many times faster than visiting node objects. Its layout is private to the pinned version, and known only here.
interface EncodedFile {
  readonly view: DataView;
  readonly _offsetNodes: number;
  readonly nodes: readonly unknown[];
  getOrCreateNodeAtIndex(index: number): ts.Node;
}
const ROW_BYTES = 28;
const PARENT_OFFSET = 16;
const LIST_KIND = 0xffffffff;

interface Tree {
  readonly encoded: EncodedFile;
  readonly rowsByKind: readonly (readonly number[] | undefined)[];
  /** The row of each node's container. */
  readonly containers: Int32Array;
  readonly depth: number;
}

const trees = new WeakMap<ts.SourceFile, Tree>();

function treeOf(file: ts.SourceFile): Tree {
  let tree = trees.get(file);
  if (!tree) trees.set(file, tree = readTree(file as unknown as EncodedFile));
  return tree;
}

function readTree(encoded: EncodedFile): Tree {
  const { view, _offsetNodes: start, nodes: { length } } = encoded;
  const rowsByKind: number[][] = [];
  const containers = new Int32Array(length);
  const innermost = new Int32Array(length).fill(1, 1, 2);
  const depths = new Int32Array(length);
  let depth = 0;
  for (let row = 2; row < length; row++) {
    const kind = view.getUint32(start + row * ROW_BYTES, true);
    const parent = view.getUint32(start + row * ROW_BYTES + PARENT_OFFSET, true);
    const container = innermost[parent] ?? 0;
    // Doc comments and all inside them keep container 0, and stay out of the index.
    if (container === 0 || kind === SyntaxKind.JSDoc) continue;
    containers[row] = container;
    innermost[row] = CONTAINER_KINDS.has(kind) ? row : container;
    const level = depths[row] = (depths[parent] ?? 0) + (kind === LIST_KIND ? 0 : 1);
    if (level > depth) depth = level;
    if (kind !== LIST_KIND) (rowsByKind[kind] ??= []).push(row);
  }
  return { encoded, rowsByKind, containers, depth };
}

/** A node's place in its file's table, which is the same in every program that holds the same text. */
export function rowOf(node: ts.Node): number {
  return (node as unknown as { index: number }).index;
}

export function nodeAtRow(file: ts.SourceFile, row: number): ts.Node {
  return treeOf(file).encoded.getOrCreateNodeAtIndex(row);
}

export function nestingOf(file: ts.SourceFile): number {
  return treeOf(file).depth;
}

/** The function, field, static block or file that a node runs in. */
export function containerOf(node: ts.Node): ts.Node {
  const file = node.getSourceFile();
  return nodeAtRow(file, treeOf(file).containers[rowOf(node)] || 1);
}

/** The nodes of a kind at or under `root`, in source order. */
export function nodesIn<K extends Kind>(root: ts.Node, kind: K): NodeByKind[K][] {
  return collect(root, kind, undefined) as NodeByKind[K][];
}

/** Like `nodesIn`, but without those in nested functions. */
export function ownNodesIn<K extends Kind>(root: ts.Node, kind: K): NodeByKind[K][] {
  return collect(root, kind, rowOf(CONTAINER_KINDS.has(root.kind) ? root : containerOf(root))) as NodeByKind[K][];
}

function collect(root: ts.Node, kind: number, container: number | undefined): ts.Node[] {
  const { encoded, rowsByKind, containers } = treeOf(root.getSourceFile());
  const rows = rowsByKind[kind] ?? [];
  const end = rowAfter(encoded, rowOf(root));
  const found: ts.Node[] = [];
  for (let index = firstAtOrAfter(rows, rowOf(root)); index < rows.length; index++) {
    const row = rows[index] ?? end;
    if (row >= end) break;
    if (container === undefined || containers[row] === container) found.push(encoded.getOrCreateNodeAtIndex(row));
  }
  return found;
}

const NEXT_OFFSET = 12;

/** The first row past a node and its descendants. */
function rowAfter({ view, _offsetNodes: start, nodes }: EncodedFile, row: number): number {
  for (let at = row; at > 1; at = view.getUint32(start + at * ROW_BYTES + PARENT_OFFSET, true)) {
    const next = view.getUint32(start + at * ROW_BYTES + NEXT_OFFSET, true);
    if (next !== 0) return next;
  }
  return nodes.length;
}

export function firstAtOrAfter(sorted: readonly number[], value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? value) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function contains(outer: ts.Node | undefined, inner: ts.Node): boolean {
  return outer !== undefined && outer.pos <= inner.pos && inner.end <= outer.end && outer.getSourceFile() === inner.getSourceFile();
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

export function childrenOf(node: ts.Node): ts.Node[] {
  const children: ts.Node[] = [];
  node.forEachChild(child => { children.push(child); });
  return children;
}

export function fileOf(node: ts.Node): string {
  return node.getSourceFile().fileName;
}

/** Memoises a fact that needs only syntax. */
export function syntaxFact<Subject extends ts.Node, Value>(compute: (node: Subject) => Value): (node: Subject) => Value {
  const known = new WeakMap<Subject, Value>();
  return node => {
    if (!known.has(node)) known.set(node, compute(node));
    return known.get(node) as Value;
  };
}
