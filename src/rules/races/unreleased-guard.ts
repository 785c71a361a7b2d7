import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import type { Step } from '../../analysis/flow/graph.js';
import { destinationOf, handlersOf } from '../../analysis/flow/promise-flow.js';
import { either } from '../../analysis/flow/searches.js';
import { rejectionThatSkipsRelease, releaseOnSuccess, seesToFailure } from '../../analysis/flow/skipped-releases.js';
import { frequencyOf } from '../../analysis/runtime/frequency.js';
import { isOneOffFile } from '../../analysis/runtime/purposes.js';
import { isInTest } from '../../analysis/runtime/realm.js';
import {
  callbackReleases,
  type Guard,
  guardsOf,
  isForAnotherInput,
  releases,
  releasesIn,
} from '../../analysis/shared-state/guards.js';
import { type Resource, resourcesOf, returnThatSkipsRelease } from '../../analysis/shared-state/resources.js';
import { stateWritesAt } from '../../analysis/shared-state/view-state.js';
import { canReject } from '../../analysis/summaries/rejection.js';
import {
  asMethodCall,
  hostCallOf,
  type MethodCall,
  quote,
  receiverOf,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import { enclosingFunction, FUNCTION_KINDS, type FunctionNode, hasAwait } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { isFinallyBlock } from '../../analysis/syntax/statements.js';
import { containerOf, ownAncestorsOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { COLLECTED_RESOURCE, ITERATION_STEPS } from '../../knowledge/resources.js';
import { byFix } from '../remedies.js';
import { forKinds, mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const unreleasedGuard: Rule = {
  id: 'unreleased-guard',
  family: 'Races',
  level: 'warn',
  levels: `Only under \`strict\`: a resource in a test, one that a failure leaves open in a script or command and,
unless a \`finally\` was written for it, one in code that runs once, or a file handle or stream reader of the platform
that only a failure leaves open.`,
  summary: 'A busy flag, lock or connection is taken, and released only on success.',
  why: `After one failure a flag or lock stays taken, and every later call is turned away or waits for ever. A promise
that is kept while it is in flight hands its failure to every later call. A busy state in React, Vue or Svelte leaves
the spinner turning. A connection, session or handle stays open, also after an early \`return\`, until the pool is
empty.`,
  silentWhen: `It is released in a \`finally\`, or in the \`catch\` too. Nothing in between can reject. It is a latch
that is never released, or a state that a call with other arguments ends. The resource was only looked up, is handed on,
or is closed with its parent.`,
  repairs: '`fix` moves the release into a `finally`.',
  wrong: `declare function persist(): Promise<void>;
let saving = false;

export async function save(): Promise<void> {
  if (saving) return;
  saving = true;
  await persist();
  saving = false;
}`,
  right: `declare function persist(): Promise<void>;
let saving = false;

export async function save(): Promise<void> {
  if (saving) return;
  saving = true;
  try {
    await persist();
  } finally {
    saving = false;
  }
}`,
  counterparts: {},
  appliesTo: mentions('await', 'then'),
  visit: forKinds(FUNCTION_KINDS, checkFunction),
};

const IF_THIS_REJECTS = 'if this rejects, the release is skipped';

function checkFunction(fn: FunctionNode, context: RuleContext): void {
  if (!hasAwait(fn) && !hasThen(fn)) return;
  for (const guard of guardsOf(context.facts, fn)) checkGuard(fn, guard, context);
  // A resource that a test leaves open is shown only under the strict preset.
  if (isInTest(context.facts, fn) && !context.needsAll(fn.getSourceFile())) return;
  if (hasAwait(fn)) for (const resource of resourcesOf(fn)) checkResource(resource, context);
}

function hasThen(fn: ts.Node): boolean {
  return ownNodesIn(fn, ts.SyntaxKind.CallExpression).some(call => asMethodCall(call, 'then'));
}

function checkGuard(fn: FunctionNode, guard: Guard, context: RuleContext): void {
  const all = releasesIn(fn, guard);
  if (all.every(release => isForAnotherInput(release, guard))) return;
  if (all.every(release => containerOf(release) === fn)) checkAwaits(guard, all, context);
  else checkPipeline(guard, all, context);
}

function checkAwaits(guard: Guard, all: readonly ts.Node[], { facts, report }: RuleContext): void {
  const { taking, taken } = guard;
  const isReleased = (step: Step): boolean => step.kind === 'run' && releases(facts, step.node, guard);
  const release = releaseOnSuccess({ taken, isOver: isReleased }, all);
  const isOver = either(isReleased, seesToFailure(all, taken));
  const rejection = release && rejectionThatSkipsRelease(facts, { taken, isOver });
  if (!release || !rejection) return;
  report({
    at: taking,
    problem: problemWith(guard, 'an await fails'),
    help: 'Release it in a `finally`.',
    related: [relatedAt(rejection, IF_THIS_REJECTS), relatedAt(release, 'released only here')],
    repair:
      all.length === 1 && onlyReleases(release, guard)
        ? byFix({ kind: 'release-in-finally', taking, release })
        : undefined,
  });
}

/** `setState({ loading: false, rows })` also stores a result, which a `finally` does not have. */
function onlyReleases(release: ts.Node, { kind }: Guard): boolean {
  if (kind !== 'view') return true;
  const [write, another] = stateWritesAt(release);
  return !another && write?.value.kind === ts.SyntaxKind.FalseKeyword;
}

/** A release in any callback but that of a `then` may run at any time. */
function checkPipeline(guard: Guard, all: readonly ts.Node[], { facts, report }: RuleContext): void {
  const [link, ...others] = all.map(thenAround);
  if (!link || others.some(other => other !== link) || containerOf(link) !== containerOf(guard.taking)) return;
  if (!canReject(facts, receiverOf(link)) || isReleasedFurtherOn(facts, link, guard)) return;
  report({
    at: guard.taking,
    problem: problemWith(guard, 'the promise rejects'),
    help: 'Release it in a `.finally`.',
    related: [relatedAt(receiverOf(link), IF_THIS_REJECTS), relatedAt(all[0], 'released only here')],
  });
}

/** The `then` that runs a node on success. */
function thenAround(node: ts.Node): MethodCall | undefined {
  const host = hostCallOf(containerOf(node));
  return host?.index === 0 ? asMethodCall(host.call, 'then') : undefined;
}

function isReleasedFurtherOn(facts: Facts, link: MethodCall, guard: Guard): boolean {
  const { onError, onSettled } = handlersOf(link);
  const handler = onError ?? onSettled;
  if (handler && callbackReleases(facts, handler, guard)) return true;
  const { kind, by } = destinationOf(link);
  return kind === 'piped' && isReleasedFurtherOn(facts, by as MethodCall, guard);
}

function problemWith({ kind, name }: Guard, failure: string): string {
  if (kind === 'view') return `If ${failure}, ${name} is not reset, and stays in its busy state.`;
  if (kind === 'promise') return `If ${failure}, ${name} keeps the promise, and later calls get its old outcome.`;
  return `If ${failure} while ${name} is taken, it is never released, and all later calls are kept out.`;
}

function checkResource(resource: Resource, { facts, report }: RuleContext): void {
  const { variable, taken } = resource;
  const release = releaseOnSuccess({ taken, isOver: () => false }, resource.releases);
  if (!release) return;
  const earlyReturn = returnThatSkipsRelease(resource);
  const isExcused = (step: Step): boolean => resource.isExcused?.(step) || readsNextOf(variable, step);
  const rejection = earlyReturn ? undefined : rejectionThatSkipsRelease(facts, { ...resource, isExcused });
  if (!earlyReturn && !rejection) return;
  const cause = earlyReturn ? 'An early `return`' : 'A failed await';
  report({
    at: taken,
    level: isSlight(facts, resource, earlyReturn !== undefined) ? 'strict' : undefined,
    problem: `${cause} skips ${quote(release)}, so ${quote(variable.name)} is left open.`,
    help: 'Start a `try` as soon as it has been taken, and release it in the `finally`.',
    related: [
      relatedAt(earlyReturn, 'this leaves without the release'),
      relatedAt(rejection, IF_THIS_REJECTS),
      relatedAt(release, 'released here'),
    ],
  });
}

/** A cursor or iterator whose own step fails has ended. */
function readsNextOf(variable: ts.Node, { node }: Step): boolean {
  const step = ts.isAwaitExpression(node) ? asMethodCall(unwrap(node.expression), ITERATION_STEPS) : undefined;
  return step !== undefined && variableOf(receiverOf(step)) === variable;
}

function isSlight(facts: Facts, { maker, releases: closings }: Resource, needsNoFailure: boolean): boolean {
  if (isInTest(facts, maker)) return true;
  // A failure ends a script or a command, and all that it holds.
  if (!needsNoFailure && isOneOffFile(facts, maker.getSourceFile())) return true;
  // A `finally` shows that its author meant every path to release it.
  if (closings.flatMap(ownAncestorsOf).some(isFinallyBlock)) return false;
  const fn = enclosingFunction(maker);
  if (fn && frequencyOf(facts, fn).kind === 'once') return true;
  return !needsNoFailure && COLLECTED_RESOURCE.test(apiOf(facts, maker) ?? '');
}
