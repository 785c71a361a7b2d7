import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { canBeStopped, timerBehind } from '../../analysis/runtime/timers.js';
import { staticMethodOf, throughConstant } from '../../analysis/syntax/scope.js';
import { containerOf, contains } from '../../analysis/syntax/tree.js';
import { byFix } from '../remedies.js';
import { mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const leakyTimeout: Rule = {
  id: 'leaky-timeout',
  family: 'Cancellation',
  level: 'warn',
  summary: 'A timer in a `Promise.race` that is never cleared.',
  why: `When the work wins the race, the timer runs on. It keeps the process alive until it fires, and under load such
timers pile up.`,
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
  appliesTo: mentions('race'),
  visit: { [SyntaxKind.CallExpression]: checkRace },
};

function checkRace(race: ts.CallExpression, { facts, report }: RuleContext): void {
  const timers = runnersOf(race)
    .flatMap(runner => timerBehind(facts, runner) ?? [])
    .filter(timer => !isTick(timer) && !canBeStopped(facts, timer));
  if (timers.length === 0) return;
  const areAllLocal = timers.every(timer => contains(containerOf(race), timer));
  report({
    at: race,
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
