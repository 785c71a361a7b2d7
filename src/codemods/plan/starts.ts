import type * as ts from 'typescript/ast';
import { slotOf } from '../../analysis/callbacks/slots.js';
import { cancellableRouteOf, cancellablesIn } from '../../analysis/signals/cancellable.js';
import { signalsOf } from '../../analysis/signals/signals.js';
import { quote } from '../../analysis/syntax/expressions.js';
import {
  type FunctionNode,
  hasAwait,
  isAsync,
  isInlineFunction,
  qualifiedName,
} from '../../analysis/syntax/functions.js';
import { containerOf, contains } from '../../analysis/syntax/tree.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import { SIGNAL_NAME } from '../../knowledge/signals.js';
import type { Problem } from '../../rules/engine/run-rules.js';
import type { Remedy, Repair } from '../../rules/remedies.js';
import type { Level } from '../../rules/rule.js';
import { TAKES_SHORT_CUTS } from '../../support/short-cuts.js';
import { callbackStarts } from '../callback-to-await/starts.js';
import { makeAsync } from '../propagate/make-async.js';
import { evidenceOf, riskOf } from '../safety/repairs.js';
import { forwardSignal, takeSignal } from '../signals/signals.js';
import { convertPipeline } from '../then-to-await/convert.js';
import { pipelinesIn } from '../then-to-await/pipelines.js';
import { refuseUntypedCall, unblockValue } from '../unblock/blocking-values.js';
import { unblockPackageCall } from '../unblock/package-twins.js';
import {
  blockingCallsReachedBy,
  blockingValuesReachedBy,
  syncFormsReachedBy,
  untypedSyncCallsReachedBy,
} from '../unblock/reached.js';
import { unblock } from '../unblock/unblock.js';
import type { Change, Plan, Planner } from './planner.js';
import { Refusal } from './refusal.js';
import { planRemedy } from './remedies.js';
import { makesRepair, type Stage } from './stages.js';

/** Where a chain starts, and why. */
export interface Start {
  readonly cause: string;
  readonly description: string;
  readonly change: Change;
  /** Set if the chain may only be as long as its finding is worth. */
  readonly evidence?: Level;
}

/** The chains that a stage would make. With `fn`, only those that start at that function. */
export function startsOf(
  planner: Planner,
  stage: Stage,
  problems: () => readonly Problem[],
  files: readonly string[],
  fn: FunctionNode | undefined,
): Start[] {
  if (stage === 'then-to-await') return pipelineStarts(planner, files, fn);
  if (stage === 'callback-to-await') return callbackStarts(planner, files, fn);
  if (fn && stage === 'propagate') return propagateStarts(planner, fn);
  if (fn && stage === 'signals') return signalStarts(planner, fn);
  if (fn && stage === 'unblock') return unblockStarts(planner, fn);
  return repairStarts(planner, stage, problems(), fn);
}

function start(cause: string, description: string, at: ts.Node, plan: () => Plan): Start {
  return { cause, description, change: { at, label: undefined, plan } };
}

/** A start that does nothing but require one change. */
function startWith(cause: Stage, description: string, at: ts.Node, change: () => Change): Start {
  return start(cause, description, at, () => ({ requires: [change()] }));
}

function repairStarts(planner: Planner, stage: Stage, problems: readonly Problem[], fn?: FunctionNode): Start[] {
  return problems.flatMap(problem => {
    const { at, repair } = problem;
    const remedy = repair && remedyAt(planner, stage, repair);
    if (!remedy || (fn && !concerns(planner, fn, at, remedy))) return [];
    return [repairStart(planner, problem, remedy)];
  });
}

function remedyAt(planner: Planner, stage: Stage, repair: Repair): Remedy | undefined {
  if (makesRepair(stage, repair)) return repair.remedy;
  if (stage !== 'callbacks' || repair.remedy.kind !== 'loop') return undefined;
  // An async callback with no await is no finding yet. The loop gives it its first, so its slot must wait by then.
  const callback = containerOf(repair.remedy.call);
  if (!isInlineFunction(callback) || !isAsync(callback) || hasAwait(callback)) return undefined;
  const { kind, declaration } = slotOf(planner.factsAt(callback), callback);
  return kind === 'void' && declaration ? { kind: 'widen-slot', value: callback } : undefined;
}

function repairStart(planner: Planner, problem: Problem, remedy: Remedy): Start {
  const { needsEvidence, unsafe } = planner.options;
  const facts = planner.factsAt(problem.at);
  const repair = start(problem.rule, problem.problem, problem.at, () => {
    const risk = unsafe ? undefined : riskOf(facts, problem, remedy);
    if (risk && (needsEvidence || risk.kind === 'hazard')) planner.refuseAsUnsafe(risk.at, risk.reason, risk.advice);
    return planRemedy(planner, remedy);
  });
  return needsEvidence ? { ...repair, evidence: evidenceOf(facts, problem, remedy) } : repair;
}

/** Whether a finding lies in a function, or is about a callback that the function takes or calls. */
function concerns(planner: Planner, fn: FunctionNode, at: ts.Node, remedy: Remedy): boolean {
  if (contains(fn, at)) return true;
  if (remedy.kind !== 'widen-slot') return false;
  const { hastyCall, declaration } = slotOf(planner.factsAt(at), at);
  return [hastyCall, declaration].some(node => node && contains(fn, planner.codebase.ownNode(node)));
}

const MENTIONS_PROMISE_METHOD = new RegExp(`\\b(?:${[...PROMISE_METHODS].join('|')})\\b`);

function pipelineStarts(planner: Planner, files: readonly string[], fn: FunctionNode | undefined): Start[] {
  const { codebase } = planner;
  const pipelines = files.flatMap(name => {
    if (TAKES_SHORT_CUTS && !MENTIONS_PROMISE_METHOD.test(codebase.textOf(name))) return [];
    const file = codebase.sourceFile(name);
    return file ? pipelinesIn(codebase.factsFor(name), file) : [];
  });
  return pipelines
    .filter(pipeline => !fn || contains(fn, pipeline))
    .map(pipeline => startWith('then-to-await', 'a promise chain', pipeline, () => convertPipeline(planner, pipeline)));
}

function quotedName(fn: FunctionNode): string {
  return `\`${qualifiedName(fn)}\``;
}

function propagateStarts(planner: Planner, fn: FunctionNode): Start[] {
  if (isAsync(fn)) return [];
  return [startWith('propagate', `${quotedName(fn)} was named`, fn, () => makeAsync(planner, fn))];
}

/** A function passes on the signal that it has, or else is given one. */
function signalStarts(planner: Planner, fn: FunctionNode): Start[] {
  const facts = planner.factsAt(fn);
  const [signal] = signalsOf(facts, fn);
  if (signal) {
    return cancellablesIn(facts, fn).map(target => {
      const description = `${quote(target.call)} can be cancelled`;
      return startWith('signals', description, target.call, () => forwardSignal(planner, signal, target));
    });
  }
  if (fn.parameters.some(parameter => SIGNAL_NAME.test(parameter.name.getText()))) return [];
  return [startWith('signals', `${quotedName(fn)} was named`, fn, () => offerSignal(planner, fn))];
}

function offerSignal(planner: Planner, fn: FunctionNode): Change {
  if (cancellableRouteOf(planner.factsAt(fn), fn)) return takeSignal(planner, fn);
  const advice = 'Add the signal by hand, and check it with `throwIfAborted()`.';
  throw new Refusal(fn, `${quotedName(fn)} reaches no call that accepts a signal`, advice);
}

function unblockStarts(planner: Planner, fn: FunctionNode): Start[] {
  const startAt = (call: ts.Node, change: () => Change): Start =>
    startWith('unblock', `${quotedName(fn)} reaches ${quote(call)}`, call, change);
  return [
    ...blockingCallsReachedBy(planner, fn).map(call => startAt(call, () => unblock(planner, call, true))),
    ...syncFormsReachedBy(planner, fn).map(call => startAt(call, () => unblockPackageCall(planner, call))),
    ...blockingValuesReachedBy(planner, fn).map(value => startAt(value, () => unblockValue(planner, value))),
    ...untypedSyncCallsReachedBy(planner, fn).map(call => startAt(call, () => refuseUntypedCall(call))),
  ];
}
