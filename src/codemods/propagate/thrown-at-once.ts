// A function that returns a promise keeps its type when it turns async. But it then rejects where it threw.

import * as ts from 'typescript/ast';
import { throwExpectedBy } from '../../analysis/callbacks/throw-assertions.js';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { hostCallOf } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, isFunction } from '../../analysis/syntax/functions.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { containerOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { callsOfAnyType } from '../../analysis/untyped/members.js';
import { factsAt } from '../../analysis/untyped/sources.js';
import type { Blocker } from './blockers.js';

export function earlyThrowBlockerOf(facts: Facts, fn: FunctionNode): Blocker | undefined {
  const calls = callsOfAnyType(facts.codebase, fn);
  if (!isExpectedToThrow(facts, fn) && !calls.some(call => expectsThrowAtOnce(facts, fn, call))) return undefined;
  return {
    reason: 'a caller expects the function to throw at once, and an async one would reject instead',
    advice: 'Let that caller await it, and run this again.',
  };
}

function expectsThrowAtOnce({ codebase }: Facts, fn: FunctionNode, call: ts.Node): boolean {
  if (isExpectedToThrow(factsAt(codebase, call), containerOf(call))) return true;
  if (!catchFor(call) || destinationOf(call).kind === 'awaited') return false;
  return ownNodesIn(fn, ts.SyntaxKind.ThrowStatement).length > 0;
}

function isExpectedToThrow(facts: Facts, fn: ts.Node): boolean {
  const host = isFunction(fn) ? hostCallOf(fn) : undefined;
  return host !== undefined && throwExpectedBy(facts, host) === 'throw';
}
