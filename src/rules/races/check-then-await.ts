import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { TypeFlags } from 'typescript/sync';
import type { Facts } from '../../analysis/facts.js';
import type { Step } from '../../analysis/flow/graph.js';
import { at, findPath, findPaths, isBranch, suspends } from '../../analysis/flow/paths.js';
import { isExclusive } from '../../analysis/shared-state/locks.js';
import { isShared } from '../../analysis/shared-state/overlap.js';
import {
  isClearing,
  type Place,
  placeOf,
  type Write,
  writeAt,
  writesIn,
  writesTo,
} from '../../analysis/shared-state/places.js';
import { testAt, testsOf } from '../../analysis/shared-state/tests.js';
import { asMethodCall, calleeOf, isBinary, isNullish, quote } from '../../analysis/syntax/expressions.js';
import {
  enclosingClass,
  FUNCTION_KINDS,
  type FunctionNode,
  hasAwait,
  thisContainerOf,
} from '../../analysis/syntax/functions.js';
import { contains, nodesIn, syntaxFact } from '../../analysis/syntax/tree.js';
import { isPromise } from '../../analysis/types/promise-values.js';
import { forKinds, mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const checkThenAwait: Rule = {
  id: 'check-then-await',
  family: 'Races',
  level: 'warn',
  summary: 'Shared state is tested, and acted on only after an await.',
  why: `Every caller that arrives during the await finds the field or cache entry still empty and does the work again, so two
connections are opened and one is lost. Or a field that was there has been cleared by another method meanwhile, although
the compiler still narrows it.`,
  silentWhen: `The promise is what is cached, here or by every caller of a private function. The state is checked again after
the await. A lock or a busy flag is claimed before it. Doing the work twice is harmless: it is an \`import()\`, or gives only a
number picked out of a reply. The state belongs to the hooks of one request, which run in turn.`,
  wrong: `declare function connect(): Promise<object>;
let connection: object | undefined;

export async function database(): Promise<object> {
  connection ??= await connect();
  return connection;
}`,
  right: `declare function connect(): Promise<object>;
let connection: Promise<object> | undefined;

export function database(): Promise<object> {
  connection ??= connect();
  return connection;
}`,
  counterparts: { eslint: ['require-atomic-updates'] },
  appliesTo: mentions(/\bawait\b/),
  visit: forKinds(FUNCTION_KINDS, (fn, context) => {
    if (!hasAwait(fn)) return;
    checkFills(fn, context);
    checkStaleUses(fn, context);
  }),
};

/** The steps at which what was learnt about a place is renewed or made void. */
function renews(place: Place): (step: Step) => boolean {
  const isWrite = writesTo(place);
  return step => isWrite(step) || testAt(step)?.place === place;
}

function checkFills(fn: FunctionNode, { facts, report }: RuleContext): void {
  for (const write of writesIn(fn)) {
    const { node, target, place, value } = write;
    if (!value || isClearing(write) || !isShared(target)) continue;
    const tests = testsOf(fn, write);
    const from = tests.filter(step => testAt(step)?.isSet === false);
    const wait = findPath({ from, via: suspends, to: at(node), unless: renews(place) })?.via?.node;
    if (!wait || isPromise(facts, value) || isExclusive(node) || isCheapToRepeat(facts, wait, value)) continue;
    // If the write happens whatever the test says, it fills nothing.
    const asksMore = (step: Step): boolean => isBranch(step) && step.node.getText().includes(target.getText());
    if (findPath({ from: tests.filter(step => testAt(step)?.isSet), to: at(node), unless: asksMore })) continue;
    report({
      at: node,
      problem: `${quote(asMethodCall(target, 'set')?.expression.expression ?? target)} is tested before an await and filled after it, so callers that arrive meanwhile all do the work again.`,
      help: 'Store the promise, before the await.',
      related: [relatedAt(from[0]?.node, 'tested here'), relatedAt(wait, 'other callers arrive during this await')],
    });
  }
}

/** The module loader caches by itself, and a number picked out of a reply is the same for every caller and holds nothing open. */
function isCheapToRepeat(facts: Facts, wait: ts.Node, value: ts.Node): boolean {
  const isImport = ts.isAwaitExpression(wait) && calleeOf(wait.expression)?.kind === SyntaxKind.ImportKeyword;
  return isImport || (ts.isPropertyAccessExpression(value) && (facts.typeOf(value).flags & TypeFlags.NumberLike) !== 0);
}

/** The assignments that empty a field of a class, its constructor's aside. */
const clearingsIn = syntaxFact((owner: ts.Node): Write[] =>
  nodesIn(owner, SyntaxKind.BinaryExpression)
    .filter(
      node =>
        isBinary(node, SyntaxKind.EqualsToken) &&
        isNullish(node.right) &&
        !ts.isConstructorDeclaration(thisContainerOf(node)),
    )
    .flatMap(node => writeAt(node) ?? [])
    .filter(({ place }) => /^this\.[^.[]+$/.test(place)),
);

function checkStaleUses(fn: FunctionNode, { report }: RuleContext): void {
  const owner = enclosingClass(fn);
  const clearings = owner ? clearingsIn(owner).filter(({ node }) => !contains(thisContainerOf(node), fn)) : [];
  for (const clearing of clearings.filter(
    (each, index) => clearings.findIndex(({ place }) => place === each.place) === index,
  )) {
    const { place } = clearing;
    const isUse = ({ kind, node }: Step): boolean =>
      kind === 'run' &&
      ts.isAccessExpression(node) &&
      !node.questionDotToken &&
      placeOf(node.expression) === place &&
      !ts.isNonNullExpression(node.expression);
    const from = testsOf(fn, clearing).filter(
      step => testAt(step)?.isSet && contains(step.node, testAt(step)?.read ?? fn),
    );
    for (const { end, via } of findPaths({ from, via: suspends, to: isUse, unless: renews(place) })) {
      if (isExclusive(end.node) || !ts.isAccessExpression(end.node)) continue;
      report({
        at: end.node.expression,
        problem: `${quote(end.node.expression)} was tested before an await, and another method may have cleared it since.`,
        help: 'Copy it to a constant before the await, or test it again.',
        related: [relatedAt(via?.node, 'other code runs during this await'), relatedAt(clearing.node, 'cleared here')],
      });
    }
  }
}
