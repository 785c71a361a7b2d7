import type * as ts from 'typescript/ast';

/**
 * What the written code says about a value, `null` and `undefined` aside. A question to the compiler costs as much as
 * reading a few hundred nodes, and most values are plainly no promise and no async function, so facts look at the
 * shape first. A shape never guesses: where the code does not say, there is none, and the compiler is asked.
 */
export type Shape =
  /** No promise, no function, and no list of either. */
  | { readonly kind: 'plain' }
  /** A string, number or the like, whose methods are the built-in ones. */
  | { readonly kind: 'primitive' }
  /** Plain too, and this declares its members. */
  | { readonly kind: 'object'; readonly declaration: ts.ObjectTypeDeclaration }
  | CollectionShape
  | { readonly kind: 'promise'; readonly value: ts.TypeNode | undefined }
  | FunctionShape;

/** An array, `Set` or `Map`, with the type of its values if that is written. */
export interface CollectionShape {
  readonly kind: 'list' | 'map';
  readonly element: ts.TypeNode | undefined;
}

export interface FunctionShape {
  readonly kind: 'function';
  readonly signatures: readonly ts.SignatureDeclaration[];
}

export const PLAIN: Shape = { kind: 'plain' };
export const PRIMITIVE: Shape = { kind: 'primitive' };
export const SOME_LIST: Shape = { kind: 'list', element: undefined };
export const SOME_PROMISE: Shape = { kind: 'promise', value: undefined };

export function isPlainShape(shape: Shape | undefined): boolean {
  return shape?.kind === 'plain' || shape?.kind === 'primitive' || shape?.kind === 'object';
}

export function isCollection(shape: Shape | undefined): shape is CollectionShape {
  return shape?.kind === 'list' || shape?.kind === 'map';
}

export function isBuiltIn(shape: Shape | undefined): boolean {
  return shape?.kind === 'primitive' || shape?.kind === 'promise' || isCollection(shape);
}

/** What a value that has one of these shapes is sure to be. */
export function commonShape(shapes: readonly (Shape | undefined)[]): Shape | undefined {
  const [first] = shapes;
  if (shapes.every(shape => shape === first)) return first;
  if (shapes.every(shape => shape?.kind === 'promise')) return SOME_PROMISE;
  return shapes.every(isPlainShape) ? PLAIN : undefined;
}
