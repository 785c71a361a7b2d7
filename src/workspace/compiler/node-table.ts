import { SyntaxKind } from 'typescript/ast';

// The compiler sends a file as a table of nodes in source order. Its layout is private to the pinned version, and known
// only to this folder.

export const ROW_BYTES = 28;
export const OFFSETS = { kind: 0, pos: 4, end: 8, next: 12, parent: 16, data: 20 } as const;
export const LIST_KIND = 0xffffffff;
export const NO_ROW = 0;
export const FILE_ROW = 1;
const FIRST_INNER_ROW = 2;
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

/** Reads one field of a row. */
type FieldReader = (row: number, offset: number) => number;

/** The one walk of a file. It makes no node objects, and its arrays share a buffer that can move between threads. */
export function indexNodes(view: DataView): NodeIndex {
  const table = view.getUint32(TABLE_OFFSET_AT, true);
  const length = (view.byteLength - table) / ROW_BYTES;
  const memory = new Int32Array(length * 2 + SyntaxKind.Count + 1);
  const containers = memory.subarray(0, length);
  const rows = memory.subarray(length, length * 2);
  const starts = memory.subarray(length * 2);
  const read: FieldReader = (row, offset) => view.getUint32(table + row * ROW_BYTES + offset, true);
  // Until the sort, `rows` lends its memory to the depths and `starts` to the counts.
  const depth = survey(read, containers, rows, starts);
  sortByKind(read, containers, rows, starts);
  return { rows, starts, containers, depth };
}

/** Fills in each row's container and depth, counts the nodes of each kind, and gives the greatest depth. */
function survey(read: FieldReader, containers: Int32Array, depths: Int32Array, counts: Int32Array): number {
  let deepest = 0;
  for (let row = FIRST_INNER_ROW; row < containers.length; row++) {
    const kind = read(row, OFFSETS.kind);
    const parent = read(row, OFFSETS.parent);
    const above = parent === FILE_ROW ? FILE_ROW : (containers[parent] ?? NO_ROW);
    // Doc comments and all inside them get no container, and stay out of the index.
    if (above === NO_ROW || kind === SyntaxKind.JSDoc) continue;
    containers[row] = isContainerKind(read(parent, OFFSETS.kind)) ? parent : above;
    const depth = (depths[parent] ?? 0) + (kind === LIST_KIND ? 0 : 1);
    depths[row] = depth;
    if (depth > deepest) deepest = depth;
    if (kind !== LIST_KIND) counts[kind] = (counts[kind] ?? 0) + 1;
  }
  return deepest;
}

/** A counting sort: the counts in `starts` become ends, and filling `rows` backwards makes them starts. */
function sortByKind(read: FieldReader, containers: Int32Array, rows: Int32Array, starts: Int32Array): void {
  for (let kind = 1; kind < starts.length; kind++) starts[kind] = (starts[kind] ?? 0) + (starts[kind - 1] ?? 0);
  for (let row = containers.length - 1; row >= FIRST_INNER_ROW; row--) {
    const kind = read(row, OFFSETS.kind);
    if (containers[row] === NO_ROW || kind === LIST_KIND) continue;
    const place = (starts[kind] ?? 0) - 1;
    starts[kind] = place;
    rows[place] = row;
  }
}
