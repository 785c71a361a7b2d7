import * as ts from 'typescript/ast';
import type { Signal } from '../../analysis/signals/signals.js';
import { withWrappers } from '../../analysis/syntax/expressions.js';
import { statementsOf } from '../../analysis/syntax/statements.js';
import { ancestorsOf, containerOf, contains, isJavaScript } from '../../analysis/syntax/tree.js';
import { isPromiseTimer } from '../../analysis/runtime/timers.js';
import type { Remedies } from '../../rules/remedies.js';
import { type Edit, END, LAYERS, replace, sourceOf, wrap } from '../editor/edit.js';
import { appendTo, removeFrom } from '../editor/lists.js';
import { insertBefore, type Line, prependTo } from '../editor/statements.js';
import type { Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';

export function checkSignal(_planner: Planner, { signal, body }: Remedies['check-signal']): Plan {
  return { edits: [prependTo(body, [throwIfAborted(signal), END])] };
}

function throwIfAborted({ text, isOptional }: Signal): string {
  return `${text}${isOptional ? '?.' : '.'}throwIfAborted()`;
}

export function dropSignal(planner: Planner, { call, value }: Remedies['drop-signal']): Plan {
  const property = withWrappers(value).parent;
  const literal = property.parent;
  const isProperty = ts.isObjectLiteralExpression(literal) && contains(call, literal) && !ts.isCallExpression(property);
  if (isProperty && literal.properties.length > 1) return { edits: [removeFrom(literal.properties, property)] };
  const argument = isProperty ? literal : withWrappers(value);
  if (call.arguments.at(-1) === argument && !(isProperty && isRequired(planner, call)))
    return { edits: [removeFrom(call.arguments, argument)] };
  return { edits: [replace(argument, [isProperty ? '{}' : 'undefined'])] };
}

/** Whether the call's last argument cannot be left out. */
function isRequired(planner: Planner, call: ts.CallExpression): boolean {
  const facts = planner.factsAt(call);
  const parameter = facts
    .parametersOf(facts.resolvedSignatureOf(call))
    [call.arguments.length - 1]?.valueDeclaration?.resolve();
  return (
    parameter !== undefined &&
    ts.isParameterDeclaration(parameter) &&
    !parameter.questionToken &&
    !parameter.initializer
  );
}

/** Keeps a handle on each timer, and stops it once the race has settled. */
export function clearTimer(planner: Planner, { race, timers }: Remedies['clear-timer']): Plan {
  const facts = planner.factsAt(race);
  const [timer, another] = timers;
  if (!timer || another) throw new Refusal(race, 'the race has several timers', 'Clear them by hand.');
  const statement = ancestorsOf(timer, containerOf(race)).find(
    above => statementsOf(above.parent) && containerOf(above) === containerOf(race),
  );
  if (
    !statement ||
    !contains(statement.parent, race) ||
    ancestorsOf(race, statement.parent).some(above => ts.isIterationStatement(above, false))
  ) {
    throw new Refusal(
      race,
      'the timer is shared by several races, or has no statement to be declared before',
      'Clear it by hand.',
    );
  }
  const stop = (declaration: Line, start: Edit, stopping: string): Plan => ({
    edits: [
      insertBefore(statement, [declaration]),
      start,
      wrap(race, '', `.finally(() => ${stopping})`, LAYERS.replacement),
    ],
  });

  if (isPromiseTimer(facts, timer)) {
    if (!ts.isArrayLiteralExpression(timer.parent) || timer.arguments.length > 2)
      throw new Refusal(timer, 'the timer may be awaited elsewhere, where an abort would show', 'Abort it by hand.');
    const name = planner.names.fresh(race, 'timeout');
    const options = `${timer.arguments.length < 2 && !timer.expression.getText().endsWith('wait') ? 'undefined, ' : ''}{ signal: ${name}.signal }`;
    return stop(
      [`const ${name} = new AbortController()`, END],
      appendTo(timer, timer.arguments, [options]),
      `${name}.abort()`,
    );
  }
  const name = planner.names.fresh(race, 'timer');
  const type = isJavaScript(race) ? '' : ': ReturnType<typeof setTimeout> | undefined';
  const isConciseBody = ts.isArrowFunction(timer.parent);
  if (!isConciseBody && !ts.isExpressionStatement(timer.parent))
    throw new Refusal(timer, 'the timer is started in the middle of an expression', 'Clear it by hand.');
  return stop(
    [`let ${name}${type}`, END],
    replace(
      timer,
      isConciseBody ? [`{ ${name} = `, sourceOf(timer), END, ' }'] : [`${name} = `, sourceOf(timer)],
      LAYERS.wrapper,
    ),
    `clearTimeout(${name})`,
  );
}
