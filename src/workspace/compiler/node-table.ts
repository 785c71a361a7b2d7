import { SyntaxKind } from 'typescript/ast';

// The compiler sends a file as a table of nodes in source order. Its layout is private to the pinned version, and known
// only to this file and `analysis/syntax/fast-nodes.ts`.

export const ROW_BYTES = 28;
export const OFFSETS = { kind: 0, pos: 4, end: 8, next: 12, parent: 16, data: 20 } as const;
export const LIST_KIND = 0xffffffff;
const TABLE_OFFSET_AT = 40;

/** Code whose statements or expression run as one unit. */
export function isContainerKind(kind: number): boolean {
  switch (kind) {
    case SyntaxKind.FunctionDeclaration:
    case SyntaxKind.FunctionExpression:
    case SyntaxKind.ArrowFunction:
    case SyntaxKind.MethodDeclaration:
    case SyntaxKind.Constructor:
    case SyntaxKind.GetAccessor:
    case SyntaxKind.SetAccessor:
    case SyntaxKind.ClassStaticBlockDeclaration:
    case SyntaxKind.PropertyDeclaration:
    case SyntaxKind.SourceFile:
      return true;
    default:
      return false;
  }
}

export interface NodeIndex {
  /** The rows of all nodes, by kind and then in source order; `starts` says where each kind begins. */
  readonly rows: Int32Array;
  readonly starts: Int32Array;
  /** The row of each node's container. */
  readonly containers: Int32Array;
  readonly depth: number;
}

/** Indexes that another thread has made already, by the buffer of their file. */
export const readyIndexes = new WeakMap<ArrayBufferLike, NodeIndex>();

/** The one walk of a file. It makes no node objects. */
export function indexNodes(view: DataView): NodeIndex {
  const table = view.getUint32(TABLE_OFFSET_AT, true);
  const length = (view.byteLength - table) / ROW_BYTES;
  const kindAt = (row: number): number => view.getUint32(table + row * ROW_BYTES + OFFSETS.kind, true);
  const memory = new Int32Array(length * 2 + SyntaxKind.Count + 1);
  const [containers, rows, starts] = [
    memory.subarray(0, length),
    memory.subarray(length, length * 2),
    memory.subarray(length * 2),
  ];
  const depths = rows;
  let depth = 0;
  for (let row = 2; row < length; row++) {
    const kind = kindAt(row);
    const parent = view.getUint32(table + row * ROW_BYTES + OFFSETS.parent, true);
    const above = parent === 1 ? 1 : (containers[parent] ?? 0);
    // Doc comments and all inside them keep container 0, and stay out of the index.
    if (above === 0 || kind === SyntaxKind.JSDoc) continue;
    containers[row] = isContainerKind(kindAt(parent)) ? parent : above;
    const level = (depths[row] = (depths[parent] ?? 0) + (kind === LIST_KIND ? 0 : 1));
    if (level > depth) depth = level;
    if (kind !== LIST_KIND) starts[kind] = (starts[kind] ?? 0) + 1;
  }
  // A counting sort by kind, in the memory that held the depths: the counts become ends, and filling backwards makes them starts.
  for (let kind = 1; kind < starts.length; kind++) starts[kind] = (starts[kind] ?? 0) + (starts[kind - 1] ?? 0);
  for (let row = length - 1; row >= 2; row--) {
    const kind = kindAt(row);
    if (containers[row] !== 0 && kind !== LIST_KIND) rows[(starts[kind] = (starts[kind] ?? 0) - 1)] = row;
  }
  return { rows, starts, containers, depth };
}
