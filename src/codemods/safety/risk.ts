import type * as ts from 'typescript/ast';

/** Why a repair is not safe. */
export interface Risk {
  /**
   * With a `hazard` the code shows how the repair would do harm, and no command makes it without `--unsafe`. With a
   * `doubt` nothing shows that it is wanted, which it is if the user has asked for its codemod by name.
   */
  readonly kind: 'hazard' | 'doubt';
  readonly at: ts.Node;
  readonly reason: string;
  readonly advice: string;
}

export function hazard(at: ts.Node, reason: string, advice: string): Risk {
  return { kind: 'hazard', at, reason, advice };
}

export function doubt(at: ts.Node, reason: string, advice: string): Risk {
  return { kind: 'doubt', at, reason, advice };
}
