import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { type Cancellable, cancellablesIn } from '../../analysis/signals/cancellable.js';
import type { Signal } from '../../analysis/signals/signals.js';
import type { FunctionNode } from '../../analysis/syntax/functions.js';
import type { Edit } from '../editor/edit.js';
import { appendTo } from '../editor/lists.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { inletOf, type OptionsType } from './inlet.js';
import { addSignalParameter } from './new-parameter.js';
import { passSignal } from './pass-signal.js';

/** Passes a signal to a call, first giving the callee a way to take it if it has none. */
export function forwardSignal(planner: Planner, signal: Signal, target: Cancellable): Change {
  return planner.change('forward', target.call, (call, facts) => {
    if (planner.isSuppressed('signal-not-forwarded', call)) return {};
    if ('slot' in target) return { edits: passSignal(facts, call, signal, target.slot) };
    const { slot } = inletOf(planner, target.callee);
    return { edits: passSignal(facts, call, signal, slot), requires: [takeSignal(planner, target.callee)] };
  });
}

/** Gives a function an optional signal, and passes it to all of its calls that can be cancelled. */
export function takeSignal(planner: Planner, callee: FunctionNode): Change {
  return planner.change('take signal', callee, (fn, facts) => planTaking(planner, facts, fn), 'takes a signal');
}

function planTaking(planner: Planner, facts: Facts, fn: FunctionNode): Plan {
  const { signal, options } = inletOf(planner, fn);
  const forwarded = cancellablesIn(facts, fn).map(target => forwardSignal(planner, signal, target));
  if (!options) return { edits: addSignalParameter(planner, fn, signal.text), requires: forwarded };
  return {
    edits: destructureSignal(options.parameter, signal.text),
    requires: [addSignalOption(planner, options.type), ...forwarded],
  };
}

function addSignalOption(planner: Planner, optionsType: OptionsType): Change {
  const plan = (type: OptionsType): Plan => ({ edits: [appendTo(type, type.members, ['signal?: AbortSignal'])] });
  return planner.change('signal option', optionsType, plan, 'has a signal');
}

/** Nothing if the options have a name, by which the body reads the signal. */
function destructureSignal({ name: pattern }: ts.ParameterDeclaration, local: string): Edit[] {
  if (!ts.isObjectBindingPattern(pattern)) return [];
  return [appendTo(pattern, pattern.elements, [local === 'signal' ? local : `signal: ${local}`])];
}
