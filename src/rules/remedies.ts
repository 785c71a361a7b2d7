import type * as ts from 'typescript/ast';
import { canAwaitAt } from '../analysis/runtime/awaitability.js';
import type { Facts } from '../analysis/facts.js';
import type { Signal } from '../analysis/signals/signals.js';
import type { Cancellable } from '../analysis/signals/cancellable.js';
import type { MethodCall } from '../analysis/syntax/expressions.js';
import type { FunctionNode } from '../analysis/syntax/functions.js';
import type { Codemod } from '../results.js';

/** What a rule knows about how to repair its finding. `src/codemods` turns each kind into edits. */
export interface Remedies {
  await: { readonly promise: ts.Node };
  'await-before-returns': { readonly variable: ts.Node; readonly returns: readonly ts.ReturnStatement[] };
  'join-array': { readonly list: ts.Node };
  'spread-array': { readonly list: ts.Node };
  'join-awaits': { readonly awaits: readonly ts.AwaitExpression[] };
  'return-await': { readonly promise: ts.Node };
  loop: { readonly call: MethodCall };
  'widen-slot': { readonly value: ts.Node };
  'widen-contract': { readonly method: FunctionNode };
  'forward-to-next': { readonly handler: ts.Node };
  unblock: { readonly call: ts.CallExpression; readonly includeCheap: boolean };
  sleep: { readonly loop: ts.Statement; readonly later: ts.Node; readonly earlier: ts.Node };
  'forward-signal': { readonly signal: Signal; readonly target: Cancellable };
  'offer-signal': { readonly fn: FunctionNode };
  'check-signal': { readonly signal: Signal; readonly body: ts.Node };
  'drop-signal': { readonly call: ts.CallExpression; readonly value: ts.Node };
  'clear-timer': { readonly race: ts.CallExpression; readonly timers: readonly ts.CallExpression[] };
  'capture-target': { readonly access: ts.PropertyAccessExpression };
  hoist: { readonly statement: ts.Statement };
  'bind-context': { readonly callback: ts.Node };
  'copy-argument': { readonly uses: readonly ts.Node[] };
  'await-first': { readonly assignment: ts.BinaryExpression };
  'release-in-finally': { readonly taking: ts.Node; readonly release: ts.Node };
}

export type RemedyKind = keyof Remedies;
export type Remedy = { [K in RemedyKind]: Remedies[K] & { readonly kind: K } }[RemedyKind];

export interface Repair {
  readonly by: 'fix' | Codemod;
  readonly remedy: Remedy;
}

/** For a remedy that adds an `await`: `fix` can do it where one is allowed, and elsewhere it takes a codemod. */
export function byAwaitingAt(facts: Facts, place: ts.Node, remedy: Remedy, otherwise: Codemod = 'propagate'): Repair {
  return { by: canAwaitAt(facts, place) ? 'fix' : otherwise, remedy };
}

export function byAwaiting(facts: Facts, promise: ts.Node): Repair {
  return byAwaitingAt(facts, promise, { kind: 'await', promise });
}

export function byFix(remedy: Remedy): Repair {
  return { by: 'fix', remedy };
}
