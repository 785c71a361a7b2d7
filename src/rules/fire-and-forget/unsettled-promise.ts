import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import {
  makersBehind,
  mayHaveErrorListener,
  registrationAt,
  registrationsIn,
} from '../../analysis/callbacks/registrations.js';
import type { Facts } from '../../analysis/facts.js';
import {
  type HandMadePromise,
  handMadePromiseAt,
  resolves,
  settlersOutside,
  settles,
} from '../../analysis/flow/executors.js';
import type { Step } from '../../analysis/flow/graph.js';
import { allSteps, at, exits, findPath, isPrecededBy } from '../../analysis/flow/paths.js';
import { endsProcess } from '../../analysis/flow/skipped-releases.js';
import { callsPlatform } from '../../analysis/runtime/platform-calls.js';
import { uncaughtThrowsIn } from '../../analysis/summaries/rejection-sources.js';
import {
  asMethodCall,
  calleeNameOf,
  calleeOf,
  declaredNameOf,
  hostCallOf,
  invocationOf,
  quote,
  stringValueOf,
  withWrappers,
} from '../../analysis/syntax/expressions.js';
import { type InlineFunction, isAsync, isFunction, runsInPlace } from '../../analysis/syntax/functions.js';
import { globalNameOf, staticMethodOf, variableOf } from '../../analysis/syntax/scope.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { contains, nodesIn, ownNodesIn } from '../../analysis/syntax/tree.js';
import {
  COMPLETION_EVENTS,
  FALLIBLE_EMITTER_MAKERS,
  FALLIBLE_STREAM_MAKERS,
  LOADER_CLASSES,
  LOADER_ELEMENTS,
} from '../../knowledge/emitters.js';
import { PROMISE_METHODS, TIMERS } from '../../knowledge/platform.js';
import { ERROR_VARIABLES } from '../../knowledge/words.js';
import { mentions, relatedAt, type Report, type Rule, type RuleContext } from '../rule.js';

export const unsettledPromise: Rule = {
  id: 'unsettled-promise',
  family: 'Fire and forget',
  level: 'warn',
  slightIn: ['test'],
  levels: 'In a test, which fails either way, it is shown only under `strict`.',
  summary: 'A failure inside `new Promise` that never reaches `reject`.',
  why: `Only what the executor itself throws becomes a rejection. A \`throw\` or a failed \`JSON.parse\` in a callback
that runs later is an uncaught exception, and so is the \`error\` event of a stream or child process that has no
listener for it; \`pipe\` passes no error on. An image that fails to load, or a callback that returns when it is given
an error, leaves the caller waiting for ever.`,
  silentWhen: `The callback runs within the executor, catches the error, or settles the promise first. The emitter was
made elsewhere, or goes to code that may listen to it.`,
  wrong: `import { createWriteStream } from 'node:fs';

export function store(file: string, text: string): Promise<void> {
  return new Promise(resolve => {
    createWriteStream(file).on('finish', resolve).end(text);
  });
}`,
  right: `import { createWriteStream } from 'node:fs';

export function store(file: string, text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    createWriteStream(file).on('finish', resolve).on('error', reject).end(text);
  });
}`,
  counterparts: {},
  appliesTo: mentions('Promise'),
  visit: { [SyntaxKind.NewExpression]: checkPromise },
};

function checkPromise(node: ts.NewExpression, { facts, report }: RuleContext): void {
  const promise = handMadePromiseAt(node);
  if (!promise) return;
  const callbacks = laterCallbacksIn(promise.executor);
  const reports = [
    ...callbacks.flatMap(callback => lostThrowsIn(callback, promise)),
    ...callbacks.flatMap(callback => droppedErrorIn(callback, promise) ?? []),
    ...unheardErrorsIn(facts, promise),
  ];
  for (const each of reports) report(each);
}

/** The callbacks in an executor that are called when it has returned, by code that catches nothing for it. */
function laterCallbacksIn(executor: ts.Node): InlineFunction[] {
  const all = [...nodesIn(executor, SyntaxKind.ArrowFunction), ...nodesIn(executor, SyntaxKind.FunctionExpression)];
  return all.filter(fn => fn !== executor && !isAsync(fn) && isCalledLater(fn));
}

function isCalledLater(fn: InlineFunction): boolean {
  if (eventOf(fn) !== undefined || errorParameterOf(fn)) return true;
  const call = hostCallOf(fn)?.call;
  return call !== undefined && TIMERS.has(globalNameOf(calleeOf(call)) ?? '');
}

function eventOf(listener: ts.Node): string | undefined {
  return registrationAt(withWrappers(listener).parent)?.event;
}

/** The first parameter of a Node-style callback. */
function errorParameterOf(fn: InlineFunction): ts.Node | undefined {
  const [first] = fn.parameters;
  const host = hostCallOf(fn);
  if (!first || !host || !ERROR_VARIABLES.has(declaredNameOf(first) ?? '')) return undefined;
  const isOtherKind = runsInPlace(fn) || registrationAt(host.call) || asMethodCall(host.call, PROMISE_METHODS);
  return isOtherKind ? undefined : first;
}

function lostThrowsIn(callback: InlineFunction, promise: HandMadePromise): Report[] {
  const isSettled = at(...promise.settlers.map(settler => settler.parent));
  const isLastWord = errorParameterOf(callback) !== undefined || COMPLETION_EVENTS.has(eventOf(callback) ?? '');
  const parsings = isLastWord && resolves(promise, callback) ? uncaughtParsingsIn(callback) : [];
  const throws = uncaughtThrowsIn(callback).map(statement => statement.expression);
  return [...throws, ...parsings]
    .filter(source => !isPrecededBy(source, isSettled))
    .map(source => ({
      at: throws.includes(source) ? source.parent : source,
      problem:
        'This callback runs after the executor has returned, so what is thrown here does not reject the promise.',
      help: throws.includes(source) ? 'Pass the error to `reject`.' : 'Catch the error, and pass it to `reject`.',
    }));
}

function uncaughtParsingsIn(fn: ts.Node): ts.Expression[] {
  const calls = ownNodesIn(fn, SyntaxKind.CallExpression);
  return calls.filter(call => staticMethodOf(call, 'JSON') === 'parse' && !catchFor(call));
}

/** `if (error) return log(error)`, in the only callback that could settle the promise. */
function droppedErrorIn(callback: InlineFunction, promise: HandMadePromise): Report | undefined {
  const error = errorParameterOf(callback);
  if (!error || !resolves(promise, callback) || settlersOutside(promise, callback).length > 0) return undefined;
  const [failed, retest] = allSteps(callback).filter(step => step.kind === 'true' && variableOf(step.node) === error);
  if (!failed || retest) return undefined;
  // A settler's name is evaluated before its arguments, as in `reject(error ?? new Error())`.
  if (promise.settlers.some(settler => contains(invocationOf(settler), failed.node))) return undefined;
  const isSettler = at(...promise.settlers);
  const mayEndIt = (step: Step): boolean =>
    isSettler(step) || endsProcess(step) || (isFunction(step.node) && settles(promise, step.node));
  if (!findPath({ from: [failed], to: exits, unless: mayEndIt })) return undefined;
  return {
    at: failed.node,
    problem: `When ${quote(failed.node)} is set, this callback can end without settling the promise, which then hangs.`,
    help: 'Pass the error to `reject`.',
  };
}

function unheardErrorsIn(facts: Facts, promise: HandMadePromise): Report[] {
  const completions = registrationsIn(promise.executor).filter(
    ({ event, listener }) => COMPLETION_EVENTS.has(event ?? '') && resolves(promise, listener),
  );
  return completions.flatMap(({ node, emitter }) => {
    const unheard = makersBehind(emitter).find(maker => canFail(facts, maker) && !mayHaveErrorListener(maker));
    if (!unheard) return [];
    return {
      at: node,
      problem: `Nothing listens for \`error\` on what ${quote(unheard)} makes, so no failure rejects the promise.`,
      help: 'Add an `error` listener that calls `reject`.',
      related: [relatedAt(unheard, 'this can fail')],
    };
  });
}

function canFail(facts: Facts, maker: ts.Node): boolean {
  if (ts.isNewExpression(maker)) return LOADER_CLASSES.has(globalNameOf(maker.expression) ?? '');
  const element = asMethodCall(maker, LOADER_ELEMENTS.maker);
  if (element) return LOADER_ELEMENTS.tags.has(stringValueOf(element.arguments[0]) ?? '');
  return FALLIBLE_STREAM_MAKERS.has(calleeNameOf(maker) ?? '') || callsPlatform(facts, maker, FALLIBLE_EMITTER_MAKERS);
}
