import type * as ts from 'typescript/ast';
import { rowOf } from '../../analysis/syntax/tree.js';

/** Lines that start with the indentation `from` start with `to` instead. */
export interface Shift {
  readonly from: string;
  readonly to: string;
}

/** A stretch of the original text. It is copied with all other edits inside it applied, which is how edits nest. */
export interface Source {
  readonly pos: number;
  readonly end: number;
  /** Of the edits that span exactly this stretch, those from this rank on belong to it. */
  readonly rank: number;
  readonly shift?: Shift | undefined;
  /** Its new place needs no parentheses around an await. */
  readonly bare?: boolean;
}

/** Ends a statement with the file's semicolon, unless what came before was turned into a block. */
export const END = Symbol('end of statement');

/** New text uses `\n`, and gets the file's own line ends. */
export type Part = string | Source | typeof END;

export interface ImportNeed {
  readonly module: string;
  readonly name: string;
  readonly local: string;
  readonly style: 'import' | 'require';
}

/**
 * Replaces a stretch of a file. No edit is empty: text is inserted by wrapping a node, so that nesting is never in
 * doubt.
 */
export interface Edit {
  readonly file: ts.SourceFile;
  readonly pos: number;
  readonly end: number;
  /** Orders edits of the same stretch, outermost first. */
  readonly rank: number;
  readonly parts: readonly Part[];
  /** `guarded` also needs a semicolon in front if it starts a line. */
  readonly parentheses?: 'plain' | 'guarded' | undefined;
  /** It does not matter if the stretch is left out. */
  readonly isOptional?: true;
  readonly imports?: readonly ImportNeed[];
  /** An imported name whose last use this edit may remove. */
  readonly releases?: string | undefined;
  /** It can change no type and cause no error of the compiler's. */
  readonly keepsTypes?: boolean;
  /** It moves its stretch into an async function. */
  readonly allowsAwait?: true;
  /** What is written in place of `parts` inside such a stretch. */
  readonly awaitingParts?: readonly Part[];
}

/** On one node, a statement put in front goes outside a wrapper like `await`, which goes outside a replacement. */
export const LAYERS = { statement: 0, wrapper: 1, replacement: 2 } as const;

/** The rank of an edit that goes outside all others of the same stretch. */
export const OUTERMOST = -1;

/** One for each layer, and one for what goes inside them all. */
const RANKS_PER_NODE = 4;

/** A parent's row comes before its children's, so its edits go outside theirs where the two span the same text. */
export function rankOf(node: ts.Node, layer: number): number {
  return rowOf(node) * RANKS_PER_NODE + layer;
}

export function sourceOf(node: ts.Node, options: Pick<Source, 'shift' | 'bare'> = {}): Source {
  return { pos: node.getStart(), end: node.end, rank: rankOf(node, LAYERS.statement), ...options };
}

export function sourceBetween(pos: number, end: number, shift?: Shift): Source {
  return { pos, end, rank: 0, shift };
}

export function replace(node: ts.Node, parts: readonly Part[], layer: number = LAYERS.replacement): Edit {
  return { file: node.getSourceFile(), pos: node.getStart(), end: node.end, rank: rankOf(node, layer), parts };
}

export function replaceRange(file: ts.SourceFile, pos: number, end: number, parts: readonly Part[]): Edit {
  return { file, pos, end, rank: Number.MAX_SAFE_INTEGER, parts };
}

export function wrap(node: ts.Node, before: string, after = '', layer: number = LAYERS.wrapper): Edit {
  return replace(node, [before, sourceOf(node), after], layer);
}

/** Changes nothing, but clashes with any edit that dissolves the node, so that the two are made in separate rounds. */
export function anchor(node: ts.Node): Edit {
  return wrap(node, '');
}

export function joinParts(items: readonly (readonly Part[])[], separator: string): Part[] {
  return items.flatMap((item, index) => (index === 0 ? item : [separator, ...item]));
}
