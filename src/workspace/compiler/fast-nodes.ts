import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { type EncodedFile, type EncodedNode, encodedNodeOf, fieldAt } from './encoded-nodes.js';
import { LIST_KIND, NO_ROW, OFFSETS, ROW_BYTES } from './node-table.js';

// The compiler's client reads a file's table of nodes through general getters: each kind is read from the bytes anew,
// each child is found by a search for its name, each name goes through a decoder, and lists are arrays only by way of a
// getter for every index. Analysis does little else than read those, so nodes are made here, with the same results.

/** The children that are read too often to be searched for by name. */
const CHILDREN = [
  'argumentExpression',
  'body',
  'condition',
  'declarationList',
  'declarations',
  'elements',
  'initializer',
  'left',
  'members',
  'modifiers',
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
/** Some nodes use their data for something else, and have all their children. */
const DATA_TYPE_MASK = 0xc0000000;
const ALL_CHILDREN = 0xff;
const ABSENT = -1;

type Child = ts.Node | ts.NodeArray<ts.Node> | undefined;

/** The prototype of the client's own nodes, which gives a `FastNode` all that it does not have itself. */
let clientNode: EncodedNode | undefined;

/** For each kind of node, where it keeps the child of a name. */
let orders: Record<'expression' | 'name' | 'arguments', Int8Array>;

/** Its fields are only declared, so that making a node takes one call. */
class FastNode {
  declare readonly kind: number;
  declare readonly index: number;
  declare readonly parent: ts.Node;
  declare readonly _sourceFile: EncodedFile;
  declare private knownExpression: Child;
  /** The name, the arguments or the text, of which a node has at most one. */
  declare private knownOther: Child | string;

  constructor(file: EncodedFile, row: number, parent: ts.Node) {
    this.kind = fieldAt(file, row, OFFSETS.kind);
    this.index = row;
    this.parent = parent;
    this._sourceFile = file;
    this.knownExpression = undefined;
    this.knownOther = undefined;
  }

  get view(): DataView {
    return this._sourceFile.view;
  }

  get _byteIndex(): number {
    return this._sourceFile._offsetNodes + this.index * ROW_BYTES;
  }

  get pos(): number {
    return fieldAt(this._sourceFile, this.index, OFFSETS.pos) | 0;
  }

  get end(): number {
    return fieldAt(this._sourceFile, this.index, OFFSETS.end) | 0;
  }

  get expression(): Child {
    return (this.knownExpression ??= childAt(this, orders.expression[this.kind]));
  }

  get name(): unknown {
    const order = orders.name[this.kind];
    return order === ABSENT ? undefined : (this.knownOther ??= childAt(this, order));
  }

  get arguments(): unknown {
    const order = orders.arguments[this.kind];
    return order === ABSENT ? undefined : (this.knownOther ??= childAt(this, order));
  }

  get text(): unknown {
    if (this.kind !== SyntaxKind.Identifier) return Reflect.get(clientNode ?? {}, 'text', this);
    return (this.knownOther ??= textOfName(this));
  }

  getSourceFile(): EncodedFile {
    return this._sourceFile;
  }
}

export function isFastNode(value: unknown): value is ts.Node {
  return value instanceof FastNode;
}

/** All files share one prototype, so after the first, the nodes of every file are made here. */
export function speedUpNodesOf(source: ts.SourceFile): void {
  if (!TAKES_SHORT_CUTS) return;
  // The client would decode it each time.
  Object.defineProperty(source, 'fileName', { value: source.fileName });
  if (clientNode) return;
  const clientFile = Object.getPrototypeOf(source) as EncodedFile;
  clientNode = inheritFrom(Object.getPrototypeOf(clientFile) as EncodedNode);
  clientFile.getOrCreateNodeAtIndex = nodeAt;
  clientNode.getChildAtOrder = function (order) {
    return childAt(this, order);
  };
}

function inheritFrom(client: EncodedNode): EncodedNode {
  const { prototype } = FastNode;
  Object.setPrototypeOf(prototype, client);
  // A field cannot be assigned where the prototype has only a getter.
  Object.defineProperty(prototype, 'kind', { writable: true });
  orders = {
    expression: ordersOf(client, 'expression'),
    name: ordersOf(client, 'name'),
    arguments: ordersOf(client, 'arguments'),
  };
  for (const name of CHILDREN) {
    const byKind = ordersOf(client, name);
    Object.defineProperty(prototype, name, {
      get(this: FastNode): Child {
        return childAt(this, byKind[this.kind]);
      },
    });
  }
  return client;
}

/** The client's own lookup tells them. */
function ordersOf(client: EncodedNode, name: string): Int8Array {
  const probe = { kind: 0, getChildAtOrder: (order: number) => order };
  const found = new Int8Array(SyntaxKind.Count);
  for (; probe.kind < found.length; probe.kind++) {
    found[probe.kind] = Number(client.getNamedChild.call(probe, name) ?? ABSENT);
  }
  return found;
}

function nodeAt(this: EncodedFile, row: number): ts.Node {
  return this.nodes[row] ?? makeNode(this, row, this.getOrCreateNodeAtIndex(parentRowOf(this, row)));
}

function parentRowOf(file: EncodedFile, row: number): number {
  const above = fieldAt(file, row, OFFSETS.parent);
  return fieldAt(file, above, OFFSETS.kind) === LIST_KIND ? fieldAt(file, above, OFFSETS.parent) : above;
}

function makeNode(file: EncodedFile, row: number, parent: unknown): ts.Node {
  return (file.nodes[row] = new FastNode(file, row, parent as ts.Node) as unknown as ts.Node);
}

type Row = Pick<EncodedNode, 'index' | '_sourceFile'>;

function textOfName({ index, _sourceFile: file }: Row): string {
  const entry = file._offsetStringTableOffsets + (fieldAt(file, index, OFFSETS.data) & STRING_INDEX_MASK) * 4;
  const start = file.view.getUint32(entry, true);
  const end = file.view.getUint32(entry + 4, true);
  const { asciiText, strings } = extrasOf(file);
  return end <= asciiText.length ? asciiText.slice(start, end) : strings.toString(undefined, start, end);
}

/** The table of strings starts with the file's text, and most names point into that. */
function extrasOf(file: EncodedFile): NonNullable<EncodedFile['extras']> {
  if (file.extras) return file.extras;
  const strings = Buffer.from(file.view.buffer, file.view.byteOffset + file._offsetStringTable);
  const isAscii = Buffer.byteLength(file.text) === file.text.length;
  return (file.extras = { strings, asciiText: isAscii ? file.text : '', lists: new Map() });
}

/** A node's data has a bit for each child that is present, and the children follow it in order. */
function childAt(node: Row, order = ABSENT): Child {
  if (order === ABSENT) return undefined;
  const { index, _sourceFile: file } = node;
  const data = fieldAt(file, index, OFFSETS.data);
  const mask = data & DATA_TYPE_MASK ? ALL_CHILDREN : data;
  if (!(mask & (1 << order))) return undefined;
  let row = index + 1;
  // One step for each earlier child: `bits & (bits - 1)` clears the lowest bit.
  for (let earlier = mask & ((1 << order) - 1); earlier !== 0; earlier &= earlier - 1)
    row = fieldAt(file, row, OFFSETS.next);
  if (fieldAt(file, row, OFFSETS.kind) === LIST_KIND) return listAt(node, row);
  return file.nodes[row] ?? makeNode(file, row, node);
}

function listAt(owner: Row, row: number): ts.NodeArray<ts.Node> {
  const { lists } = extrasOf(owner._sourceFile);
  let list = lists.get(row);
  if (!list) lists.set(row, (list = readList(owner, row)));
  return list;
}

function readList(owner: Row, listRow: number): ts.NodeArray<ts.Node> {
  const file = owner._sourceFile;
  // Its length is known, and an array that grows keeps room for many more.
  const nodes: ts.Node[] & { pos?: number; end?: number } = Array(fieldAt(file, listRow, OFFSETS.data));
  for (let place = 0, row = listRow + 1; place < nodes.length; place++, row = fieldAt(file, row, OFFSETS.next)) {
    nodes[place] = file.nodes[row] ?? makeNode(file, row, owner);
  }
  nodes.pos = fieldAt(file, listRow, OFFSETS.pos) | 0;
  nodes.end = fieldAt(file, listRow, OFFSETS.end) | 0;
  return nodes as unknown as ts.NodeArray<ts.Node>;
}

/** A node's children in order, those of its lists among them. */
export function childrenOf(node: ts.Node): ts.Node[] {
  if (clientNode) return childrenInTable(encodedNodeOf(node));
  const children: ts.Node[] = [];
  node.forEachChild(child => {
    children.push(child);
  });
  return children;
}

function childrenInTable(node: Row): ts.Node[] {
  const { index, _sourceFile: file } = node;
  const first = index + 1;
  const hasChildren = first < file.nodes.length && fieldAt(file, first, OFFSETS.parent) === index;
  if (!hasChildren) return [];
  const children: ts.Node[] = [];
  for (let row = first; row !== NO_ROW; row = fieldAt(file, row, OFFSETS.next)) {
    const kind = fieldAt(file, row, OFFSETS.kind);
    if (kind === LIST_KIND) for (const child of listAt(node, row)) children.push(child);
    else if (kind !== SyntaxKind.JSDoc) children.push(file.getOrCreateNodeAtIndex(row));
  }
  return children;
}
