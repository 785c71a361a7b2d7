import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { STORING_METHODS } from '../../knowledge/collections.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import { fact, type Facts } from '../facts.js';
import { hasAnswerAfter, hasCodeAfter } from '../flow/followers.js';
import { destinationOf } from '../flow/promise-flow.js';
import { linksToParameters, type Local, reachability } from '../summaries/reach.js';
import {
  asMethodCall,
  asPlainAssignment,
  calleeNameOf,
  declaredNameOf,
  hostCallOf,
  invocationOf,
  isMethodCall,
  lastNameOf,
  receiverOf,
  rootOf,
  unwrap,
  withWrappers,
} from '../syntax/expressions.js';
import { enclosingFunction, isAsync } from '../syntax/functions.js';
import { accessesOf, identifiersOf, usesOf, variableOf } from '../syntax/scope.js';
import { containerOf, nodesIn, syntaxFact } from '../syntax/tree.js';
import { namesEventSlot } from './events.js';

/** Whether a function waits for the callback it is given, itself or through those it passes it to. */
export const awaitsCallback = reachability(
  (facts, parameter: ts.ParameterDeclaration): Local<ts.ParameterDeclaration, ts.Node> => {
    const uses = usesOf(parameter);
    const hit = uses.find(leadsToWaiting) ?? asAwaitedField(parameter);
    return { hit, links: linksToParameters(facts, uses) };
  },
);

function leadsToWaiting(callback: ts.Node): boolean {
  const call = invocationOf(callback);
  if (call) return isReadyForPromise(call);
  return isPipelineHandler(callback) || isAwaitedMember(callback, storeNameOf(callback));
}

/** `constructor(private done: () => void)`, in a file that awaits `this.done()`. */
function asAwaitedField(parameter: ts.ParameterDeclaration): ts.Node | undefined {
  return parameter.modifiers && isAwaitedMember(parameter, declaredNameOf(parameter)) ? parameter : undefined;
}

function isAwaitedMember(place: ts.Node, name: string | undefined): boolean {
  return name !== undefined && awaitedMembersOf(place.getSourceFile()).has(name);
}

function isPipelineHandler(fn: ts.Node): boolean {
  const host = hostCallOf(fn);
  return host !== undefined && asMethodCall(host.call, PROMISE_METHODS) !== undefined;
}

/** Whether the code around a result is ready for a promise: it awaits it, adds handlers, inspects it or hands it on. */
function isReadyForPromise(result: ts.Node): boolean {
  const { kind, by } = destinationOf(result);
  return kind === 'local' ? isLocalReadyForPromise(by) : isTakerReadyForPromise(result);
}

/** Whoever keeps a result only to mark it with `void` knows that it may be a promise. */
const isLocalReadyForPromise = syntaxFact((variable: ts.Node): boolean =>
  usesOf(variable).some(use => destinationOf(use).kind === 'voided' || isTakerReadyForPromise(use)),
);

function isTakerReadyForPromise(value: ts.Node): boolean {
  const { kind } = destinationOf(value);
  if (kind !== 'returned') return kind !== 'dropped' && kind !== 'voided';
  const fn = containerOf(value);
  return isAsync(fn) || isPipelineHandler(fn);
}

/**
 * The names of the fields and lists whose functions a file awaits, as in `await this.done()` or
 * `for (const step of steps) await step()`.
 */
export const awaitedMembersOf = syntaxFact((file: ts.SourceFile): ReadonlySet<string> => {
  const callees = nodesIn(file, SyntaxKind.CallExpression)
    .filter(isTreatedAsPromise)
    .map(call => unwrap(call.expression));
  const holders = [...callees, ...callees.flatMap(callee => sourceOfVariable(callee) ?? [])];
  return new Set(holders.map(holder => holderNameOf(holder) ?? ''));
});

function isTreatedAsPromise(call: ts.Node): boolean {
  const { kind } = destinationOf(call);
  if (kind === 'awaited' || kind === 'piped') return true;
  const host = hostCallOf(call);
  return calleeNameOf(host?.call ?? call) === 'resolve';
}

/** What a variable starts as, or the list that it goes through. */
function sourceOfVariable(reference: ts.Node): ts.Node | undefined {
  const variable = variableOf(reference);
  if (!variable || !ts.isVariableDeclaration(variable)) return undefined;
  const statement = variable.parent.parent;
  return ts.isForOfStatement(statement) ? statement.expression : variable.initializer;
}

/** `steps` for `this.steps`, `this.steps[0]` and `this.steps.shift()`. */
const holderNameOf = syntaxFact((expression: ts.Node): string | undefined => {
  const node = unwrap(expression);
  if (ts.isElementAccessExpression(node)) return holderNameOf(node.expression);
  return isMethodCall(node) ? holderNameOf(receiverOf(node)) : lastNameOf(node);
});

/** The field or list that a value is put into. */
function storeNameOf(value: ts.Node): string | undefined {
  const host = hostCallOf(value);
  const store = host ? asMethodCall(host.call, STORING_METHODS) : asPlainAssignment(withWrappers(value).parent)?.left;
  return store && rootOf(store, true) !== value ? holderNameOf(store) : undefined;
}

/** The call of a callback after which its owner carries on without waiting. */
export const hastyCallOf = fact((facts: Facts, parameter: ts.ParameterDeclaration): ts.Node | undefined => {
  if (awaitsCallback(facts, parameter)) return undefined;
  const uses = usesOf(parameter);
  if (uses.some(use => isSubscribed(use, parameter.parent))) return undefined;
  return uses
    .flatMap(use => invocationOf(use) ?? [])
    .find(call => enclosingFunction(call) === parameter.parent && (hasCodeAfter(call) || hasAnswerAfter(call)));
});

/** An owner that also calls it from a listener has only given it its first event. */
function isSubscribed(callback: ts.Node, owner: ts.Node): boolean {
  const user = containerOf(callback);
  const host = hostCallOf(user === owner ? callback : user);
  return host !== undefined && namesEventSlot(calleeNameOf(host.call) ?? '');
}

/** `defineTask(task) { return task }` lends a function its type, and leaves the calling to others. */
export function isOnlyHandedBack(parameter: ts.ParameterDeclaration): boolean {
  const uses = usesOf(parameter);
  const isResult = (use: ts.Node): boolean =>
    containerOf(use) === parameter.parent && destinationOf(use).kind === 'returned';
  return uses.length > 0 && uses.every(isResult);
}

/** A member of another file's type, which neither file calls. Its callers may await it in spite of the type. */
export function isCalledOutOfSight(name: string, declaration: ts.Node, implementation: ts.Node): boolean {
  const [home, own] = [declaration.getSourceFile(), implementation.getSourceFile()];
  if (home === own || identifiersOf(home).get(name)?.some(isCalledName)) return false;
  return !accessesOf(own, name).some(access => invocationOf(access) && !isOnOwnInstance(access));
}

function isCalledName(name: ts.Node): boolean {
  return invocationOf(ts.isPropertyAccessExpression(name.parent) ? name.parent : name) !== undefined;
}

/** Such a call goes to the implementation, and not through the contract. */
function isOnOwnInstance({ expression }: ts.PropertyAccessExpression): boolean {
  return expression.kind === SyntaxKind.ThisKeyword || expression.kind === SyntaxKind.SuperKeyword;
}
