import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import type { Step } from '../../analysis/flow/graph.js';
import { at, findAll, findPath, findPaths, stepsAt, suspends } from '../../analysis/flow/paths.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { asAcquire, claimsIn } from '../../analysis/shared-state/locks.js';
import { isClearing, placeOf, writeAt } from '../../analysis/shared-state/places.js';
import { raises } from '../../analysis/summaries/rejection.js';
import { asMethodCall, calleeOf, quote, receiverOf } from '../../analysis/syntax/expressions.js';
import { FUNCTION_KINDS, hasAwait } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { containerOf, nodesIn, ownNodesIn } from '../../analysis/syntax/tree.js';
import { functionCalledBy } from '../../analysis/types/definitions.js';
import { byFix } from '../remedies.js';
import { forKinds, mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const unreleasedGuard: Rule = {
  id: 'unreleased-guard',
  family: 'Races',
  level: 'warn',
  summary: 'A busy flag or lock is taken before an await that can reject, and released only on success.',
  why: 'After one failure the guard stays taken, and every later call is turned away or waits for ever.',
  silentWhen:
    'It is released in a `finally`, or in the `catch` too. Nothing in between can reject. It is a latch that is never released.',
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
  appliesTo: mentions(/\bawait\b/),
  visit: forKinds(FUNCTION_KINDS, (fn, context) => {
    if (!hasAwait(fn)) return;
    for (const { node, target, place, value } of claimsIn(fn)) {
      if (value && value.kind !== SyntaxKind.TrueKeyword) continue;
      check(
        node,
        node,
        quote(asMethodCall(target, 'add')?.expression.expression ?? target),
        candidate => {
          const write = writeAt(candidate);
          return write?.place === place && isClearing(write);
        },
        context,
      );
    }
    for (const call of ownNodesIn(fn, SyntaxKind.CallExpression).flatMap(each => asAcquire(each) ?? [])) {
      const taken = ts.isAwaitExpression(call.parent) ? call.parent : call;
      const { kind, by: handle } = destinationOf(taken);
      const isHandle = (node: ts.Node | undefined): boolean =>
        kind === 'local' && node !== undefined && variableOf(node) === handle;
      check(
        call,
        taken,
        quote(receiverOf(call)),
        candidate => {
          const release = asMethodCall(candidate, 'release');
          return release
            ? placeOf(receiverOf(release)) === placeOf(receiverOf(call)) || isHandle(receiverOf(release))
            : isHandle(calleeOf(candidate));
        },
        context,
      );
    }
  }),
};

function releasesIn(root: ts.Node, isRelease: (node: ts.Node) => boolean): ts.Node[] {
  return [...nodesIn(root, SyntaxKind.BinaryExpression), ...nodesIn(root, SyntaxKind.CallExpression)].filter(isRelease);
}

function releasingSteps(facts: Facts, isRelease: (node: ts.Node) => boolean): (step: Step) => boolean {
  return ({ kind, node }) => {
    const helper = kind === 'run' && ts.isCallExpression(node) ? functionCalledBy(facts, node) : undefined;
    const isNeighbour =
      helper !== undefined && helper.getSourceFile() === node.getSourceFile() && helper !== containerOf(node);
    return kind === 'run' && (isRelease(node) || (isNeighbour && releasesIn(helper, isRelease).length > 0));
  };
}

function check(
  taking: ts.Node,
  taken: ts.Node,
  name: string,
  isRelease: (node: ts.Node) => boolean,
  { facts, report }: RuleContext,
): void {
  const fn = containerOf(taking);
  const releases = releasesIn(fn, isRelease);
  // A release in a callback may run at any time.
  if (releases.length === 0 || releases.some(release => containerOf(release) !== fn)) return;
  const released = releasingSteps(facts, isRelease);
  const onSuccess = findPaths({ from: stepsAt(taken), via: suspends, to: at(...releases), unless: released });
  const throws = raises(facts);
  const leak =
    onSuccess.length === 0
      ? undefined
      : findAll({ from: stepsAt(taken), to: suspends, unless: released })
          .map(({ end }) => end)
          .find(
            wait =>
              wait.onThrow &&
              throws(wait) &&
              findPath({
                from: [{ ...wait, next: [wait.onThrow] }],
                to: ({ kind }) => kind === 'exit' || kind === 'fail',
                unless: released,
                throws,
              }),
          );
  const [release] = releases;
  if (!leak || !release) return;
  report({
    at: taking,
    problem: `If an await fails while ${name} is taken, it is never released, and all later calls are kept out.`,
    help: 'Release it in a `finally`.',
    related: [relatedAt(leak.node, 'this can reject'), relatedAt(onSuccess[0]?.end.node, 'released only here')],
    repair: releases.length === 1 ? byFix({ kind: 'release-in-finally', taking, release }) : undefined,
  });
}
