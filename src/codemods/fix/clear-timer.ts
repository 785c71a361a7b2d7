import * as ts from 'typescript/ast';
import { isPromiseTimer } from '../../analysis/runtime/timers.js';
import { isLoop, statementsOf } from '../../analysis/syntax/statements.js';
import { ancestorsOf, containerOf, contains } from '../../analysis/syntax/tree.js';
import type { Remedies } from '../../rules/remedies.js';
import { type Edit, END, LAYERS, type Part, replace, sourceOf, wrap } from '../editor/edit.js';
import { appendTo } from '../editor/lists.js';
import { insertBefore } from '../editor/statements.js';
import { typingOf } from '../editor/typing.js';
import type { Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

/** A new variable by which a timer can be stopped. */
interface Handle {
  readonly declaration: string;
  /** Ties the timer to it. */
  readonly attach: Edit;
  readonly stop: string;
}

/** Keeps a handle on the timer of a race, and stops it once the race has settled. */
export function clearTimer(planner: Planner, { race, timers }: Remedies['clear-timer']): Plan {
  const [timer, another] = timers;
  if (!timer || another) throw new Refusal(race, 'the race has several timers', 'Clear them by hand.');
  const statement = placeForHandle(timer, race);
  if (!statement) {
    const reason = 'the timer is shared by several races, or has no statement to be declared before';
    throw new Refusal(race, reason, 'Clear it by hand.');
  }
  const handleFor = isPromiseTimer(planner.factsAt(race), timer) ? abortController : timerId;
  const { declaration, attach, stop } = handleFor(planner, timer, race);
  const stopAtEnd = wrap(race, '', `.finally(() => ${stop})`, LAYERS.replacement);
  return { edits: [insertBefore(statement, [[declaration, END]]), attach, stopAtEnd] };
}

/** The statement that starts the timer, if a variable declared before it serves just one run of the race. */
function placeForHandle(timer: ts.Node, race: ts.Node): ts.Node | undefined {
  const container = containerOf(race);
  const isOwnStatement = (node: ts.Node): boolean =>
    statementsOf(node.parent) !== undefined && containerOf(node) === container;
  const statement = ancestorsOf(timer, container).find(isOwnStatement);
  if (!statement || !contains(statement.parent, race)) return undefined;
  return ancestorsOf(race, statement.parent).some(isLoop) ? undefined : statement;
}

/** For a timer of `timers/promises`. */
function abortController({ names }: Planner, timer: ts.CallExpression, race: ts.Node): Handle {
  if (!ts.isArrayLiteralExpression(timer.parent) || timer.arguments.length > 2) {
    throw new Refusal(timer, 'the timer may be awaited elsewhere, where an abort would show', 'Abort it by hand.');
  }
  const name = names.fresh(race, 'timeout');
  const gap = lacksValueArgument(timer) ? 'undefined, ' : '';
  return {
    declaration: `const ${name} = new AbortController()`,
    attach: appendTo(timer, timer.arguments, [`${gap}{ signal: ${name}.signal }`]),
    stop: `${name}.abort()`,
  };
}

/** `setTimeout` takes a value before its options, and `scheduler.wait` does not. */
function lacksValueArgument(timer: ts.CallExpression): boolean {
  return timer.arguments.length < 2 && !timer.expression.getText().endsWith('wait');
}

const TIMER_TYPE = 'ReturnType<typeof setTimeout> | undefined';

/** For a timer with a callback. */
function timerId(planner: Planner, timer: ts.CallExpression, race: ts.Node): Handle {
  const name = planner.names.fresh(race, 'timer');
  const isConciseBody = ts.isArrowFunction(timer.parent);
  if (!isConciseBody && !ts.isExpressionStatement(timer.parent)) {
    throw new Refusal(timer, 'the timer is started in the middle of an expression', 'Clear it by hand.');
  }
  const declarations = {
    code: `let ${name}: ${TIMER_TYPE}`,
    comments: `let /** @type {${TIMER_TYPE}} */ ${name}`,
    none: `let ${name}`,
  };
  const assignment: Part[] = [`${name} = `, sourceOf(timer)];
  return {
    declaration: declarations[typingOf(planner.factsAt(race), race.getSourceFile())],
    attach: replace(timer, isConciseBody ? ['{ ', ...assignment, END, ' }'] : assignment, LAYERS.wrapper),
    stop: `clearTimeout(${name})`,
  };
}
