import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../facts.js';
import { isNullish, quote, withoutParentheses } from '../syntax/expressions.js';
import {
  type FunctionNode,
  type InlineFunction,
  isAsync,
  isInlineFunction,
  parametersOf,
} from '../syntax/functions.js';
import { usesOf, variableOf } from '../syntax/scope.js';
import { statementsOf } from '../syntax/statements.js';
import { containerOf, contains, ownAncestorsOf, ownNodesIn } from '../syntax/tree.js';
import { callTaking } from './error-first.js';
import { alwaysMeets, expressionOf, guardedCallIn, isInTry, isLastAct, placeOf, statementAfter } from './last-acts.js';
import { callbackArgumentOf, type Operation, operationOf, takesCallbackFirst } from './operations.js';

/** The parameters through which a function answers: an error-first callback, or those of a promise's executor. */
export interface Channel {
  readonly callback?: ts.ParameterDeclaration | undefined;
  readonly resolve?: ts.ParameterDeclaration | undefined;
  readonly reject?: ts.ParameterDeclaration | undefined;
}

/** `callback(error, value)`, `resolve(value)` or `reject(error)`. */
export interface Answer {
  readonly kind: 'answer';
  readonly call: ts.CallExpression;
  readonly error: ts.Node | undefined;
  readonly value: ts.Node | undefined;
  /** It fails whatever the error is. A callback fails only if the error is truthy. */
  readonly rejects: boolean;
}

/** An operation that is given the callback itself, or a handler that goes on to answer. */
export interface Step {
  readonly kind: 'step';
  readonly call: ts.CallExpression;
  readonly operation: Operation;
  readonly handler: InlineFunction | undefined;
}

export type Ending = Answer | Step;

/** The last act of each path through a function and through its handlers, by its call. */
export type Endings = ReadonlyMap<ts.Node, Ending>;

/** Why a function cannot be said to answer exactly once. */
export class Flaw {
  readonly at: ts.Node;
  readonly reason: string;

  constructor(at: ts.Node, reason: string) {
    this.at = at;
    this.reason = reason;
  }
}

/** How a function answers, provided that each of its steps calls back once. */
export function endingsOf(facts: Facts, fn: FunctionNode, channel: Channel): Endings | Flaw {
  const endings = new Map<ts.Node, Ending>();
  const parameters = [channel.callback, channel.resolve, channel.reject].filter(each => each !== undefined);
  const name = `\`${parameters[0]?.name.getText()}\``;
  const uses = parameters.flatMap(usesOf).filter(use => !isPresenceTest(use));
  if (uses.length === 0) return new Flaw(fn, `${name} is never called`);

  for (const use of uses.filter(each => !isInRejectionHandler(facts, each, channel))) {
    const ending = endingAt(facts, use, channel);
    if (ending instanceof Flaw) return ending;
    endings.set(ending.call, ending);
    for (let inner = containerOf(use); inner !== fn; inner = containerOf(inner)) {
      const step = stepWith(facts, inner, channel);
      if (!step) return new Flaw(use, `${quote(use)} is used in an inner function, which may run any number of times`);
      endings.set(step.call, step);
    }
  }
  return repetitionIn(endings, name) ?? omissionIn(fn, endings, name) ?? endings;
}

export function stepsAmong(endings: Endings): Step[] {
  return [...endings.values()].filter(ending => ending.kind === 'step');
}

export function answersAmong(endings: Endings): Answer[] {
  return [...endings.values()].filter(ending => ending.kind === 'answer');
}

/** The parameters in which a step's handler gets the outcome. */
export function outcomeOf({
  operation,
  handler,
}: Step): Record<'error' | 'value', ts.ParameterDeclaration | undefined> {
  const [first, second] = handler ? parametersOf(handler) : [];
  return takesCallbackFirst(operation) ? { error: undefined, value: first } : { error: first, value: second };
}

export function isPresenceTest(use: ts.Identifier): boolean {
  return ownAncestorsOf(use).some(above => {
    const call = guardedCallIn(above);
    return call !== undefined && !contains(call, use);
  });
}

function endingAt(facts: Facts, use: ts.Identifier, channel: Channel): Ending | Flaw {
  const role = variableOf(use);
  const { parent } = use;
  if (ts.isCallExpression(parent) && parent.expression === use) return answerBy(parent, role, channel);
  const call = role === channel.callback ? callTaking(use) : undefined;
  const operation = call && operationOf(facts, call);
  if (call && operation && callbackArgumentOf(call, operation) === use && handsOnOutcome(call, operation)) {
    return { kind: 'step', call, operation, handler: undefined };
  }
  return new Flaw(use, `${quote(use)} escapes: it is stored, tested or passed on as a value`);
}

/** `then` would give the callback a value for its error, and so would a timer with more arguments. */
function handsOnOutcome(call: ts.CallExpression, operation: Operation): boolean {
  return operation.kind === 'timer' ? isPlainTimer(call) : operation.kind !== 'promise';
}

function isPlainTimer({ expression, arguments: values }: ts.CallExpression): boolean {
  return values.length <= (expression.getText() === 'setTimeout' ? 2 : 1);
}

function answerBy(call: ts.CallExpression, role: ts.Node | undefined, channel: Channel): Answer | Flaw {
  if (call.arguments.length > (role === channel.callback ? 2 : 1) || call.arguments.some(ts.isSpreadElement)) {
    return new Flaw(call, `${quote(call.expression)} is called with several values, and a promise holds one`);
  }
  const [first, second] = call.arguments;
  if (role === channel.resolve) return { kind: 'answer', call, error: undefined, value: first, rejects: false };
  if (role === channel.reject) return { kind: 'answer', call, error: first, value: undefined, rejects: true };
  return { kind: 'answer', call, error: first && !isNullish(first) ? first : undefined, value: second, rejects: false };
}

function stepWith(facts: Facts, handler: ts.Node, channel: Channel): Step | undefined {
  const call = callTaking(handler);
  if (!call || !isInlineFunction(handler) || isAsync(handler)) return undefined;
  const operation = operationOf(facts, call);
  if (callbackArgumentOf(call, operation) !== handler) return undefined;
  if (operation.kind === 'timer' && !isPlainTimer(call)) return undefined;
  if (operation.kind === 'promise' && !passesFailureOn(call.arguments[1], channel)) return undefined;
  return { kind: 'step', call, operation, handler };
}

/** `callback`, or `error => callback(error)`, as the second argument of `then`. */
function passesFailureOn(onError: ts.Node | undefined, channel: Channel): boolean {
  const target = channel.callback ?? channel.reject;
  if (!onError || !target) return false;
  if (!ts.isArrowFunction(onError)) return variableOf(onError) === target;
  const [error] = onError.parameters;
  const call = withoutParentheses(onError.body);
  if (!error || !ts.isCallExpression(call) || variableOf(call.expression) !== target) return false;
  return call.arguments.length === 1 && call.arguments.every(argument => variableOf(argument) === error);
}

function isInRejectionHandler(facts: Facts, use: ts.Node, channel: Channel): boolean {
  return [use, containerOf(use)].some(onError => {
    const [onValue, second] = callTaking(onError)?.arguments ?? [];
    return second === onError && onValue && stepWith(facts, onValue, channel)?.operation.kind === 'promise';
  });
}

function repetitionIn(endings: Endings, name: string): Flaw | undefined {
  const call = [...endings.keys()].find(each => {
    const place = placeOf(each);
    return !place || !isLastAct(place);
  });
  if (!call) return undefined;
  if (isInTry(call)) return new Flaw(call, `${quote(call)} stands in a \`try\`, which may run on after ${name}`);
  return new Flaw(call, `more runs after ${quote(call)}, so ${name} may be called twice, or before the work is over`);
}

function omissionIn(fn: FunctionNode, endings: Endings, name: string): Flaw | undefined {
  const isEnding = (place: ts.Node): boolean => alwaysEnds(guardedCallIn(place) ?? expressionOf(place), endings);
  const handlers = stepsAmong(endings).flatMap(step => step.handler ?? []);
  for (const each of [fn, ...handlers]) {
    const [thrown] = ownNodesIn(each, SyntaxKind.ThrowStatement);
    if (thrown) return new Flaw(thrown, `one path throws and never calls ${name}, and a promise would merge the two`);
    const silent = alwaysMeets(each.body, isEnding) ? silentReturnIn(each, isEnding) : each;
    if (silent) return new Flaw(silent, `${name} is not called on every path`);
  }
  return undefined;
}

function alwaysEnds(expression: ts.Node | undefined, endings: Endings): boolean {
  if (!expression) return false;
  if (!ts.isConditionalExpression(expression)) return endings.has(guardedCallIn(expression) ?? expression);
  return [expression.whenTrue, expression.whenFalse].every(arm => alwaysEnds(withoutParentheses(arm), endings));
}

/** A `return` that neither answers nor follows an answer. */
function silentReturnIn(fn: FunctionNode, isEnding: (place: ts.Node) => boolean): ts.Node | undefined {
  return ownNodesIn(fn, SyntaxKind.ReturnStatement).find(exit => {
    const siblings: readonly ts.Node[] = statementsOf(exit.parent) ?? [];
    const previous = siblings.find(each => statementAfter(each) === exit);
    return !isEnding(exit) && !alwaysMeets(previous, isEnding);
  });
}
