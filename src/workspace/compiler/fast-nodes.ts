import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { LIST_KIND, OFFSETS, ROW_BYTES } from './node-table.js';

// The compiler's client reads a file's table of nodes through general getters: each child is found by a search for its
// name, each name goes through a decoder, and lists are arrays only by way of a getter for every index. Analysis does
// little else than read those, so the hot ones are replaced here by direct forms with the same results.

export interface EncodedFile {
  readonly view: DataView;
  readonly _offsetNodes: number;
  readonly _offsetStringTable: number;
  readonly _offsetStringTableOffsets: number;
  readonly nodes: readonly unknown[];
  getOrCreateNodeAtIndex(index: number): ts.Node;
  /** Ours: the file's strings, and its lists by row. */
  extras?: { readonly strings: Buffer; readonly lists: Map<number, ts.NodeArray<ts.Node>> };
}

interface EncodedNode {
  readonly kind: number;
  readonly index: number;
  readonly data: number;
  readonly _sourceFile: EncodedFile;
  getNamedChild(name: string): unknown;
}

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

export function speedUpNodesLike(file: ts.SourceFile): void {
  if (isInstalled) return;
  isInstalled = true;
  const prototype = Object.getPrototypeOf(Object.getPrototypeOf(file)) as EncodedNode;
  const decodedText = Object.getOwnPropertyDescriptor(prototype, 'text')?.get;
  Object.defineProperty(prototype, 'text', {
    get(this: EncodedNode): unknown {
      return this.kind === SyntaxKind.Identifier
        ? stringAt(this._sourceFile, this.data & STRING_INDEX_MASK)
        : decodedText?.call(this);
    },
  });
  for (const name of CHILDREN) {
    // The client's own lookup tells where each kind of node keeps a child of this name.
    const orders = new Int8Array(SyntaxKind.Count).map((_, kind) =>
      Number(prototype.getNamedChild.call({ kind, getChildAtOrder: (order: number) => order }, name) ?? -1),
    );
    Object.defineProperty(prototype, name, {
      get(this: EncodedNode): unknown {
        const order = orders[this.kind] ?? -1;
        return order < 0 ? undefined : childAt(this, order);
      },
    });
  }
}

export function fieldAt(file: EncodedFile, row: number, offset: number): number {
  return file.view.getUint32(file._offsetNodes + row * ROW_BYTES + offset, true);
}

function extrasOf(file: EncodedFile): NonNullable<EncodedFile['extras']> {
  return (file.extras ??= {
    strings: Buffer.from(file.view.buffer, file.view.byteOffset + file._offsetStringTable),
    lists: new Map(),
  });
}

function stringAt(file: EncodedFile, index: number): string {
  const entry = file._offsetStringTableOffsets + index * 4;
  return extrasOf(file).strings.toString(
    undefined,
    file.view.getUint32(entry, true),
    file.view.getUint32(entry + 4, true),
  );
}

/** A node's data has a bit for each child that is present, and the children follow it in order. */
function childAt(
  { data, index, _sourceFile: file }: EncodedNode,
  order: number,
): ts.Node | ts.NodeArray<ts.Node> | undefined {
  const mask = data & DATA_TYPE_MASK ? ALL_CHILDREN : data;
  if (!(mask & (1 << order))) return undefined;
  let row = index + 1;
  for (let earlier = mask & ((1 << order) - 1); earlier !== 0; earlier &= earlier - 1)
    row = fieldAt(file, row, OFFSETS.next);
  return fieldAt(file, row, OFFSETS.kind) === LIST_KIND ? listAt(file, row) : file.getOrCreateNodeAtIndex(row);
}

function listAt(file: EncodedFile, row: number): ts.NodeArray<ts.Node> {
  const { lists } = extrasOf(file);
  let list = lists.get(row);
  if (!list) {
    const nodes: ts.Node[] & { pos?: number; end?: number } = [];
    for (
      let child = fieldAt(file, row, OFFSETS.data) > 0 ? row + 1 : 0;
      child !== 0;
      child = fieldAt(file, child, OFFSETS.next)
    )
      nodes.push(file.getOrCreateNodeAtIndex(child));
    nodes.pos = fieldAt(file, row, OFFSETS.pos) | 0;
    nodes.end = fieldAt(file, row, OFFSETS.end) | 0;
    lists.set(row, (list = nodes as unknown as ts.NodeArray<ts.Node>));
  }
  return list;
}

/** A node's children in order, those of its lists among them. */
export function childrenOf(node: ts.Node): ts.Node[] {
  const { index, _sourceFile: file } = node as unknown as EncodedNode;
  const children: ts.Node[] = [];
  const hasChildren = index + 1 < file.nodes.length && fieldAt(file, index + 1, OFFSETS.parent) === index;
  for (let row = hasChildren ? index + 1 : 0; row !== 0; row = fieldAt(file, row, OFFSETS.next)) {
    const kind = fieldAt(file, row, OFFSETS.kind);
    if (kind === LIST_KIND) for (const child of listAt(file, row)) children.push(child);
    else if (kind !== SyntaxKind.JSDoc) children.push(file.getOrCreateNodeAtIndex(row));
  }
  return children;
}
