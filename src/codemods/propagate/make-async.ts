import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { discardedOperandsOf, unownedWorkAt } from '../../analysis/flow/dropped-promises.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { allowsTopLevelAwait, isInSyncOnlyPosition } from '../../analysis/runtime/awaitability.js';
import { closesSharedIterator, endlessLoopBehind } from '../../analysis/summaries/endless.js';
import { canReject, isHandled } from '../../analysis/summaries/rejection.js';
import { quote, withoutParentheses, withWrappers } from '../../analysis/syntax/expressions.js';
import {
  type FunctionNode,
  isAsync,
  isInlineFunction,
  returnedBy,
  withOverloads,
} from '../../analysis/syntax/functions.js';
import { catchFor, cleanUpFor } from '../../analysis/syntax/statements.js';
import { containerOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { includesPromise, isAlwaysPromise } from '../../analysis/types/promise-types.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { returnTypeOfFunction } from '../../analysis/types/types.js';
import { awaitInPlace } from '../editor/awaits.js';
import { addAsyncModifier, promiseReturnType } from '../editor/signatures.js';
import { joinArray } from '../fix/promises.js';
import type { Change, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { arrayCallOf, convertToLoop } from './array-loops.js';
import { requireCanBeAsync } from './blockers.js';
import { followDeclaration, followValue } from './follow.js';

/** What it takes for `await` to be allowed at a node. This is where every chain goes up a level. */
export function allowAwaitAt(planner: Planner, node: ts.Node): Change[] {
  if (isInSyncOnlyPosition(node))
    throw new Refusal(
      node,
      `${quote(node)} stands in a parameter initialiser, namespace or decorator, where \`await\` is not allowed`,
      'Move it into the body of a function.',
    );
  const container = containerOf(node);
  if (!ts.isSourceFile(container)) return isAsync(container) ? [] : [makeAsync(planner, container)];
  if (allowsTopLevelAwait(planner.factsAt(container), container)) return [];
  throw new Refusal(
    node,
    `${quote(node)} stands at the top level of a CommonJS module or script, where \`await\` is not allowed`,
    'Move it into an async `main`, or make the file an ES module.',
  );
}

export function makeAsync(planner: Planner, container: ts.Node): Change {
  const isInlined = arrayCallOf(planner.factsAt(container), planner.codebase.ownNode(container)) !== undefined;
  return planner.change(
    'async',
    container,
    (fn, facts) => {
      requireCanBeAsync(facts, fn);
      const consequences = consequencesIn(planner, facts, fn);
      const arrayCall = arrayCallOf(facts, fn);
      if (arrayCall) return { requires: [convertToLoop(planner, arrayCall), ...consequences] };

      // Callers of a function that already returns a promise see no difference.
      const returned = returnTypeOfFunction(facts, fn);
      const isPromiseAlready = returned !== undefined && isAlwaysPromise(facts, returned);
      const callers = isPromiseAlready
        ? []
        : isInlineFunction(fn)
          ? [
              followValue(planner, fn),
              ...(ts.isFunctionExpression(fn) && fn.name ? [followDeclaration(planner, fn)] : []),
            ]
          : [followDeclaration(planner, fn)];
      const types = withOverloads(fn).flatMap(signature =>
        isPromiseAlready && signature.type?.getText().startsWith('PromiseLike') !== true
          ? []
          : promiseReturnType(facts, signature),
      );
      return { edits: [addAsyncModifier(fn), ...types], requires: [...callers, ...consequences] };
    },
    isInlined ? 'turned into a loop' : 'made async',
  );
}

/** Code that was harmless in a synchronous function, and would be a bug in an async one. */
function consequencesIn(planner: Planner, facts: Facts, fn: FunctionNode): Change[] {
  const dropped = ownNodesIn(fn, SyntaxKind.ExpressionStatement)
    .flatMap(statement => discardedOperandsOf(statement.expression))
    .filter(
      node => unownedWorkAt(facts, node) && !planner.isSuppressed('floating-promise', node) && !canReject(facts, node),
    )
    .map(node => (unownedWorkAt(facts, node) === 'array' ? joinArray(planner, node) : awaitPromise(planner, node)));
  const escaping = returnedBy(fn).filter(
    result =>
      catchFor(result) &&
      isPromise(facts, result) &&
      !isHandled(facts, result) &&
      canReject(facts, result) &&
      !ts.isAwaitExpression(result),
  );
  return [...dropped, ...escaping.map(result => awaitPromise(planner, result))];
}

export function requireItEnds(facts: Facts, promise: ts.Node): void {
  if (closesSharedIterator(facts, promise))
    throw new Refusal(
      promise,
      '`return()` waits for a `next()` that is under way, which may never end',
      'Give it a `.catch`.',
    );
  const loop = endlessLoopBehind(facts, promise);
  if (loop)
    throw new Refusal(
      loop,
      `${quote(promise)} loops for ever, so an await would never return`,
      'Give the call a `.catch`.',
    );
}

/** Awaits what is a promise already. */
export function awaitPromise(planner: Planner, expression: ts.Node): Change {
  return planner.change('await', expression, (promise, facts) => {
    requireItEnds(facts, promise);
    const outer = withWrappers(promise);
    const isOnlyParenthesised = withoutParentheses(outer) === promise && !ts.isVoidExpression(outer.parent);
    return { edits: awaitInPlace(isOnlyParenthesised ? promise : outer), requires: allowAwaitAt(planner, promise) };
  });
}

/** Awaits a call whose callee is about to return a promise. */
export function awaitCall(planner: Planner, invocation: ts.Node): Change {
  return planner.change('await', invocation, (call, facts) => {
    const { kind, by } = destinationOf(call);
    const type = facts.typeOf(call);
    if (kind === 'awaited' || isAlwaysPromise(facts, type)) return {};
    if (includesPromise(facts, type) && kind !== 'returned' && kind !== 'dropped') {
      throw new Refusal(
        call,
        `${quote(call)} gives a promise only some of the time, and this caller may depend on when`,
        'Await it here by hand, and run this again.',
      );
    }
    if (kind === 'dropped' || kind === 'voided') requireItEnds(facts, call);
    // The body of an array callback becomes that of a loop, where nothing would await what it returns.
    const isTail =
      kind === 'returned' &&
      call.parent === by &&
      !catchFor(call) &&
      !cleanUpFor(call) &&
      !arrayCallOf(facts, containerOf(call));
    return { edits: isTail ? [] : awaitInPlace(call), requires: allowAwaitAt(planner, call) };
  });
}
