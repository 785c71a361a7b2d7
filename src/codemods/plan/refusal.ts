import type * as ts from 'typescript/ast';

/** Why a change cannot be made. Planners throw it, and the whole chain that needs the change stays as it was. */
export class Refusal {
  readonly at: ts.Node;
  readonly reason: string;
  /** What a person could do. */
  readonly advice: string;

  constructor(at: ts.Node, reason: string, advice = 'Make this change by hand.') {
    this.at = at;
    this.reason = reason;
    this.advice = advice;
  }
}

/** The refusal of a change that could be made, but may do harm. `--unsafe` lifts it. */
export class UnsafeRefusal extends Refusal {}
