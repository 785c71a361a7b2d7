import type * as ts from 'typescript/ast';
import { FILE_ROW, indexNodes, NO_ROW, type NodeIndex, OFFSETS, readyIndexes, ROW_BYTES } from './node-table.js';

// The client's nodes are views of rows in their file's table. These are the private members that lead there.

export interface EncodedFile {
  readonly view: DataView;
  readonly _offsetNodes: number;
  readonly _offsetStringTable: number;
  readonly _offsetStringTableOffsets: number;
  readonly nodes: (ts.Node | undefined)[];
  readonly text: string;
  getOrCreateNodeAtIndex(index: number): ts.Node;
  /** Ours: the file's strings, its text if each character is one byte, and its lists by row. */
  extras?: { readonly strings: Buffer; readonly asciiText: string; readonly lists: Map<number, ts.NodeArray<ts.Node>> };
}

export interface EncodedNode {
  readonly kind: number;
  readonly index: number;
  readonly _sourceFile: EncodedFile;
  getNamedChild(name: string): unknown;
  getChildAtOrder(order: number): unknown;
}

export function encodedFileOf(file: ts.SourceFile): EncodedFile {
  return file as unknown as EncodedFile;
}

export function encodedNodeOf(node: ts.Node): EncodedNode {
  return node as unknown as EncodedNode;
}

export function fieldAt(file: EncodedFile, row: number, offset: number): number {
  return file.view.getUint32(file._offsetNodes + row * ROW_BYTES + offset, true);
}

/** A node's place in its file's table, which is the same in every program that holds the same text. */
export function rowOf(node: ts.Node): number {
  return (node as unknown as EncodedNode).index;
}

export function rowCountOf(file: ts.SourceFile): number {
  return encodedFileOf(file).nodes.length;
}

export function nodeAtRow(file: ts.SourceFile, row: number): ts.Node {
  return encodedFileOf(file).getOrCreateNodeAtIndex(row);
}

/** The first row past a node and its descendants. */
export function rowAfter(node: ts.Node): number {
  const { index, _sourceFile: file } = encodedNodeOf(node);
  for (let row = index; row > FILE_ROW; row = fieldAt(file, row, OFFSETS.parent)) {
    const next = fieldAt(file, row, OFFSETS.next);
    if (next !== NO_ROW) return next;
  }
  return file.nodes.length;
}

export function nodeIndexOf(file: ts.SourceFile): NodeIndex {
  const { view } = encodedFileOf(file);
  return readyIndexes.get(view.buffer) ?? indexNodes(view);
}
