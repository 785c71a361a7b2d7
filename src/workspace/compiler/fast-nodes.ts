import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { type EncodedFile, type EncodedNode, encodedNodeOf, fieldAt } from './encoded-nodes.js';
import { LIST_KIND, NO_ROW, OFFSETS } from './node-table.js';

// The compiler's client reads a file's table of nodes through general getters: each child is found by a search for its
// name, each name goes through a decoder, and lists are arrays only by way of a getter for every index. Analysis does
// little else than read those, so the hot ones are replaced here by direct forms with the same results.

const CHILDREN = [
  'argumentExpression',
  'arguments',
  'body',
  'condition',
  'declarationList',
  'declarations',
  'elements',
  'expression',
  'initializer',
  'left',
  'members',
  'modifiers',
  'name',
  'operatorToken',
  'parameters',
  'properties',
  'propertyName',
  'right',
  'statements',
  'type',
  'typeArguments',
  'typeName',
  'typeParameters',
  'types',
  'asteriskToken',
  'dotDotDotToken',
  'questionToken',
  'heritageClauses',
  'importClause',
  'namedBindings',
  'moduleSpecifier',
];
const STRING_INDEX_MASK = 0xffffff;
/** The node of a file uses its data for something else, and has all its children. */
const DATA_TYPE_MASK = 0xc0000000;
const ALL_CHILDREN = 0xff;

let isInstalled = false;

/** All nodes share one prototype, so the first file does for all. */
export function speedUpNodesLike(file: ts.SourceFile): void {
  if (isInstalled || !TAKES_SHORT_CUTS) return;
  isInstalled = true;
  const prototype = Object.getPrototypeOf(Object.getPrototypeOf(file)) as EncodedNode;
  speedUpText(prototype);
  for (const name of CHILDREN) speedUpChild(prototype, name);
}

function speedUpText(prototype: EncodedNode): void {
  const decodedText = Object.getOwnPropertyDescriptor(prototype, 'text')?.get;
  Object.defineProperty(prototype, 'text', {
    get(this: EncodedNode): unknown {
      if (this.kind !== SyntaxKind.Identifier) return decodedText?.call(this);
      return stringAt(this._sourceFile, this.data & STRING_INDEX_MASK);
    },
  });
}

function speedUpChild(prototype: EncodedNode, name: string): void {
  // The client's own lookup tells where each kind of node keeps a child of this name.
  const orderIn = (kind: number): number => {
    const probe = { kind, getChildAtOrder: (order: number) => order };
    return Number(prototype.getNamedChild.call(probe, name) ?? -1);
  };
  const orders = new Int8Array(SyntaxKind.Count).map((_, kind) => orderIn(kind));
  Object.defineProperty(prototype, name, {
    get(this: EncodedNode): unknown {
      const order = orders[this.kind] ?? -1;
      return order < 0 ? undefined : childAt(this, order);
    },
  });
}

function extrasOf(file: EncodedFile): NonNullable<EncodedFile['extras']> {
  return (file.extras ??= {
    strings: Buffer.from(file.view.buffer, file.view.byteOffset + file._offsetStringTable),
    lists: new Map(),
  });
}

function stringAt(file: EncodedFile, index: number): string {
  const entry = file._offsetStringTableOffsets + index * 4;
  const start = file.view.getUint32(entry, true);
  const end = file.view.getUint32(entry + 4, true);
  return extrasOf(file).strings.toString(undefined, start, end);
}

/** A node's data has a bit for each child that is present, and the children follow it in order. */
function childAt(
  { data, index, _sourceFile: file }: EncodedNode,
  order: number,
): ts.Node | ts.NodeArray<ts.Node> | undefined {
  const mask = data & DATA_TYPE_MASK ? ALL_CHILDREN : data;
  if (!(mask & (1 << order))) return undefined;
  let row = index + 1;
  // One step for each earlier child: `bits & (bits - 1)` clears the lowest bit.
  for (let earlier = mask & ((1 << order) - 1); earlier !== 0; earlier &= earlier - 1)
    row = fieldAt(file, row, OFFSETS.next);
  return fieldAt(file, row, OFFSETS.kind) === LIST_KIND ? listAt(file, row) : file.getOrCreateNodeAtIndex(row);
}

function listAt(file: EncodedFile, row: number): ts.NodeArray<ts.Node> {
  const { lists } = extrasOf(file);
  let list = lists.get(row);
  if (!list) lists.set(row, (list = readList(file, row)));
  return list;
}

function readList(file: EncodedFile, listRow: number): ts.NodeArray<ts.Node> {
  const nodes: ts.Node[] & { pos?: number; end?: number } = [];
  const first = fieldAt(file, listRow, OFFSETS.data) > 0 ? listRow + 1 : NO_ROW;
  for (let row = first; row !== NO_ROW; row = fieldAt(file, row, OFFSETS.next)) {
    nodes.push(file.getOrCreateNodeAtIndex(row));
  }
  nodes.pos = fieldAt(file, listRow, OFFSETS.pos) | 0;
  nodes.end = fieldAt(file, listRow, OFFSETS.end) | 0;
  return nodes as unknown as ts.NodeArray<ts.Node>;
}

/** A node's children in order, those of its lists among them. */
export function childrenOf(node: ts.Node): ts.Node[] {
  if (TAKES_SHORT_CUTS) return childrenInTable(encodedNodeOf(node));
  const children: ts.Node[] = [];
  node.forEachChild(child => {
    children.push(child);
  });
  return children;
}

function childrenInTable({ index, _sourceFile: file }: EncodedNode): ts.Node[] {
  const first = index + 1;
  const hasChildren = first < file.nodes.length && fieldAt(file, first, OFFSETS.parent) === index;
  if (!hasChildren) return [];
  const children: ts.Node[] = [];
  for (let row = first; row !== NO_ROW; row = fieldAt(file, row, OFFSETS.next)) {
    const kind = fieldAt(file, row, OFFSETS.kind);
    if (kind === LIST_KIND) for (const child of listAt(file, row)) children.push(child);
    else if (kind !== SyntaxKind.JSDoc) children.push(file.getOrCreateNodeAtIndex(row));
  }
  return children;
}
