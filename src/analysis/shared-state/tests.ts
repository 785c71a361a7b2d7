import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { ENTRY_WRITES } from '../../knowledge/collections.js';
import { addTo } from '../../support/collections.js';
import type { Step } from '../flow/graph.js';
import { allSteps, isBranch } from '../flow/paths.js';
import { asMethodCall, isBinary, isLogicalAssignment, unwrap } from '../syntax/expressions.js';
import { variableOf } from '../syntax/scope.js';
import { containerOf, contains, syntaxFact } from '../syntax/tree.js';
import { isEmptyValue, mentionsOfPlaceIn, type Place, placeOf, placeReadBy, type Write } from './places.js';

/** What a branch has learnt: that a place holds something, or that it is empty or false. */
export interface Test {
  readonly place: Place;
  readonly isSet: boolean;
  /** The read that was tested, which comes earlier than the branch if it went through a constant. */
  readonly read: ts.Node;
}

export function testAt(step: Step): Test | undefined {
  const test = isBranch(step) ? testMadeBy(step.node) : undefined;
  if (!test || step.kind === 'true') return test;
  return { ...test, isSet: !test.isSet };
}

/** What is learnt when a condition holds. */
const testMadeBy = syntaxFact((condition: ts.Node): Test | undefined => {
  const isComparison = ts.isBinaryExpression(condition) && ts.isEqualityOperator(condition.operatorToken.kind);
  return isComparison ? testByComparing(condition) : testOfSubject(condition, true);
});

function testByComparing(comparison: ts.BinaryExpression): Test | undefined {
  const { left, right } = comparison;
  const [subject, other] = isEmptyValue(left) ? [right, left] : [left, right];
  const isEqual = isBinary(comparison, SyntaxKind.EqualsEqualsToken, SyntaxKind.EqualsEqualsEqualsToken);
  if (isEmptyValue(other)) return testOfSubject(subject, !isEqual);
  return other.kind === SyntaxKind.TrueKeyword ? testOfSubject(subject, isEqual) : undefined;
}

function testOfSubject(subject: ts.Node, isSet: boolean): Test | undefined {
  const read = readCopiedTo(subject) ?? unwrap(subject);
  const place = placeReadBy(read);
  return place === undefined ? undefined : { place, isSet, read };
}

/** `cache.get(key)` for a local that was initialised with it, even if the local is assigned again after the test. */
function readCopiedTo(subject: ts.Node): ts.Node | undefined {
  const variable = variableOf(subject);
  if (!variable || !ts.isVariableDeclaration(variable) || !variable.initializer) return undefined;
  if (containerOf(variable) !== containerOf(subject)) return undefined;
  const value = unwrap(variable.initializer);
  return placeOf(value) === undefined || asMethodCall(value, ENTRY_WRITES) ? undefined : value;
}

/** The branches of a function that test the place of a write. */
export function testsOf(container: ts.Node, write: Write): readonly Step[] {
  return isReadApartFrom(container, write) ? branchesThatTest(container, write.place) : [];
}

/** A place that is only read for its own new value, as in `x = x ? x : y`, is being updated and not checked. */
export function isReadApartFrom(container: ts.Node, { node, target, place }: Write): boolean {
  if (isLogicalAssignment(node)) return true;
  return mentionsOfPlaceIn(container, target, place).some(mention => !contains(node, mention));
}

export function branchesThatTest(container: ts.Node, place: Place): readonly Step[] {
  return branchesByPlace(container).get(place) ?? [];
}

const branchesByPlace = syntaxFact((container: ts.Node): ReadonlyMap<Place, readonly Step[]> => {
  const branches = new Map<Place, Step[]>();
  for (const step of allSteps(container)) {
    const test = testAt(step);
    if (test) addTo(branches, test.place, step);
  }
  return branches;
});
