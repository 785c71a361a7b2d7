import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../facts.js';
import type { Step } from '../flow/graph.js';
import { pipelineOf, handlersOf } from '../flow/promise-flow.js';
import {
  alternativesOf,
  argumentsOf,
  asAssignment,
  asMethodCall,
  calleeOf,
  declaredNameOf,
  hostCallOf,
  isMethodCall,
  isNullish,
  isPrimitiveLiteral,
  isWritten,
  lastNameOf,
  methodCallOn,
  receiverOf,
  unwrap,
  withWrappers,
} from '../syntax/expressions.js';
import {
  awaitsIn,
  type FunctionNode,
  isAsync,
  isInlineFunction,
  isPrivateMember,
  parametersOf,
  returnedBy,
} from '../syntax/functions.js';
import { accessesOf, globalNameOf, staticMethodOf, usesOf, variableOf } from '../syntax/scope.js';
import { catchFor } from '../syntax/statements.js';
import { containerOf, nodesIn, ownNodesIn } from '../syntax/tree.js';
import { apiOf, definitionOf, functionCalledBy, functionOf } from '../types/definitions.js';
import { valueIs } from '../types/library-table.js';
import { excludesPromise, holdsPromises, isPromise, returnsPromise } from '../types/promise-types.js';
import { propertyTypeOf } from '../types/types.js';
import { type Link, reachability } from './reach.js';

/** A place that may reject by itself, or a function on which that depends. */
type Source = { readonly origin: ts.Node } | Link<FunctionNode>;

/** The executor of `new Promise(…)`, if that is what a node is. */
export function executorOf(node: ts.Node): ts.Node | undefined {
  const [executor] = ts.isNewExpression(node) && globalNameOf(node.expression) === 'Promise' ? argumentsOf(node) : [];
  return executor && unwrap(executor);
}

/** What could make an expression reject. Whatever is awaited is taken for a promise unless its type rules that out. */
function sourcesOf(facts: Facts, expression: ts.Node, isAwaited: boolean, seen: readonly ts.Node[] = []): Source[] {
  return alternativesOf(expression).flatMap((node): Source[] => {
    if (seen.includes(node) || isPrimitiveLiteral(node) || ts.isAwaitExpression(node)) return [];
    const inner = (part: ts.Node, isPartAwaited = isAwaited): Source[] =>
      sourcesOf(facts, part, isPartAwaited, [...seen, node]);
    if (!isPromise(facts, node) && (!isAwaited || excludesPromise(facts, facts.typeOf(node)))) return [];

    const { head, links } = pipelineOf(node);
    if (links.length > 0) {
      return links
        .map(handlersOf)
        .reduce(
          (sources, { onValue, onError, onSettled }) => [
            ...(onError ? [] : sources),
            ...[onValue, onError, onSettled].flatMap(handler => (handler ? handlerSources(facts, handler) : [])),
          ],
          inner(head, true),
        );
    }
    const executor = executorOf(node);
    if (executor) return executorSources(executor);
    const [first] = ts.isCallExpression(node) ? node.arguments : [];
    switch (staticMethodOf(node, 'Promise')) {
      case 'allSettled':
        return [];
      case 'resolve':
        return first ? inner(first, false) : [];
      case 'all':
      case 'race':
      case 'any':
        return first ? elementSources(facts, unwrap(first), inner) : [];
      default:
    }
    const values = valuesHeldBy(facts, node);
    // `if (!options.throwOnError) promise = promise.catch(…)`: it rejects only for a caller that asks for that.
    if (
      values?.some(
        value =>
          isHandled(facts, value) && ts.isIdentifier(node) && variableOf(pipelineOf(value).head) === variableOf(node),
      )
    )
      return [];
    if (values) return values.flatMap(value => inner(value));
    const callee = functionCalledBy(facts, node);
    if (callee && isNeverRejectedDeferred(facts, node, callee)) return [];
    if (callee && !ts.isNewExpression(node)) return [{ via: node, to: callee }];
    return calleeOf(node) && valueIs(facts, node, 'safe-to-float') ? [] : [{ origin: node }];
  });
}

/** All that a variable, a private field or a queue is ever given, if that can be seen. */
function valuesHeldBy(facts: Facts, reference: ts.Node): ts.Node[] | undefined {
  const queue = ts.isElementAccessExpression(reference) ? variableOf(reference.expression) : undefined;
  const pushed = queue
    ? usesOf(queue).flatMap(use => [...(asMethodCall(methodCallOn(use) ?? use, 'push')?.arguments ?? [])])
    : [];
  if (pushed.length > 0) return pushed;
  const declaration = ts.isPropertyAccessExpression(reference)
    ? definitionOf(facts, reference).node
    : variableOf(reference);
  const isField = declaration !== undefined && ts.isPropertyDeclaration(declaration) && isPrivateMember(declaration);
  if (
    !declaration ||
    !(isField || (ts.isVariableDeclaration(declaration) && ts.isVariableStatement(declaration.parent.parent)))
  )
    return undefined;
  return valuesGivenTo(declaration);
}

function valuesGivenTo(declaration: ts.PropertyDeclaration | ts.VariableDeclaration): ts.Node[] | undefined {
  const targets = ts.isVariableDeclaration(declaration)
    ? usesOf(declaration)
    : accessesOf(declaration.getSourceFile(), declaredNameOf(declaration));
  const assigned = targets.filter(isWritten).map(target => asAssignment(withWrappers(target).parent)?.right);
  const values = declaration.initializer ? [declaration.initializer, ...assigned] : assigned;
  return values.length > 0 && values.every(value => value !== undefined) ? values : undefined;
}

/** `await this.ready.valueOrThrow()` only throws what was given to `reject`, so it cannot if that is never called and there is no timeout. */
function isNeverRejectedDeferred(facts: Facts, call: ts.Node, callee: FunctionNode): boolean {
  const holder = isMethodCall(call) ? receiverOf(call) : undefined;
  const throws = holder ? nodesIn(callee, SyntaxKind.ThrowStatement) : [];
  if (
    !holder ||
    throws.length === 0 ||
    !throws.every(
      ({ expression }) =>
        ts.isPropertyAccessExpression(expression) && expression.expression.kind === SyntaxKind.ThisKeyword,
    )
  )
    return false;
  const field = definitionOf(facts, holder).node;
  if (!field || !ts.isPropertyDeclaration(field) || !propertyTypeOf(facts, facts.typeOf(holder), 'reject'))
    return false;
  const uses = [field, call].flatMap(node => accessesOf(node.getSourceFile(), declaredNameOf(field)));
  const isPlain = valuesGivenTo(field)?.every(
    value => isNullish(value) || (ts.isCallOrNewExpression(value) && argumentsOf(value).length === 0),
  );
  return isPlain === true && !uses.some(use => hostCallOf(use) ?? lastNameOf(use.parent) === 'reject');
}

function handlerSources(facts: Facts, handler: ts.Node): Source[] {
  const fn = functionOf(facts, handler);
  if (fn) return [{ via: handler, to: fn }];
  return returnsPromise(facts, handler) ? [{ origin: handler }] : [];
}

function elementSources(facts: Facts, list: ts.Node, sourcesOfPart: (part: ts.Node) => Source[]): Source[] {
  if (ts.isArrayLiteralExpression(list))
    return list.elements.flatMap(element =>
      ts.isSpreadElement(element) ? elementSources(facts, element.expression, sourcesOfPart) : sourcesOfPart(element),
    );
  const [mapper] = asMethodCall(list, 'map')?.arguments ?? [];
  return mapper ? handlerSources(facts, mapper) : [{ origin: list }];
}

function executorSources(executor: ts.Node): Source[] {
  if (!isInlineFunction(executor)) return [{ origin: executor }];
  const reject = parametersOf(executor)[1];
  const [origin] = [...(reject ? usesOf(reject) : []), ...(isAsync(executor) ? [] : uncaughtThrowsIn(executor))];
  return origin ? [{ origin }] : [];
}

export function uncaughtThrowsIn(fn: ts.Node): ts.ThrowStatement[] {
  return ownNodesIn(fn, SyntaxKind.ThrowStatement).filter(statement => !catchFor(statement));
}

function awaitSources(facts: Facts, wait: ts.Node): Source[] {
  return ts.isAwaitExpression(wait) ? sourcesOf(facts, wait.expression, true) : [{ origin: wait }];
}

/** The way to the `throw`, or the promise from an unseen body, that can make a function reject. */
export const rejectionRouteOf = reachability((facts, fn: FunctionNode) => {
  const [thrown] = uncaughtThrowsIn(fn);
  if (thrown) return { hit: thrown as ts.Node, links: [] };
  const sources = [
    ...facts.questions.within(
      awaitsIn(fn).filter(wait => !catchFor(wait)),
      wait => awaitSources(facts, wait),
    ),
    // A `catch` does not see a promise that is returned without an await.
    ...facts.questions.within(returnedBy(fn), result => sourcesOf(facts, result, false)),
  ].flat();
  return { hit: sources.find(source => 'origin' in source)?.origin, links: sources.filter(source => 'to' in source) };
});

function anyRejects(facts: Facts, sources: readonly Source[]): boolean {
  return (
    sources.some(source => 'origin' in source) ||
    sources.some(source => 'to' in source && rejectionRouteOf(facts, source.to))
  );
}

export function canReject(facts: Facts, promise: ts.Node): boolean {
  if (!holdsPromises(facts, facts.typeOf(promise))) return anyRejects(facts, sourcesOf(facts, promise, false));
  return anyRejects(
    facts,
    elementSources(facts, unwrap(promise), part => sourcesOf(facts, part, false)),
  );
}

export function awaitCanReject(facts: Facts, wait: ts.Node): boolean {
  return anyRejects(facts, awaitSources(facts, wait));
}

/** Whether calling a function, or a reference to one, can give a rejected promise. */
export function callbackCanReject(facts: Facts, callback: ts.Node): boolean {
  return anyRejects(facts, handlerSources(facts, callback));
}

/** The steps that raise an error by this analysis: a `throw`, or an await that can reject. */
export function raises(facts: Facts): (step: Step) => boolean {
  return step =>
    step.kind === 'throw' ||
    (step.kind === 'suspend' && !ts.isYieldExpression(step.node) && awaitCanReject(facts, step.node));
}

/** Whether a chain has a rejection handler, and nothing that can reject comes after it. */
export function isHandled(facts: Facts, promise: ts.Node): boolean {
  const handlers = pipelineOf(promise).links.map(handlersOf);
  const last = handlers.findLastIndex(({ onError }) => onError);
  return last >= 0 && !handlers.slice(last + 1).some(({ onValue }) => onValue && callbackCanReject(facts, onValue));
}

/** Whether a call merely hands out a promise that its callee keeps, and so starts nothing. */
export function isStoredPromise(facts: Facts, call: ts.Node): boolean {
  if (asMethodCall(call, LOOK_UPS) && !functionCalledBy(facts, call)) return holdsPromisesByKey(facts, call);
  const callee = functionCalledBy(facts, call);
  if (!callee || isAsync(callee) || ts.isNewExpression(call)) return false;
  const results = returnedBy(callee)
    .flatMap(alternativesOf)
    .filter(result => !isPrimitiveLiteral(result));
  return (
    results.length > 0 &&
    results.every(result => {
      const variable = variableOf(result);
      return (
        ts.isAccessExpression(result) ||
        (variable !== undefined && containerOf(variable) !== callee) ||
        (asMethodCall(result, LOOK_UPS) !== undefined && holdsPromisesByKey(facts, result))
      );
    })
  );
}

const LOOK_UPS: ReadonlySet<string> = new Set(['get', 'at', 'find', 'pop', 'shift']);

function holdsPromisesByKey(facts: Facts, lookUp: ts.Node): boolean {
  return /^lib#(?:Readonly|Weak)?(?:Map|Array)\./.test(apiOf(facts, lookUp) ?? '');
}
