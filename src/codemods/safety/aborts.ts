import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { type Cancellable, cancellablesIn } from '../../analysis/signals/cancellable.js';
import { quote } from '../../analysis/syntax/expressions.js';
import { awaitsIn } from '../../analysis/syntax/functions.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { ownNodesIn } from '../../analysis/syntax/tree.js';
import { closureOf } from '../../support/collections.js';
import { doubt, type Risk } from './risk.js';

const ADVICE = 'Pass the signal by hand, and call `throwIfAborted()` first in that `catch`.';

export function riskOfForwardingSignal(facts: Facts, target: Cancellable): Risk | undefined {
  return riskOfCatchingAbort(facts, target) ?? riskOfCuttingShort(target);
}

/** A function that takes no signal and is called only for its effect, such as renewing a session, may serve others. */
function riskOfCuttingShort(target: Cancellable): Risk | undefined {
  const { call } = target;
  if (!('callee' in target) || destinationOf(destinationOf(call).by).kind !== 'dropped') return undefined;
  const advice = 'Run `awaitful migrate signals` if an abort should stop it.';
  return doubt(call, `${quote(call)} is called for its effect, which others may need in spite of an abort`, advice);
}

/** A `catch` that was written for failures would now get aborts too. */
function riskOfCatchingAbort(facts: Facts, target: Cancellable): Risk | undefined {
  const handler = catchFor(target.call);
  if (handler && awaitsIn(handler).length > 0)
    return doubt(handler, 'the `catch` would take an abort for a failure, and go on to other work', ADVICE);
  const swallowing = callsBehind(facts, target)
    .flatMap(call => catchFor(call) ?? [])
    .find(clause => ownNodesIn(clause, SyntaxKind.ThrowStatement).length === 0);
  if (!swallowing) return undefined;
  return doubt(swallowing, 'the `catch` would take an abort for a failure, and its caller would go on', ADVICE);
}

/** The calls that would get the signal in functions that have none today, and so expect no abort. */
function callsBehind(facts: Facts, target: Cancellable): ts.Node[] {
  const targets = closureOf([target], each => ('callee' in each ? cancellablesIn(facts, each.callee) : []));
  return [...targets].filter(each => each !== target).map(({ call }) => call);
}
