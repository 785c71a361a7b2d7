import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Type, TypeFlags } from 'typescript/sync';
import { voidContractOf } from '../../analysis/callbacks/void-contracts.js';
import type { Facts } from '../../analysis/facts.js';
import { settlesPromise } from '../../analysis/flow/executors.js';
import { isHandedToOneOffHost } from '../../analysis/runtime/frequency.js';
import { isRegisteredElsewhere } from '../../analysis/runtime/http.js';
import { isInPage, isInTest, isPageHandler, onlyLogsRejections } from '../../analysis/runtime/realm.js';
import { isInCleanUp } from '../../analysis/signals/clean-up.js';
import { bodyBehind, bodyCalledBy, isMadeUnseen } from '../../analysis/summaries/bodies.js';
import {
  awaitCanReject,
  rejectingResultOf,
  rejectionRouteOf,
  resultCanReject,
} from '../../analysis/summaries/rejection.js';
import { uncaughtThrowsIn } from '../../analysis/summaries/rejection-sources.js';
import {
  asMethodCall,
  calleeNameOf,
  calleeOf,
  declaredNameOf,
  hostCallOf,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import {
  awaitsIn,
  isAsync,
  isFunction,
  isInlineFunction,
  parametersOf,
  returnedBy,
} from '../../analysis/syntax/functions.js';
import { globalNameOf, variableOf } from '../../analysis/syntax/scope.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { definitionOf, functionCalledBy, functionOf } from '../../analysis/types/definitions.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { membersOf, returnTypesOf } from '../../analysis/types/types.js';
import { LISTENER_METHODS, TIMERS } from '../../knowledge/platform.js';
import { byFix, type Repair } from '../remedies.js';
import { forKinds, type Level, type Related, relatedAt, type Rule, type RuleContext } from '../rule.js';
import { callbacksToJudgeIn } from './callbacks-to-judge.js';

export const unhandledAsyncHandler: Rule = {
  id: 'unhandled-async-handler',
  family: 'Action versus Func',
  level: 'warn',
  summary: 'An async function that can reject, in a slot where nobody waits by design.',
  why: `Listeners, timers, subscriptions, \`on…\` properties, lifecycle hooks, callbacks of the platform and members
that take a completion callback all drop what they are given back. A failure becomes an unhandled rejection; in an
Express 4 route the request also hangs.`,
  levels: `Only under the strict preset where a rejection does little harm: in a page or in Electron it is a line in the
console, in a test it fails the run as it should, and at start-up or shut-down the process ends anyway. Likewise if only
an await in the handler's own \`catch\` can reject, a route only hands over to a package's handler, or a package offers
a completion callback that the function does not take. Any other handler that is what settles a promise is a warning.`,
  silentWhen: `The function cannot reject: every \`throw\`, and every promise that it awaits or returns and that can
reject, is inside a \`try\` with a \`catch\`. Synchronous calls do not count, nor does a deferred that nothing rejects.
The slot's type accepts a promise, or its visible owner awaits it. It only relays to a function that is declared \`void
| Promise<void>\`, which may well be synchronous. Express 5, which forwards a rejection, is the installed version.`,
  repairs: '`fix` forwards the error to `next` in an Express 4 route.',
  wrong: `declare function save(): Promise<void>;

setTimeout(async () => {
  await save();
}, 1000);`,
  right: `declare function save(): Promise<void>;

setTimeout(async () => {
  try {
    await save();
  } catch (error) {
    console.error(error);
  }
}, 1000);`,
  counterparts: { typescriptEslint: ['no-misused-promises'], biome: ['noMisusedPromises'], dotnet: ['VSTHRD100'] },
  formerly: 'async-void-callback',
  yields: true,
  visit: {
    [SyntaxKind.SourceFile]: checkSlots,
    ...forKinds([SyntaxKind.MethodDeclaration, SyntaxKind.PropertyDeclaration], checkMember),
  },
};

function checkSlots(file: ts.SourceFile, context: RuleContext): void {
  for (const { value, slot } of callbacksToJudgeIn(file, context)) {
    if (slot.kind === 'express-4') checkExpressHandler(value, context);
    if (slot.kind === 'event')
      checkHandler(value, slot.name ? `this \`${slot.name}\` handler` : 'this handler', context, slot.isPresumed);
  }
}

function checkMember(member: ts.MethodDeclaration | ts.PropertyDeclaration, context: RuleContext): void {
  const contract = voidContractOf(context.facts, member);
  if (contract?.isEvent) checkHandler(contract.fn, `\`${declaredNameOf(member)}\``, context);
}

function checkHandler(handler: ts.Node, name: string, { facts, report }: RuleContext, isPresumed = false): void {
  if (!leavesRejection(facts, handler)) return;
  const settles = settlesPromise(handler);
  const harm = settles ? 'the promise around it never settles' : 'the rejection goes unhandled';
  report({
    at: handler,
    level: !isPresumed && (settles || !doesLittleHarm(facts, handler)) ? 'warn' : 'strict',
    hasNeverMoved: isListenerOrTimer(handler),
    problem: `Nobody waits for ${name}, so if it rejects, ${harm}.`,
    help: settles ? 'Catch errors inside it, and pass them to `reject`.' : 'Catch errors inside it.',
    related: [causeOfRejection(facts, handler)],
  });
}

function isListenerOrTimer(handler: ts.Node): boolean {
  const host = hostCallOf(handler)?.call;
  return (
    host !== undefined &&
    (LISTENER_METHODS.has(calleeNameOf(host) ?? '') || TIMERS.has(globalNameOf(calleeOf(host)) ?? ''))
  );
}

function doesLittleHarm(facts: Facts, handler: ts.Node): boolean {
  if (onlyLogsRejections(facts, handler) || isPageHandler(facts, handler)) return true;
  if (isInTest(facts, handler)) return true;
  // A process that fails to start or to stop may as well end with the error.
  if (isHandedToOneOffHost(handler)) return true;
  // Most wrappers of a handler are there to catch its errors.
  if (isMadeUnseen(facts, handler) && !asMethodCall(unwrap(handler), 'bind')) return true;
  return failsOnlyTwice(facts, handler);
}

/** Whether a function has a `catch` for its work, and only that handler's own awaits can reject. */
function failsOnlyTwice(facts: Facts, handler: ts.Node): boolean {
  const fn = bodyBehind(facts, handler);
  if (!fn || uncaughtThrowsIn(fn).length > 0) return false;
  if (returnedBy(fn).some(result => isPromise(facts, result))) return false;
  const unguarded = awaitsIn(fn).filter(wait => !catchFor(wait) && awaitCanReject(facts, wait));
  return unguarded.every(wait => isInCleanUp(wait, fn));
}

function checkExpressHandler(handler: ts.Node, { facts, report }: RuleContext): void {
  if (!leavesRejection(facts, handler)) return;
  const proviso = isRegisteredElsewhere(handler) ? ', unless it is registered through a wrapper' : '';
  const fault = `Express 4 drops the promise of this handler${proviso}`;
  report({
    at: handler,
    level: isInPage(facts, handler) || isInTest(facts, handler) ? 'strict' : levelOfRoute(facts, handler),
    problem: `${fault}: if it rejects, the request hangs and the rejection goes unhandled.`,
    help: 'Catch the error and pass it to `next`.',
    related: [causeOfRejection(facts, handler)],
    repair: forwardingRepair(facts, handler),
    hasNeverMoved: true,
  });
}

function levelOfRoute(facts: Facts, handler: ts.Node): Level {
  return answersItself(facts, handler) && !failsOnlyTwice(facts, handler) ? 'warn' : 'strict';
}

/** As against handing the request to a package's handler, which deals with its own failures. */
function answersItself(facts: Facts, handler: ts.Node): boolean {
  const fn = bodyBehind(facts, handler);
  if (!fn) return !isMadeUnseen(facts, handler) && !definitionOf(facts, handler).external;
  const [, response] = parametersOf(fn);
  const handsOver = (result: ts.Node): boolean =>
    ts.isCallExpression(result) &&
    !bodyCalledBy(facts, result) &&
    result.arguments.some(each => variableOf(each) === response);
  return !response || isAsync(fn) || !returnedBy(fn).every(handsOver);
}

function leavesRejection(facts: Facts, handler: ts.Node): boolean {
  return resultCanReject(facts, handler) && !onlyRelays(facts, functionOf(facts, handler) ?? handler);
}

/** Whether a handler only hands on the result of something declared `void | Promise<void>`. */
function onlyRelays(facts: Facts, handler: ts.Node): boolean {
  const allowsVoid = (type: Type): boolean => membersOf(facts, type).some(member => member.flags & TypeFlags.Void);
  if (!isFunction(handler)) return returnTypesOf(facts, facts.typeOf(handler)).every(allowsVoid);
  if (isAsync(handler)) return false;
  return returnedBy(handler).every(result => !functionCalledBy(facts, result) && allowsVoid(facts.typeOf(result)));
}

function causeOfRejection(facts: Facts, handler: ts.Node): Related | undefined {
  const fn = bodyBehind(facts, handler);
  if (!fn) return undefined;
  const route = isAsync(fn) ? rejectionRouteOf(facts, fn) : undefined;
  return relatedAt(route?.via ?? route?.hit ?? rejectingResultOf(facts, fn), 'a failure here is not caught');
}

function forwardingRepair(facts: Facts, handler: ts.Node): Repair | undefined {
  const fn = functionOf(facts, handler);
  if (!fn || !isAsync(fn)) return undefined;
  // A named function may have other callers, so it cannot be given a new parameter.
  const takesNext = fn.parameters.length >= 3;
  return takesNext || isInlineFunction(handler) ? byFix({ kind: 'forward-to-next', handler: fn }) : undefined;
}
