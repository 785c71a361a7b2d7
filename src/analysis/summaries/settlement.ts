import * as ts from 'typescript/ast';
import { DEFERRED_PROMISE_NAME, LISTENER_PROPERTY_PREFIX, QUEUEING_NAME } from '../../knowledge/conventions.js';
import type { Facts } from '../facts.js';
import { destinationOf, executorOf, pipelineOf } from '../flow/promise-flow.js';
import { asAssignment, calleeNameOf, hostCallOf, isReference, lastNameOf, unwrap } from '../syntax/expressions.js';
import { awaitsIn, type FunctionNode, isInlineFunction, parametersOf, returnedBy } from '../syntax/functions.js';
import { throughConstant, usesOf, variableOf } from '../syntax/scope.js';
import { ancestorsOf } from '../syntax/tree.js';
import { valueIs } from '../types/library-table.js';
import { bodyCalledBy, isRateLimited } from './bodies.js';
import { holderBehind } from './held-values.js';
import { type Local, reachability } from './reach.js';

/** Far enough down, every driver waits for a pool. Only a thin layer over a queue is itself one. */
const MOST_LAYERS = 1;

/**
 * Whether it takes other code to settle a promise, as with a queue, limiter, batcher, deferred or throttle. That code
 * may come after the call, and an await would then never end.
 */
export function isSettledByOthers(facts: Facts, promise: ts.Node): boolean {
  const origin = promiseBehind(promise);
  if (isHandedOver(facts, origin)) return true;
  const callee = bodyCalledBy(facts, origin);
  const route = callee && handOverRouteOf(facts, callee);
  return route !== undefined && route.length <= MOST_LAYERS;
}

function promiseBehind(promise: ts.Node): ts.Node {
  const value = throughConstant(pipelineOf(promise).head);
  return unwrap(pipelineOf(value).head);
}

/** The way from a function to a promise of that kind which it waits for. */
const handOverRouteOf = reachability((facts, fn: FunctionNode): Local<FunctionNode, ts.Node> => {
  const origins = [...awaitsIn(fn).map(wait => wait.expression), ...returnedBy(fn)].map(promiseBehind);
  const inspected = facts.questions.within(origins, via => ({
    via,
    isHit: isHandedOver(facts, via),
    to: bodyCalledBy(facts, via),
  }));
  return {
    hit: inspected.find(({ isHit }) => isHit)?.via,
    links: inspected.flatMap(({ via, to }) => (to ? [{ via, to }] : [])),
  };
});

function isHandedOver(facts: Facts, promise: ts.Node): boolean {
  if (keepsResolve(promise)) return true;
  if (isReference(promise)) return isDeferred(facts, promise);
  if (!ts.isCallExpression(promise)) return false;
  return isRateLimited(facts, promise) || valueIs(facts, promise, 'settled-by-others');
}

function isDeferred(facts: Facts, reference: ts.Node): boolean {
  if (isPartOfDeferred(reference)) return true;
  return holderBehind(facts, reference)?.values.some(value => keepsResolve(unwrap(value))) ?? false;
}

/** `deferred.promise`, and the `promise` of `const { promise, resolve } = …`. */
function isPartOfDeferred(reference: ts.Node): boolean {
  if (lastNameOf(reference) !== DEFERRED_PROMISE_NAME) return false;
  const variable = variableOf(reference);
  return variable === undefined || ts.isBindingElement(variable);
}

/** Whether a `new Promise` puts its `resolve`, or something that holds it, where other code picks it up. */
function keepsResolve(promise: ts.Node): boolean {
  const executor = executorOf(promise);
  if (!executor || !isInlineFunction(executor)) return false;
  const [resolve] = parametersOf(executor);
  const uses = resolve ? usesOf(resolve) : [];
  return uses.flatMap(use => [use, ...ancestorsOf(use, executor).filter(canHoldFunction)]).some(isKept);
}

function canHoldFunction(node: ts.Node): boolean {
  return isInlineFunction(node) || ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node);
}

function isKept(value: ts.Node): boolean {
  const { kind, by } = destinationOf(value);
  const isNamed = kind === 'local' && ts.isVariableDeclaration(value.parent);
  return isNamed ? usesOf(by).some(isPutAway) : isPutAway(value);
}

function isPutAway(value: ts.Node): boolean {
  const host = hostCallOf(value);
  if (host) return QUEUEING_NAME.test(calleeNameOf(host.call) ?? '');
  const assignment = asAssignment(value.parent);
  if (assignment?.right !== value) return false;
  // `image.onload = resolve` waits for the platform.
  return !lastNameOf(assignment.left)?.startsWith(LISTENER_PROPERTY_PREFIX);
}
