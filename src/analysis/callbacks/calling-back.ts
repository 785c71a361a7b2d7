import * as ts from 'typescript/ast';
import { closureOf } from '../../support/collections.js';
import type { Codebase } from '../codebase.js';
import { type Facts, fact, recursiveFact } from '../facts.js';
import { alternativesOf, declaredNameOf, quote } from '../syntax/expressions.js';
import {
  type FunctionNode,
  isAsync,
  isGenerator,
  parametersOf,
  qualifiedName,
  returnedBy,
} from '../syntax/functions.js';
import { isReassigned, usesOf, variableOf } from '../syntax/scope.js';
import { containerOf, fileOf } from '../syntax/tree.js';
import { answersAmong, type Endings, endingsOf, Flaw, outcomeOf, type Step, stepsAmong } from './endings.js';
import { callbackParameterOf, isErrorFirstUse, looksLikeError } from './error-first.js';
import { type Operation, valueFieldOf } from './operations.js';

// How often, when and with what a function of the project calls its error-first callback.

/** A function's own endings, whatever the functions that it calls do. */
export function callbackEndingsOf(codebase: Codebase, fn: FunctionNode): Endings | Flaw {
  return ownEndingsOf(codebase.factsFor(fileOf(fn)), fn);
}

const ownEndingsOf = fact((facts: Facts, fn: FunctionNode): Endings | Flaw => {
  const callback = callbackParameterOf(fn);
  const name = `\`${qualifiedName(fn)}\``;
  if (!callback) return new Flaw(fn, `${name} takes no error-first callback`);
  if (isAsync(fn) || isGenerator(fn)) return new Flaw(fn, `${name} gives a result of its own besides calling back`);
  if (isReassigned(callback)) {
    return new Flaw(callback, `${name} reassigns its callback, so that or another argument may be optional`);
  }
  const endings = endingsOf(facts, fn, { callback });
  if (endings instanceof Flaw) return endings;
  const flaws = stepsAmong(endings).map(flawOfStep);
  return flaws.find(flaw => flaw !== undefined) ?? valueInPlaceOfError(callback, endings) ?? endings;
});

/** Why an operation may not call back once with one value, as far as its call shows. */
export function flawOfStep({ call, operation, handler }: Step): Flaw | undefined {
  if (operation.kind === 'unknown') return new Flaw(call, `${quote(call)} is not known to call back exactly once`);
  const takesFirstValue = handler !== undefined && valueFieldOf(operation) !== undefined;
  if (operation.kind === 'node' && operation.api.gives === 'several' && !takesFirstValue) {
    return new Flaw(call, `${quote(call)} calls back with several values, and a promise holds one`);
  }
  if (operation.kind !== 'project' || fillsEveryParameter(call, operation.fn)) return undefined;
  return new Flaw(call, `${quote(call)} is not given its callback as the last of all its parameters`);
}

export function fillsEveryParameter(call: ts.CallExpression, fn: FunctionNode): boolean {
  return call.arguments.length === parametersOf(fn).length && !call.arguments.some(ts.isSpreadElement);
}

/** As in `callback(found)`. */
function valueInPlaceOfError(callback: ts.ParameterDeclaration, endings: Endings): Flaw | undefined {
  if (usesOf(callback).some(isErrorFirstUse)) return undefined;
  const errors = new Set<ts.Node | undefined>(stepsAmong(endings).flatMap(step => outcomeOf(step).error ?? []));
  const isError = (given: ts.Node): boolean =>
    alternativesOf(given).every(node => looksLikeError(node) || errors.has(variableOf(node)));
  const odd = answersAmong(endings).find(({ error }) => error && !isError(error));
  return odd && new Flaw(odd.call, `\`${declaredNameOf(callback)}\` does not seem to take an error first`);
}

function stepsOf(codebase: Codebase, fn: FunctionNode): Step[] {
  const endings = callbackEndingsOf(codebase, fn);
  return endings instanceof Flaw ? [] : stepsAmong(endings);
}

/** The functions of the project that some steps run. */
export function calleesOf(steps: readonly Step[]): FunctionNode[] {
  return steps.flatMap(({ operation }) => (operation.kind === 'project' ? [operation.fn] : []));
}

function withCallees(codebase: Codebase, fn: FunctionNode): FunctionNode[] {
  return [...closureOf([fn], each => calleesOf(stepsOf(codebase, each)))];
}

/** Why a function, or one that it waits for, may not call back exactly once. */
export function flawBehind(codebase: Codebase, fn: FunctionNode): Flaw | undefined {
  for (const each of withCallees(codebase, fn)) {
    const flaw = callbackEndingsOf(codebase, each);
    if (!(flaw instanceof Flaw)) continue;
    return each === fn ? flaw : new Flaw(flaw.at, `it waits for \`${qualifiedName(each)}\`, where ${flaw.reason}`);
  }
  return undefined;
}

/** Whether some path through a function waits for anything at all. */
export function everWaits(codebase: Codebase, fn: FunctionNode): boolean {
  const steps = withCallees(codebase, fn).flatMap(each => stepsOf(codebase, each));
  return steps.some(({ operation }) => operation.kind !== 'project');
}

/** Whether an operation may run its callback, or a handler of its own, before it returns. A promise never does. */
export function mayAnswerAtOnce(codebase: Codebase, operation: Operation): boolean {
  if (operation.kind === 'project') return answersAtOnce(codebase.factsFor(fileOf(operation.fn)), operation.fn);
  return operation.kind === 'universal' ? !operation.wrapsPromise : operation.kind === 'unknown';
}

const answersAtOnce: (facts: Facts, fn: FunctionNode) => boolean = recursiveFact((facts, fn: FunctionNode): boolean => {
  const endings = ownEndingsOf(facts, fn);
  if (endings instanceof Flaw) return true;
  return [...endings.values()]
    .filter(({ call }) => containerOf(call) === fn)
    .some(ending => ending.kind === 'answer' || mayAnswerAtOnce(facts.codebase, ending.operation));
}, true);

/** Whether a function may return the handle of a timer, which its promise would replace. */
export function mayReturnTimer(codebase: Codebase, fn: FunctionNode): boolean {
  const returnedSteps = (each: FunctionNode): Step[] =>
    stepsOf(codebase, each).filter(({ call }) => returnedBy(each).flatMap(alternativesOf).includes(call));
  const steps = [...closureOf([fn], each => calleesOf(returnedSteps(each)))].flatMap(returnedSteps);
  return steps.some(({ operation }) => operation.kind === 'timer');
}

/** Whether an operation may give its callback anything after the error. */
export function givesValue(codebase: Codebase, operation: Operation): boolean {
  if (operation.kind === 'node') return operation.api.gives !== 'nothing';
  if (operation.kind !== 'project') return operation.kind !== 'timer';
  const handingOn = (fn: FunctionNode): Step[] => stepsOf(codebase, fn).filter(step => !step.handler);
  return [...closureOf([operation.fn], fn => calleesOf(handingOn(fn)))].some(fn => {
    const endings = callbackEndingsOf(codebase, fn);
    if (endings instanceof Flaw || answersAmong(endings).some(answer => answer.value)) return true;
    return handingOn(fn).some(step => step.operation.kind !== 'project' && givesValue(codebase, step.operation));
  });
}
