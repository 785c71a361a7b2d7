import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { staticMethodOf, throughConstant } from '../../analysis/syntax/scope.js';
import { containerOf, contains } from '../../analysis/syntax/tree.js';
import { canBeStopped, timerBehind } from '../../analysis/runtime/timers.js';
import { byFix } from '../remedies.js';
import { mentions, relatedAt, type Rule } from '../rule.js';

export const leakyTimeout: Rule = {
  id: 'leaky-timeout',
  family: 'Cancellation',
  level: 'warn',
  summary: 'A timer in a `Promise.race` that is never cleared.',
  why: 'When the work wins the race, the timer runs on. It keeps the process alive until it fires, and under load such timers pile up.',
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
  appliesTo: mentions(/\brace\b/),
  visit: {
    [SyntaxKind.CallExpression](race, { facts, report }) {
      const list =
        staticMethodOf(race, 'Promise') === 'race' && race.arguments[0]
          ? throughConstant(race.arguments[0])
          : undefined;
      if (!list || !ts.isArrayLiteralExpression(list)) return;
      const timers = list.elements
        .flatMap(element => timerBehind(facts, element) ?? [])
        .filter(timer => !isTick(timer) && !canBeStopped(facts, timer));
      if (timers.length === 0) return;
      report({
        at: race,
        problem: 'When the work wins this race, the timer keeps running, and holds the process open until it fires.',
        help: 'Clear or abort the timer once the race has settled.',
        related: timers.map(timer => relatedAt(timer, 'this timer is never cleared')),
        repair: timers.every(timer => contains(containerOf(race), timer))
          ? byFix({ kind: 'clear-timer', race, timers })
          : undefined,
      });
    },
  },
};

function isTick({ arguments: values }: ts.CallExpression): boolean {
  return values.some(value => ts.isNumericLiteral(value) && value.text === '0');
}
