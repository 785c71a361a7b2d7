import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import type { Facts } from '../facts.js';
import { testAt } from '../shared-state/tests.js';
import { canReject, isHandled } from '../summaries/rejection.js';
import { isStoredPromise } from '../summaries/stored-promises.js';
import {
  asLogical,
  asMethodCall,
  calleeNameOf,
  calleeOf,
  declaredNameOf,
  isBinary,
  isMethodCall,
  isReference,
  isWritten,
  lastNameOf,
  methodCallOn,
  methodNameOf,
  receiverOf,
  unwrap,
} from '../syntax/expressions.js';
import { isAsync, isFunction, parametersOf, returnedBy } from '../syntax/functions.js';
import { usesOf, variableOf } from '../syntax/scope.js';
import { statementOf } from '../syntax/statements.js';
import { ancestorsOf, containerOf, contains } from '../syntax/tree.js';
import { apiOf, definitionOf, functionCalledBy, functionOf } from '../types/definitions.js';
import { valueIs } from '../types/library-table.js';
import {
  couldBePromise,
  couldHoldPromises,
  holdsPromises,
  includesPromise,
  isAlwaysPromise,
  isMisdocumented,
  isNativePromise,
} from '../types/promise-types.js';
import { at, exits, findPaths, stepsAt } from './paths.js';
import { pipelineOf, destinationOf } from './promise-flow.js';

/** The operands whose values are thrown away when an expression's value is. */
export function discardedOperandsOf(expression: ts.Node): ts.Node[] {
  const node = unwrap(expression);
  if (ts.isConditionalExpression(node))
    return [...discardedOperandsOf(node.whenTrue), ...discardedOperandsOf(node.whenFalse)];
  if (!ts.isBinaryExpression(node)) return [node];
  if (isBinary(node, SyntaxKind.CommaToken))
    return [...discardedOperandsOf(node.left), ...discardedOperandsOf(node.right)];
  return asLogical(node) ? discardedOperandsOf(node.right) : [];
}

/** What an expression leaves for someone to wait for, if it is a promise or an array of them that has no owner. */
export function unownedWorkAt(facts: Facts, node: ts.Node): 'promise' | 'array' | undefined {
  if (
    !ts.isArrayLiteralExpression(node) &&
    (!(calleeOf(node) || isBareReference(node)) ||
      !(couldBePromise(facts, node) || couldHoldPromises(facts, node)) ||
      calleeOf(node)?.kind === SyntaxKind.SuperKeyword)
  )
    return undefined;
  const type = facts.typeOf(node);
  if (!includesPromise(facts, type) && !isMisdocumented(facts, node))
    return holdsPromises(facts, type) && makesUnhandledPromises(facts, node) ? 'array' : undefined;
  const { head } = pipelineOf(node);
  const isOwned =
    isHandled(facts, node) ||
    valueIs(facts, node, 'safe-to-float') ||
    isBuilderMutation(facts, node) ||
    returnsItsArgument(facts, node) ||
    answersByCallback(facts, node) ||
    (head === node && !functionOf(facts, calleeOf(node) ?? node) && isStoredPromise(facts, node)) ||
    (head !== node && valueIs(facts, head, 'safe-to-float') && !canReject(facts, node));
  return isOwned ? undefined : 'promise';
}

/** `this.ready;` can only have been meant to wait. A local is reported where its promise is made. */
function isBareReference(node: ts.Node): boolean {
  const variable = variableOf(node);
  return (
    isReference(node) &&
    ts.isExpressionStatement(node.parent) &&
    !(variable && ts.isVariableDeclaration(variable) && containerOf(variable) === containerOf(node))
  );
}

/** `sort`, `splice` and the like only move promises that somebody else made. */
function makesUnhandledPromises(facts: Facts, list: ts.Node): boolean {
  const api = apiOf(facts, list);
  if (api?.startsWith('lib#') && !/\.(?:map|flatMap|from)$/.test(api)) return false;
  const mapper = api && ts.isCallExpression(list) ? list.arguments.at(-1) : undefined;
  const fn = mapper && functionOf(facts, mapper);
  return !fn || returnedBy(fn).length === 0 || !returnedBy(fn).every(result => isHandled(facts, result));
}

/** A function that gives a promise only when it gets no callback, or one that is handed the `reject` for its failures. */
function answersByCallback(facts: Facts, call: ts.Node): boolean {
  const last = ts.isCallExpression(call) ? call.arguments.at(-1) : undefined;
  if (!last) return false;
  if (lastNameOf(last) === 'reject') return !canReject(facts, call);
  if (!isFunction(last) && !CALLBACK_NAME.test(lastNameOf(last) ?? '')) return false;
  const callee = isAlwaysPromise(facts, facts.typeOf(call)) ? undefined : functionCalledBy(facts, call);
  return (
    callee !== undefined &&
    !isAsync(callee) &&
    CALLBACK_NAME.test(declaredNameOf(parametersOf(callee).at(-1) ?? callee) ?? '')
  );
}

const CALLBACK_NAME = /^(?:callback|cb|done)$/;

function returnsItsArgument(facts: Facts, call: ts.Node): boolean {
  const callee = functionCalledBy(facts, call);
  if (callee) {
    // A helper that marks a promise as handled, and hands it back.
    const [parameter] = parametersOf(callee);
    return (
      parameter !== undefined &&
      !isAsync(callee) &&
      returnedBy(callee).length > 0 &&
      returnedBy(callee).every(result => variableOf(result) === parameter) &&
      usesOf(parameter).some(use => asMethodCall(methodCallOn(use) ?? use, 'catch'))
    );
  }
  return (
    /^(?:assign|definePropert(?:y|ies)|freeze|setPrototypeOf)$/.test(calleeNameOf(call) ?? '') &&
    (apiOf(facts, call)?.startsWith('lib#') ?? false)
  );
}

/** `query.where(…)`, where `query` is itself a thenable that somebody else awaits. */
export function isBuilderMutation(facts: Facts, call: ts.Node): boolean {
  if (!isMethodCall(call) || asMethodCall(call, PROMISE_METHODS) || isNativePromise(facts, facts.typeOf(call)))
    return false;
  const receiver = receiverOf(call);
  if (!isReference(receiver) && receiver.kind !== SyntaxKind.ThisKeyword) return isBuilderMutation(facts, receiver);
  // What a library hands out, as in `knex.schema`, is a new builder that nobody else holds.
  return (
    includesPromise(facts, facts.typeOf(receiver)) &&
    !(ts.isPropertyAccessExpression(receiver) && definitionOf(facts, receiver).external)
  );
}

/** What `items.map(…)` and the like give is no promise. */
export function isEverydayResult(node: ts.Node): boolean {
  return isMethodCall(node) && /^(?:map|filter|flatMap|slice|concat|split)$/.test(methodNameOf(node));
}

/** Whether an expression starts work whose promise the function is then responsible for. */
export function isFreshPromise(facts: Facts, node: ts.Node): boolean {
  return (
    calleeOf(node) !== undefined &&
    !isEverydayResult(node) &&
    unownedWorkAt(facts, node) === 'promise' &&
    !isStoredPromise(facts, node)
  );
}

/**
 * The uses of a local promise that hand it to someone: an await, a handler, a return, a call.
 * Nothing if a closure captures it, since it could then go anywhere at any time.
 */
export function consumingUsesOf(facts: Facts, variable: ts.Node): ts.Node[] | undefined {
  const uses = usesOf(variable);
  if (uses.some(use => containerOf(use) !== containerOf(variable))) return undefined;
  return uses.filter(use => {
    let built: ts.Node = use;
    for (
      let call = methodCallOn(built);
      call && isBuilderMutation(facts, call) && includesPromise(facts, facts.typeOf(call));
      call = methodCallOn(built)
    )
      built = call;
    return !isWritten(use) && !['tested', 'dropped'].includes(destinationOf(built).kind);
  });
}

/** The `return` statements, or the function itself for its end, that are reached from a value with none of its uses passed. */
export function dropsOf(variable: ts.Node, value: ts.Node, consumers: readonly ts.Node[]): ts.Node[] {
  const isConsumed = at(...consumers);
  return findPaths({
    from: stepsAt(value),
    to: step => exits(step) || (ts.isReturnStatement(step.node) && step.next.every(exits)),
    unless: step =>
      isConsumed(step) || (testAt(step)?.isSet === false && usesOf(variable).some(use => contains(step.node, use))),
  }).map(({ end }) => end.node);
}

/** Rules out, without types, the many locals that are handed on at once or that are read like plain values. */
export function mayBeDropped(variable: ts.Node, value: ts.Node): boolean {
  const uses = usesOf(variable).filter(use => !isWritten(use));
  if (uses.some(use => containerOf(use) !== containerOf(variable))) return false;
  const isPlainRead = (use: ts.Node): boolean =>
    (ts.isAccessExpression(use.parent) && !methodCallOn(use)) ||
    (ts.isBinaryExpression(use.parent) && destinationOf(use).kind === 'passed');
  const handed = uses.filter(use => !methodCallOn(use) && !['tested', 'dropped'].includes(destinationOf(use).kind));
  return (
    !uses.some(isPlainRead) &&
    !handed.some(use => isInNextStatement(use, value)) &&
    dropsOf(variable, value, handed).length > 0
  );
}

/** A short cut that spares building the graph. */
function isInNextStatement(use: ts.Node, value: ts.Node): boolean {
  const statement = statementOf(use);
  return (
    statement !== undefined &&
    statement.pos === statementOf(value)?.end &&
    (ts.isReturnStatement(statement) || ts.isExpressionStatement(statement) || ts.isVariableStatement(statement)) &&
    !ancestorsOf(use, statement).some(above => ts.isConditionalExpression(above) || asLogical(above))
  );
}
