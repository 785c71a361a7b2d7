// Where a call chain ends: at the place that a function is handed to, which waits for its promise or does not.

import * as ts from 'typescript/ast';
import { exitListenerOf, isEventName } from '../../analysis/callbacks/events.js';
import { slotOf } from '../../analysis/callbacks/slots.js';
import type { Facts } from '../../analysis/facts.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { isGlue, isTemplateListener } from '../../analysis/syntax/components.js';
import {
  asMethodCall,
  hostCallOf,
  invocationOf,
  methodCallOn,
  methodNameOf,
  quote,
} from '../../analysis/syntax/expressions.js';
import { isFunction, parametersOf } from '../../analysis/syntax/functions.js';
import { isExported, usesOf } from '../../analysis/syntax/scope.js';
import { ancestorsOf, isJavaScript, syntaxFact } from '../../analysis/syntax/tree.js';
import { functionOf, parameterFor } from '../../analysis/types/definitions.js';
import { signaturesOf } from '../../analysis/types/types.js';
import { ARRAY_APPENDERS, ARRAY_COMPARATORS } from '../../knowledge/collections.js';
import { COMPLETION_CALLBACK_NAME } from '../../knowledge/conventions.js';
import { widenSlot } from '../callbacks/widen.js';
import { variableNamesIn } from '../editor/names.js';
import { forwardToNext } from '../fix/forward-to-next.js';
import type { Change, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { packageTaking, RETURN_INSTEAD } from './callback-workers.js';
import { isUntypedAction, startProgramAsync } from './commands.js';
import { runsTest } from './done-tests.js';
import { followDeclaration } from './follow.js';
import { widenResultSlotOf } from './result-slots.js';
import { isForwardingRoute } from './routes.js';

/** A chain ends well at a slot that waits, and at no other. */
export function followIntoSlot(planner: Planner, facts: Facts, value: ts.Node): Change[] {
  requireHostCanWait(value);
  if (isTest(facts, value)) {
    requireNoDone(facts, value);
    return [];
  }
  requireCallbackStillGiven(value);
  if (isInListOfAwaitedSteps(value)) return [];
  const { kind, name, declaration } = slotOf(facts, value);
  if (kind === 'waits') return [];
  if (kind === 'handles' && isAwaitedByHost(facts, value)) return [];
  const isAction = kind === 'command' || isUntypedAction(facts, value);
  if (planner.options.namesFunction && isAction) return [startProgramAsync(planner, value)];
  if (planner.options.namesFunction && isForwardingRoute(facts, value))
    return [...(forwardToNext(planner, { handler: value }).requires ?? [])];
  const parameter = untypedParameterFor(facts, value);
  if (parameter && planner.options.widensSlots) return [followDeclaration(planner, parameter)];

  const goesTo = name ? `goes to \`${name}\`` : 'goes to its caller';
  if (kind === 'event' || kind === 'express-4') {
    const advice = 'Make it async by hand, and catch errors inside it.';
    throw refusalOf(value, `${goesTo}, an event slot, where nobody would wait for it`, advice);
  }
  if (kind === 'void' && declaration) {
    if (planner.options.widensSlots) return [widenSlot(planner, declaration)];
    const advice = 'Make the callback async, then run `awaitful migrate callbacks`.';
    throw refusalOf(value, `${goesTo}, a \`() => void\` slot, which would drop its promise`, advice);
  }
  const widening = planner.options.namesFunction && widenResultSlotOf(planner, facts, value);
  if (widening) return [widening];
  const fault = name ? `${goesTo}, which would not wait for it` : 'escapes as a value to where it cannot be followed';
  throw refusalOf(value, fault, 'Make whatever calls it await the result, and say so in its type.');
}

function requireHostCanWait(value: ts.Node): void {
  const host = hostCallOf(value);
  if (!host) return;
  if (isGlue(host.call) && !isTemplateListener(host.call))
    throw refusalOf(
      value,
      'is handed on by a template, to where it cannot be followed',
      'Convert its callers by hand.',
    );
  if (exitListenerOf(host.call)) {
    const advice = 'Keep a synchronous version for the listener.';
    throw refusalOf(value, 'is an `exit` listener, and the process would end before its awaits', advice);
  }
  if (asMethodCall(host.call, ARRAY_COMPARATORS))
    throw refusalOf(value, 'is a comparator, which must answer at once', 'Await the keys first, then sort by them.');
}

/** JavaScript has no type to widen. The project's own function can be followed instead, if it only calls the value. */
function untypedParameterFor(facts: Facts, value: ts.Node): ts.ParameterDeclaration | undefined {
  const host = hostCallOf(value);
  const parameter = host && parameterFor(facts, host.call, host.index);
  if (!parameter || !isJavaScript(parameter) || !ts.isIdentifier(parameter.name)) return undefined;
  if (signaturesOf(facts, facts.typeOf(parameter)).length > 0 && parameter.type) return undefined;
  if (isEventName(parameter.name.text) || variableNamesIn(parameter.parent).has('arguments')) return undefined;
  return usesOf(parameter).length > 0 ? parameter : undefined;
}

function isTest(facts: Facts, value: ts.Node): boolean {
  const host = hostCallOf(value);
  return host !== undefined && runsTest(facts, host.call);
}

/** A test that is written in place keeps its `done` in another way, and does not get here. */
function requireNoDone(facts: Facts, test: ts.Node): void {
  const fn = functionOf(facts, test);
  const last = fn && parametersOf(fn).at(-1);
  if (!last || !COMPLETION_CALLBACK_NAME.test(last.name.getText())) return;
  const advice = 'Write the test in place, or let it do without the callback.';
  throw refusalOf(test, 'is a test that takes a callback, and a runner would fail it for returning a promise', advice);
}

/** Such a package waits for the promise of an async function, and then passes it no callback. */
function requireCallbackStillGiven(value: ts.Node): void {
  const module = packageTaking(value);
  if (module)
    throw refusalOf(value, `goes to \`${module}\`, which gives an async function no callback`, RETURN_INSTEAD);
}

function isAwaitedByHost(facts: Facts, value: ts.Node): boolean {
  const host = hostCallOf(value);
  const parameter = host && parameterFor(facts, host.call, host.index);
  return parameter !== undefined && isAlwaysAwaited(parameter);
}

/** Whether a variable is only ever tested, or called and awaited. One answer serves all who pass it a function. */
const isAlwaysAwaited = syntaxFact((parameter: ts.Node): boolean =>
  usesOf(parameter).every(use => {
    const call = invocationOf(use);
    return call ? destinationOf(call).kind === 'awaited' : destinationOf(use).kind === 'tested';
  }),
);

/** As in `const steps = [load, …]; for (const step of steps) await step();`. */
function isInListOfAwaitedSteps(value: ts.Node): boolean {
  const list = value.parent;
  const variable = list.parent;
  if (!ts.isArrayLiteralExpression(list) || !ts.isVariableDeclaration(variable)) return false;
  if (!ts.isIdentifier(variable.name) || isExported(variable)) return false;
  return usesOf(variable).every(use => ARRAY_APPENDERS.has(methodCalledOn(use)) || isAwaitedInTurn(use));
}

function methodCalledOn(value: ts.Node): string {
  const call = methodCallOn(value);
  return call ? methodNameOf(call) : '';
}

function isAwaitedInTurn(list: ts.Node): boolean {
  const loop = list.parent;
  if (!ts.isForOfStatement(loop) || !ts.isVariableDeclarationList(loop.initializer)) return false;
  return loop.initializer.declarations.every(step => ts.isIdentifier(step.name) && isAlwaysAwaited(step));
}

function refusalOf(value: ts.Node, fault: string, advice: string): Refusal {
  const subject = isFunction(value) ? 'this callback' : quote(value);
  return new Refusal(value, `${subject} ${fault}`, advice);
}

/** Whether a value goes nowhere: it is tested, dropped, or named in a type. */
export function goesNowhere(use: ts.Node): boolean {
  const { kind } = destinationOf(use);
  return kind === 'tested' || kind === 'dropped' || ancestorsOf(use).some(ts.isTypeQueryNode);
}
