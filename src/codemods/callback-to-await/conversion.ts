import * as ts from 'typescript/ast';
import { calleesOf, mayAnswerAtOnce, mayReturnTimer } from '../../analysis/callbacks/calling-back.js';
import { isPresenceTest, type Step, stepsAmong } from '../../analysis/callbacks/endings.js';
import { callbackParameterOf } from '../../analysis/callbacks/error-first.js';
import type { Operation } from '../../analysis/callbacks/operations.js';
import { invocationOf, rootOf } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, isFunction, isInlineFunction, qualifiedName } from '../../analysis/syntax/functions.js';
import { usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { replace, sourceOf } from '../editor/edit.js';
import type { Change, Plan, Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { vetAsync } from '../safety/vet-async.js';
import { calleeEdits, usesTwin } from './callees.js';
import { endsTheTurn } from './callers.js';
import { lastCallRewrite } from './last-calls.js';
import { importListOf, movableNamesIn, moveToPromises } from './moved-imports.js';
import { functionRewrite, type Rewrite } from './rewrites.js';
import { keepCallback } from './then-calls.js';
import { wrapperRewrite, wrappingExecutorOf } from './wrappers.js';

/** The code that a round may convert. Each of these nodes is a *subject*. */
export interface Subjects {
  readonly functions: readonly FunctionNode[];
  /** `new Promise` around a callback. */
  readonly wrappers: readonly ts.Node[];
  /** Calls with an error-first callback that is written in place. */
  readonly calls: readonly ts.CallExpression[];
}

/**
 * Decides for all subjects at once which are converted, since the text of a call depends on both of its ends: it is
 * awaited as it is, awaited through `promisify`, or keeps its callback.
 */
export class Conversion {
  private readonly planner: Planner;
  private readonly rewrites = new Map<ts.Node, Rewrite>();
  private readonly refusals = new Map<ts.Node, Refusal>();
  /** Each step of a rewrite, by its call. */
  private readonly steps = new Map<ts.Node, { readonly step: Step; readonly subject: ts.Node }>();

  constructor(planner: Planner, { functions, wrappers, calls }: Subjects) {
    this.planner = planner;
    for (const fn of functions) this.consider(fn, () => functionRewrite(planner, fn));
    for (const promise of wrappers) {
      const executor = wrappingExecutorOf(promise);
      this.consider(promise, () => executor && wrapperRewrite(planner, promise, executor));
    }
    this.refuseWhatCallersWouldNotice(functions);
    const hasPromise = (operation: Operation): boolean => operation.kind === 'node' || !!this.convertedBy(operation);
    for (const call of calls) this.consider(call, () => lastCallRewrite(planner, call, hasPromise));
  }

  /** Whether a node is a subject that has been accepted or refused. */
  isDecided(node: ts.Node): boolean {
    return this.rewrites.has(node) || this.refusals.has(node);
  }

  /** The subject whose rewrite awaits a call. */
  subjectAwaiting(call: ts.Node): ts.Node | undefined {
    return this.steps.get(call)?.subject;
  }

  changeOf(subject: ts.Node): Change {
    const label = isFunction(subject) ? 'returns a promise in place of its callback' : undefined;
    return this.planner.change('callback to await', subject, () => this.plan(subject), label);
  }

  private consider(subject: ts.Node, write: () => Rewrite | undefined): void {
    try {
      const rewrite = write();
      if (!rewrite) return;
      const steps = stepsAmong(rewrite.endings);
      this.rewrites.set(subject, rewrite);
      for (const step of steps) this.steps.set(step.call, { step, subject });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.refusals.set(subject, error);
    }
  }

  /** A refused function is a caller that keeps its callback, which may in turn refuse the functions that it calls. */
  private refuseWhatCallersWouldNotice(functions: readonly FunctionNode[]): void {
    const pending = [...functions];
    for (const fn of pending) {
      const rewrite = this.rewrites.get(fn);
      const kept = rewrite?.callers?.calls.filter(call => !this.steps.has(call)) ?? [];
      const refusal = kept.map(call => this.differenceAt(call, fn)).find(each => each !== undefined);
      if (!rewrite || !refusal) continue;
      this.rewrites.delete(fn);
      this.refusals.set(fn, refusal);
      const steps = stepsAmong(rewrite.endings);
      for (const { call } of steps) this.steps.delete(call);
      pending.push(...calleesOf(steps));
    }
  }

  /** What a caller that keeps its callback would notice. */
  private differenceAt(call: ts.CallExpression, fn: FunctionNode): Refusal | undefined {
    const name = `\`${qualifiedName(fn)}\``;
    const { codebase } = this.planner;
    if (mayAnswerAtOnce(codebase, { kind: 'project', fn }) && !endsTheTurn(this.planner, call)) {
      const reason = `${name} may call back at once, and with a promise the code after this call would run first`;
      return new Refusal(call, reason, 'Defer that callback with `process.nextTick`, and run this again.');
    }
    if (!ts.isExpressionStatement(call.parent) && mayReturnTimer(codebase, fn) && !endsTheTurn(this.planner, call)) {
      return new Refusal(call, `${name} returns a timer, and this caller hands it on`);
    }
    const callback = call.arguments.at(-1);
    if (!toleratesNoCallback(fn) || (callback && isInlineFunction(callback))) return undefined;
    return new Refusal(call, `the callback of ${name} is optional, and this call may not give one`);
  }

  private convertedBy(operation: Operation): FunctionNode | undefined {
    return operation.kind === 'project' && this.rewrites.has(operation.fn) ? operation.fn : undefined;
  }

  private plan(subject: ts.Node): Plan {
    const rewrite = this.rewrites.get(subject);
    if (!rewrite) throw this.refusals.get(subject);
    const plans = [rewrite, ...stepsAmong(rewrite.endings).map(step => this.planCallee(step))];
    if (isFunction(subject)) plans.push({ requires: [vetAsync(this.planner, subject), ...this.callersOf(subject)] });
    return { edits: plans.flatMap(plan => plan.edits ?? []), requires: plans.flatMap(plan => plan.requires ?? []) };
  }

  private planCallee(step: Step): Plan {
    const callee = this.convertedBy(step.operation);
    if (callee) return { requires: [this.changeOf(callee)] };
    const move = this.importMoveFor(step.call);
    return move ? { requires: [move] } : { edits: calleeEdits(this.planner, step) };
  }

  /** All the calls of the names that move are then converted together. */
  private importMoveFor(call: ts.CallExpression): Change | undefined {
    const list = importListOf(call);
    if (!list) return undefined;
    const names = this.planner.decide('movable names', list, () => movableNamesIn(list, each => this.goesToTwin(each)));
    if (!names.some(name => name === variableOf(call.expression))) return undefined;
    return this.planner.change('move import', list, () => {
      const subjects = names.flatMap(usesOf).flatMap(use => this.subjectAwaiting(invocationOf(use) ?? use) ?? []);
      return { edits: [moveToPromises(list, names)], requires: subjects.map(subject => this.changeOf(subject)) };
    });
  }

  private goesToTwin(call: ts.Node): boolean {
    const step = this.steps.get(call)?.step;
    return step !== undefined && usesTwin(this.planner, step);
  }

  private callersOf(fn: FunctionNode): Change[] {
    const { planner } = this;
    const { calls = [], promisifications = [] } = this.rewrites.get(fn)?.callers ?? {};
    const callers = calls.map(call => {
      const subject = this.subjectAwaiting(call);
      if (subject) return this.changeOf(subject);
      const plan = (): Plan => ({ edits: keepCallback(planner, call, fn) });
      return planner.change('keep callback', call, plan, 'keeps its callback');
    });
    return [...callers, ...promisifications.map(call => dropPromisify(planner, call))];
  }
}

function toleratesNoCallback(fn: FunctionNode): boolean {
  const callback = callbackParameterOf(fn);
  const uses = callback ? usesOf(callback) : [];
  return uses.some(use => isPresenceTest(use) || ts.isOptionalChain(use.parent));
}

function dropPromisify(planner: Planner, promisification: ts.CallExpression): Change {
  return planner.change('drop promisify', promisification, call => {
    const edit = replace(
      call,
      call.arguments.map(argument => sourceOf(argument)),
    );
    return { edits: [{ ...edit, releases: rootOf(call.expression).getText() }] };
  });
}
