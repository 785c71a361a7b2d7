import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { type HandMadePromise, handMadePromiseAt, settlersOutside, settles } from '../../analysis/flow/executors.js';
import { at, findPath, stepsAt } from '../../analysis/flow/paths.js';
import { destinationOf, pipelineOf } from '../../analysis/flow/promise-flow.js';
import { rejectionThatSkipsRelease, releaseOnSuccess, seesTo } from '../../analysis/flow/skipped-releases.js';
import { isPartOfServer } from '../../analysis/runtime/purposes.js';
import { isInPage } from '../../analysis/runtime/realm.js';
import { canBeStopped, isTimerCall, timerBehind } from '../../analysis/runtime/timers.js';
import { asMethodCall, calleeNameOf, hostCallOf, invocationOf, isWritten } from '../../analysis/syntax/expressions.js';
import { staticMethodOf, throughConstant, usesOf } from '../../analysis/syntax/scope.js';
import { ancestorsOf, containerOf, contains, nodesIn, ownNodesIn } from '../../analysis/syntax/tree.js';
import { numberOf } from '../../analysis/types/numbers.js';
import { TIMER_CLEARERS } from '../../knowledge/platform.js';
import { byFix } from '../remedies.js';
import { mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const leakyTimeout: Rule = {
  id: 'leaky-timeout',
  family: 'Cancellation',
  level: 'warn',
  slightIn: ['test'],
  levels: `Only under \`strict\`: a deadline in a page or of under half a minute, a race against one of unknown length
in a server, a skipped \`clearTimeout\` whose timer only aborts the work that has failed, and any of them in a test.`,
  summary: 'A timer that runs on after the work that it guards has ended.',
  why: `When the work wins the race, the timer runs on. It keeps the process alive until it fires, and under load such
timers pile up. The same goes for a deadline inside \`new Promise\`, and for a \`clearTimeout\` or \`clearInterval\`
that a rejection skips.`,
  silentWhen: 'The timer is cleared, `unref`ed or aborted, or has no delay to speak of.',
  repairs: '`fix` clears or aborts a timer of the same function when the race has settled.',
  wrong: `declare function work(): Promise<string>;

export function bounded(): Promise<string> {
  const late = new Promise<string>(resolve => setTimeout(resolve, 60_000, 'too slow'));
  return Promise.race([work(), late]);
}`,
  right: `declare function work(): Promise<string>;

export function bounded(): Promise<string> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<string>(resolve => { timer = setTimeout(resolve, 60_000, 'too slow'); });
  return Promise.race([work(), late]).finally(() => clearTimeout(timer));
}`,
  counterparts: {},
  appliesTo: mentions('race', 'setTimeout', 'setInterval'),
  visit: {
    [SyntaxKind.CallExpression]: (call, context) => {
      checkRace(call, context);
      checkClearing(call, context);
    },
    [SyntaxKind.NewExpression]: checkDeadlines,
  },
};

/** A timer shorter than this is gone before it is noticed. */
const NOTICEABLE_DELAY = 30_000;

/** `starter` is the call that is given the delay. */
function isNoticeable(facts: Facts, starter: ts.CallExpression): boolean {
  if (isInPage(facts, starter)) return false;
  return (delayOf(facts, starter) ?? Infinity) >= NOTICEABLE_DELAY;
}

function delayOf(facts: Facts, starter: ts.CallExpression): number | undefined {
  const delays = starter.arguments.flatMap(argument => numberOf(facts, argument) ?? []);
  return delays.length > 0 ? Math.max(...delays) : undefined;
}

/** A server stays up anyway, so there only a pause that is seen to be long lets timers pile up. */
function mattersInRace(facts: Facts, starter: ts.CallExpression): boolean {
  if (!isNoticeable(facts, starter)) return false;
  return delayOf(facts, starter) !== undefined || !isPartOfServer(facts, starter.getSourceFile());
}

/** The timer itself if it is written in place, or else the call of the helper that sets it. */
function starterOf(race: ts.Node, runner: ts.Node, timer: ts.CallExpression): ts.CallExpression {
  const { head } = pipelineOf(throughConstant(runner));
  return contains(containerOf(race), timer) || !ts.isCallExpression(head) ? timer : head;
}

function checkRace(race: ts.CallExpression, { facts, report }: RuleContext): void {
  const leaks = runnersOf(race).flatMap(runner => {
    const timer = timerBehind(facts, runner);
    return timer && !isTick(timer) && !canBeStopped(facts, timer) ? [{ runner, timer }] : [];
  });
  if (leaks.length === 0) return;
  const timers = leaks.map(({ timer }) => timer);
  const matters = leaks.some(({ runner, timer }) => mattersInRace(facts, starterOf(race, runner, timer)));
  const areAllLocal = timers.every(timer => contains(containerOf(race), timer));
  report({
    at: race,
    level: matters ? 'warn' : 'strict',
    problem: 'When the work wins this race, the timer keeps running, and holds the process open until it fires.',
    help: 'Clear or abort the timer once the race has settled.',
    related: timers.map(timer => relatedAt(timer, 'this timer is never cleared')),
    repair: areAllLocal ? byFix({ kind: 'clear-timer', race, timers }) : undefined,
  });
}

/** The promises in a call of `Promise.race`, where they show. */
function runnersOf(call: ts.CallExpression): readonly ts.Node[] {
  if (staticMethodOf(call, 'Promise') !== 'race') return [];
  const list = call.arguments[0] && throughConstant(call.arguments[0]);
  return list && ts.isArrayLiteralExpression(list) ? list.elements : [];
}

function isTick(timer: ts.CallExpression): boolean {
  return timer.arguments.some(value => ts.isNumericLiteral(value) && value.text === '0');
}

function checkDeadlines(node: ts.NewExpression, { facts, report }: RuleContext): void {
  const promise = handMadePromiseAt(node);
  if (!promise) return;
  for (const timer of ownNodesIn(promise.executor, SyntaxKind.CallExpression)) {
    const [callback, delay] = timer.arguments;
    if (!callback || !delay || !isTimerCall(facts, timer, 'setTimeout') || !settles(promise, callback)) continue;
    const rival = rivalOf(facts, timer, promise);
    if (!rival || isTick(timer) || canBeStopped(facts, timer)) continue;
    report({
      at: timer,
      level: isNoticeable(facts, timer) ? 'warn' : 'strict',
      problem: 'When the promise is settled first, this timer keeps running, and holds on to its work until it fires.',
      help: 'Keep its handle, and clear it wherever the promise is settled.',
      related: [relatedAt(rival, 'this can settle the promise first')],
    });
  }
}

/** What else can settle a promise while its timer is running. */
function rivalOf(facts: Facts, timer: ts.CallExpression, promise: HandMadePromise): ts.Node | undefined {
  return settlersOutside(promise, timer).find(settler => {
    const around = ancestorsOf(settler, promise.executor);
    if (around.some(above => isTimerCall(facts, above, 'setTimeout'))) return false;
    const start = [settler, ...around].find(each => containerOf(each) === promise.executor) ?? settler;
    const isCalledAtOnce = start === settler && invocationOf(settler) !== undefined;
    return !isCalledAtOnce && (leadsTo(start, timer) || leadsTo(timer, start));
  });
}

function leadsTo(first: ts.Node, second: ts.Node): boolean {
  return findPath({ from: stepsAt(first), to: at(second) }) !== undefined;
}

function checkClearing(timer: ts.CallExpression, { facts, report }: RuleContext): void {
  const repeats = isTimerCall(facts, timer, 'setInterval');
  if (!repeats && !isTimerCall(facts, timer, 'setTimeout')) return;
  const clearings = clearingsOf(timer);
  if (clearings.length === 0) return;
  const clearing = releaseOnSuccess({ taken: timer, isOver: () => false }, clearings);
  const rejection = clearing && rejectionThatSkipsRelease(facts, { taken: timer, isOver: seesTo(clearings, timer) });
  if (!rejection) return;
  const isHarmless = !repeats && onlyAborts(timer);
  report({
    at: timer,
    level: isHarmless ? 'strict' : undefined,
    problem: `If an await fails, this timer is not cleared, and ${repeats ? 'goes on firing' : 'still fires'}.`,
    help: 'Clear it in a `finally`.',
    related: [relatedAt(rejection, 'if this rejects, the timer stays'), relatedAt(clearing, 'cleared only here')],
  });
}

/** The calls that clear a timer, if all are in its own function, and its handle goes nowhere else. */
function clearingsOf(timer: ts.CallExpression): ts.Node[] {
  const { kind, by: handle } = destinationOf(timer);
  if (kind !== 'local') return [];
  const reads = usesOf(handle).filter(use => !isWritten(use) && destinationOf(use).kind !== 'tested');
  const calls = reads.map(use => hostCallOf(use)?.call ?? use);
  const clears = (call: ts.Node): boolean =>
    TIMER_CLEARERS.has(calleeNameOf(call) ?? '') && containerOf(call) === containerOf(timer);
  return calls.every(clears) ? calls : [];
}

function onlyAborts({ arguments: [callback] }: ts.CallExpression): boolean {
  const calls = callback ? nodesIn(callback, SyntaxKind.CallExpression) : [];
  return calls.length > 0 && calls.every(call => asMethodCall(call, 'abort'));
}
