import type * as ts from 'typescript/ast';

/**
 * What is written in the code says about a value. Each question to the compiler costs as much as reading a few hundred
 * nodes, and most values are plainly no promise and no async function, so rules look at the shape first. A shape never
 * guesses: where the code does not say, there is none, and the compiler is asked.
 */
export type Shape =
  /** No promise, no function, and no list of either. */
  | { readonly kind: 'plain' }
  /** A string, number or the like, whose methods are the built-in ones. */
  | { readonly kind: 'primitive' }
  /** Plain too, and these declare its members. */
  | { readonly kind: 'object'; readonly declaration: ts.ObjectTypeDeclaration }
  /** An array, `Set` or `Map`, with the type of its values if that is written. */
  | { readonly kind: 'list' | 'map'; readonly element: ts.TypeNode | undefined }
  | { readonly kind: 'promise'; readonly value: ts.TypeNode | undefined }
  | { readonly kind: 'function'; readonly signatures: readonly ts.SignatureDeclaration[] }
  /** `any`, `unknown` or a bare type parameter. */
  | { readonly kind: 'open' };

export const PLAIN: Shape = { kind: 'plain' };
export const PRIMITIVE: Shape = { kind: 'primitive' };
export const OPEN: Shape = { kind: 'open' };
export const SOME_LIST: Shape = { kind: 'list', element: undefined };
export const SOME_PROMISE: Shape = { kind: 'promise', value: undefined };

export function isPlainShape(shape: Shape | undefined): boolean {
  return shape !== undefined && (shape.kind === 'plain' || shape.kind === 'primitive' || shape.kind === 'object');
}

/** What a value that has one of these shapes is sure to be. */
export function commonShape(shapes: readonly (Shape | undefined)[]): Shape | undefined {
  const [first] = shapes;
  if (shapes.every(shape => shape === first)) return first;
  if (shapes.every(shape => shape?.kind === 'promise')) return SOME_PROMISE;
  if (shapes.every(shape => shape?.kind === 'function'))
    return { kind: 'function', signatures: shapes.flatMap(shape => shape.signatures) };
  return shapes.every(isPlainShape) ? PLAIN : undefined;
}
