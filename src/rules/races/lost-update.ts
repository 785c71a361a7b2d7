import * as ts from 'typescript/ast';
import { always, at, findPath, isBranch, stepsAt, suspends } from '../../analysis/flow/paths.js';
import { isExclusive } from '../../analysis/shared-state/locks.js';
import { isShared } from '../../analysis/shared-state/overlap.js';
import { type Place, placeOf, writesIn, writesTo } from '../../analysis/shared-state/places.js';
import { testAt } from '../../analysis/shared-state/tests.js';
import {
  asAssignment,
  asMethodCall,
  asPlainAssignment,
  isLogicalAssignment,
  isWritten,
  quote,
  unwrap,
} from '../../analysis/syntax/expressions.js';
import { awaitsIn, FUNCTION_KINDS, hasAwait } from '../../analysis/syntax/functions.js';
import { declarationOf, variableUsesIn } from '../../analysis/syntax/scope.js';
import { childrenOf, containerOf, contains } from '../../analysis/syntax/tree.js';
import { byFix } from '../remedies.js';
import { forKinds, mentions, relatedAt, type Rule } from '../rule.js';

export const lostUpdate: Rule = {
  id: 'lost-update',
  family: 'Races',
  level: 'warn',
  summary: 'Shared state is written from a value that was read before an await.',
  why: `During the await another run can change the same field or variable, and this write then undoes that change. In
\`this.total += await price()\` the read of \`this.total\` comes before the await.`,
  silentWhen: `The variable is a local that no concurrent closure shares. The write does not depend on the read, or only puts the
old value back. The state is checked again after the await. A lock or a busy flag is held.`,
  repairs: '`fix` moves the await in front of the assignment.',
  wrong: `declare function priceOf(item: string): Promise<number>;
export let total = 0;

export async function add(item: string): Promise<void> {
  total += await priceOf(item);
}`,
  right: `declare function priceOf(item: string): Promise<number>;
export let total = 0;

export async function add(item: string): Promise<void> {
  const price = await priceOf(item);
  total += price;
}`,
  counterparts: { eslint: ['require-atomic-updates'] },
  appliesTo: mentions(/\bawait\b/),
  visit: forKinds(FUNCTION_KINDS, (fn, { report }) => {
    if (!hasAwait(fn)) return;
    for (const { node, target, place, value } of writesIn(fn)) {
      if (!value || isLogicalAssignment(node) || !isShared(target)) continue;
      const assignment = asAssignment(node);
      const reads = [...(assignment && !asPlainAssignment(node) ? [target] : []), ...readsBehind(value, place, true)];
      const stale = reads.flatMap(read => {
        const isChecked = (tested: ts.Node): boolean => childrenOf(tested).some(operand => placeOf(operand) === place);
        const wait = findPath({
          from: stepsAt(read),
          via: suspends,
          to: at(node),
          unless: step =>
            (step.kind === 'run' && step.node === read) ||
            writesTo(place)(step) ||
            (isBranch(step) &&
              (testAt(step)?.place === place || isChecked(step.node)) &&
              awaitPrecedes(read, step.node)),
          throws: always,
        })?.via?.node;
        return wait ? [{ read, wait }] : [];
      })[0];
      if (!stale || isExclusive(node)) continue;
      report({
        at: node,
        problem: `${quote(asMethodCall(target, 'set')?.expression.expression ?? target)} is read before an await and written after it, so a change made meanwhile is lost.`,
        help: 'Await first, then read and write in one step.',
        related: [
          stale.read === target ? undefined : relatedAt(stale.read, 'read here'),
          relatedAt(stale.wait, 'other code runs during this await'),
        ],
        repair:
          assignment &&
          awaitsIn(value).length === 1 &&
          awaitsIn(value)[0] === stale.wait &&
          reads.every(read => contains(node, read))
            ? byFix({ kind: 'await-first', assignment })
            : undefined,
      });
    }
  }),
};

function awaitPrecedes(read: ts.Node, test: ts.Node): boolean {
  return findPath({ from: stepsAt(read), via: suspends, to: at(test) }) !== undefined;
}

/** The reads of a place that a value is computed from. What is only passed to an awaited call does not count. */
function readsBehind(value: ts.Node, place: Place, isWhole: boolean, seen = new Set<ts.Node>()): ts.Node[] {
  const node = unwrap(value);
  if (ts.isAwaitExpression(node) || ts.isFunctionLikeDeclaration(node)) return [];
  // Writing back what was read restores it on purpose.
  if (placeOf(node) === place) return isWhole || isWritten(node) ? [] : [node];
  if (!ts.isIdentifier(node)) return childrenOf(node).flatMap(child => readsBehind(child, place, false, seen));
  const [use] = variableUsesIn(node);
  const local = use && declarationOf(use);
  if (
    !local ||
    seen.has(local) ||
    !ts.isVariableDeclaration(local) ||
    !local.initializer ||
    containerOf(local) !== containerOf(node)
  )
    return [];
  return readsBehind(local.initializer, place, isWhole, seen.add(local));
}
