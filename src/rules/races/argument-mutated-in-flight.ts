import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Step } from '../../analysis/flow/graph.js';
import { at, findPath, stepsAt, suspends } from '../../analysis/flow/paths.js';
import { destinationOf, finalDestinationOf } from '../../analysis/flow/promise-flow.js';
import { readsInFlight } from '../../analysis/summaries/late-reads.js';
import {
  asMethodCall,
  hostCallOf,
  isWritten,
  quote,
  receiverOf,
  rootOf,
  unwrap,
  writeTargetOf,
} from '../../analysis/syntax/expressions.js';
import { constantValueOf, staticMethodOf, usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { containerOf, contains } from '../../analysis/syntax/tree.js';
import { apiOf, parameterFor } from '../../analysis/types/definitions.js';
import { couldBePromise } from '../../analysis/types/promise-values.js';
import { COLLECTION_MUTATORS } from '../../knowledge/platform.js';
import { byFix } from '../remedies.js';
import { forKinds, relatedAt, type Rule } from '../rule.js';

const MUTATION_KINDS = [
  SyntaxKind.BinaryExpression,
  SyntaxKind.CallExpression,
  SyntaxKind.DeleteExpression,
  SyntaxKind.PrefixUnaryExpression,
  SyntaxKind.PostfixUnaryExpression,
] as const;

export const argumentMutatedInFlight: Rule = {
  id: 'argument-mutated-in-flight',
  family: 'Races',
  level: 'warn',
  summary: 'An object is changed after it was passed to an async call, and before that call is awaited.',
  why: 'The callee holds the object, not a copy. What it reads after its first await is the changed value.',
  silentWhen: `The call is awaited first. The variable is rebound to a new object. The visible callee reads that property only
before its first await, or only to see whether it should stop. The callee belongs to a library, whose body does not show.`,
  repairs: '`fix` passes a copy of a local plain object or array.',
  wrong: `declare function post(letter: { to: string }): Promise<void>;

export async function postBoth(): Promise<void> {
  const letter = { to: 'sales' };
  const first = post(letter);
  letter.to = 'support';
  await Promise.all([first, post(letter)]);
}`,
  right: `declare function post(letter: { to: string }): Promise<void>;

export async function postBoth(): Promise<void> {
  await Promise.all([post({ to: 'sales' }), post({ to: 'support' })]);
}`,
  counterparts: {},
  visit: forKinds(MUTATION_KINDS, (mutation, { facts, report }) => {
    const changed = changedBy(mutation);
    const variable = changed && variableOf(rootOf(changed.object));
    if (!changed || !variable || containerOf(variable) !== containerOf(mutation)) return;
    const uses = usesOf(variable).filter(use => {
      const call = hostCallOf(use)?.call;
      if (
        !call ||
        contains(mutation, call) ||
        containerOf(use) !== containerOf(mutation) ||
        ['awaited', 'returned'].includes(finalDestinationOf(call).kind) ||
        !couldBePromise(facts, call)
      )
        return false;
      return (
        readsInFlight(facts, use).some(
          ({ property }) => property === undefined || changed.property === undefined || property === changed.property,
        ) && findPath({ from: stepsAt(call), to: at(mutation), unless: endsFlight(call, variable) })
      );
    });
    const [first] = uses;
    if (!first || (asMethodCall(mutation, COLLECTION_MUTATORS) && !apiOf(facts, mutation)?.startsWith('lib#'))) return;

    const value = constantValueOf(variable);
    const isPlain =
      value !== undefined &&
      (ts.isArrayLiteralExpression(value) ||
        (ts.isObjectLiteralExpression(value) && !value.properties.some(ts.isAccessorDeclaration)));
    const isWrittenByCallee = uses.some(use => {
      const host = hostCallOf(use);
      const parameter = host && parameterFor(facts, host.call, host.index);
      return (
        parameter &&
        usesOf(parameter).some(
          inner => isWritten(inner.parent) || asMethodCall(inner.parent.parent, COLLECTION_MUTATORS),
        )
      );
    });
    report({
      at: mutation,
      problem: `${quote(first)} is changed while ${quote(hostCallOf(first)?.call ?? first)} may still read it, so that call can see the new value.`,
      help: 'Await the call first, or pass it a copy.',
      related: uses.map(use => relatedAt(use, 'passed here, and not yet awaited')),
      repair:
        isPlain && !isWrittenByCallee && ts.isIdentifier(changed.object)
          ? byFix({ kind: 'copy-argument', uses })
          : undefined,
    });
  }),
};

/** The object that a node changes, and the property of the outermost variable under which that happens. */
function changedBy(node: ts.Node): { readonly object: ts.Node; readonly property: string | undefined } | undefined {
  const mutator = asMethodCall(node, COLLECTION_MUTATORS);
  const assigned =
    staticMethodOf(node, 'Object') === 'assign' && ts.isCallExpression(node) ? node.arguments[0] : undefined;
  const target = mutator ? receiverOf(mutator) : (assigned ?? writeTargetOf(node));
  const object =
    mutator || assigned ? target : target && ts.isAccessExpression(target) ? unwrap(target.expression) : undefined;
  if (!target || !object) return undefined;
  const first = rootOf(target).parent;
  return {
    object,
    property:
      contains(target, first) && ts.isPropertyAccessExpression(first) && first.name.text !== 'length'
        ? first.name.text
        : undefined,
  };
}

/** The steps after which a call no longer matters: it has been awaited, or the variable holds a new object. */
function endsFlight(call: ts.Node, variable: ts.Node): (step: Step) => boolean {
  const { kind, by } = destinationOf(call);
  const holders = kind === 'local' ? usesOf(by) : [];
  const isRebound = (node: ts.Node): boolean =>
    node === variable || variableOf(writeTargetOf(node) ?? call) === variable;
  return step =>
    (step.kind === 'run' && isRebound(step.node)) ||
    (suspends(step) && (kind !== 'local' || holders.some(use => contains(step.node, use))));
}
