import * as ts from 'typescript/ast';
import type { Signal } from '../../analysis/signals/signals.js';
import { withWrappers } from '../../analysis/syntax/expressions.js';
import { contains } from '../../analysis/syntax/tree.js';
import type { Remedies } from '../../rules/remedies.js';
import { type Edit, END, replace } from '../editor/edit.js';
import { removeFrom } from '../editor/lists.js';
import { prependTo } from '../editor/statements.js';
import type { Plan, Planner } from '../plan/planner.js';

export function checkSignal(_planner: Planner, { signal, body }: Remedies['check-signal']): Plan {
  return { edits: [prependTo(body, [throwIfAborted(signal), END])] };
}

function throwIfAborted({ text, isOptional }: Signal): string {
  return `${text}${isOptional ? '?.' : '.'}throwIfAborted()`;
}

/** Takes a signal out of a call, where it is an argument or an option. */
export function dropSignal(planner: Planner, { call, value }: Remedies['drop-signal']): Plan {
  const signal = withWrappers(value);
  const options = optionsAround(signal, call);
  return { edits: [options ? dropOption(planner, call, options, signal.parent) : dropArgument(call, signal)] };
}

function optionsAround(value: ts.Node, call: ts.CallExpression): ts.ObjectLiteralExpression | undefined {
  const literal = value.parent.parent;
  return ts.isObjectLiteralExpression(literal) && contains(call, literal) ? literal : undefined;
}

function dropArgument(call: ts.CallExpression, argument: ts.Node): Edit {
  if (call.arguments.at(-1) === argument) return removeFrom(call.arguments, argument);
  return replace(argument, ['undefined']);
}

function dropOption(
  planner: Planner,
  call: ts.CallExpression,
  options: ts.ObjectLiteralExpression,
  option: ts.Node,
): Edit {
  if (options.properties.length > 1) return removeFrom(options.properties, option);
  const canLeaveOut = call.arguments.at(-1) === options && !needsLastArgument(planner, call);
  return canLeaveOut ? removeFrom(call.arguments, options) : replace(options, ['{}']);
}

function needsLastArgument(planner: Planner, call: ts.CallExpression): boolean {
  const facts = planner.factsAt(call);
  const parameters = facts.parametersOf(facts.resolvedSignatureOf(call));
  const parameter = parameters[call.arguments.length - 1]?.valueDeclaration?.resolve();
  if (!parameter || !ts.isParameterDeclaration(parameter)) return false;
  return !parameter.questionToken && !parameter.initializer;
}
