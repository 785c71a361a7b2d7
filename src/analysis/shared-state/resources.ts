import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { LOOK_UP_METHODS, STORING_METHODS } from '../../knowledge/collections.js';
import { MAKING_NAME } from '../../knowledge/conventions.js';
import { OPENING_METHODS } from '../../knowledge/emitters.js';
import {
  ABANDONING_METHODS,
  AMBIGUOUS_CLOSING_METHOD,
  CLOSING_METHODS,
  CONNECTION_NAME,
  DELETING_METHOD,
  LOOK_UP_NAME,
} from '../../knowledge/resources.js';
import { groupBy } from '../../support/collections.js';
import type { Step } from '../flow/graph.js';
import { at, exits, findPath, isBranch, stepsAt } from '../flow/paths.js';
import { destinationOf, finalDestinationOf, isAwaitedOrReturned, pipelineOf } from '../flow/promise-flow.js';
import { either } from '../flow/searches.js';
import { type Holding, seesTo } from '../flow/skipped-releases.js';
import { isInCleanUp } from '../signals/clean-up.js';
import {
  alternativesOf,
  asMethodCall,
  asPlainAssignment,
  calleeNameOf,
  declaredNameOf,
  hostCallOf,
  isMethodCall,
  isNullish,
  isWritten,
  type MethodCall,
  methodCallOn,
  methodNameOf,
  receiverOf,
  unwrap,
  withWrappers,
} from '../syntax/expressions.js';
import { runningContainerOf } from '../syntax/functions.js';
import { usesOf, variableOf } from '../syntax/scope.js';
import { isUsing } from '../syntax/statements.js';
import { containerOf, contains, ownAncestorsOf, ownNodesIn, syntaxFact } from '../syntax/tree.js';
import { asAcquire } from './locks.js';
import { placeOf } from './places.js';
import { testAt } from './tests.js';

/** A connection, session or handle that a function makes, keeps in a variable and closes: so it is the owner. */
export interface Resource extends Holding {
  readonly variable: ts.VariableDeclaration;
  /** The call that makes it. */
  readonly maker: ts.Node;
  readonly releases: readonly MethodCall[];
}

export function resourcesOf(fn: ts.Node): Resource[] {
  return [...closingsIn(fn)].flatMap(([variable, releases]) => {
    if (!variable || !ts.isVariableDeclaration(variable) || containerOf(variable) !== fn) return [];
    const taken = takingOf(variable);
    const maker = taken && makerOf(taken);
    if (!taken || !maker || !isOwnedBy(fn, variable, maker, releases)) return [];
    const isOver = either(seesTo(releases, taken), leavesHands(variable));
    return [{ variable, maker, taken, releases, isOver, isExcused: opensOrCloses }];
  });
}

const closingsIn = syntaxFact((fn: ts.Node): ReadonlyMap<ts.Node | undefined, MethodCall[]> => {
  const closings = ownNodesIn(fn, SyntaxKind.CallExpression).flatMap(call => asMethodCall(call, CLOSING_METHODS) ?? []);
  return groupBy(closings.filter(isCommand), call => variableOf(receiverOf(call)));
});

/** As against a question, such as `os.release()`. */
function isCommand(call: ts.Node): boolean {
  const { kind, by } = finalDestinationOf(call);
  return kind === 'awaited' ? isCommand(by) : kind === 'dropped' || kind === 'voided' || kind === 'returned';
}

/** The declaration or assignment that fills a variable, if there is just one. */
function takingOf(variable: ts.VariableDeclaration): ts.Node | undefined {
  if (isUsing(variable.parent.parent)) return undefined;
  const assignments = usesOf(variable)
    .filter(isWritten)
    .map(use => withWrappers(use).parent);
  const [only, another] = [variable, ...assignments].filter(taking => valueTakenBy(taking));
  return only && !another && containerOf(only) === containerOf(variable) ? only : undefined;
}

function valueTakenBy(taking: ts.Node): ts.Node | undefined {
  const value = ts.isVariableDeclaration(taking) ? taking.initializer : asPlainAssignment(taking)?.right;
  return value && !isNullish(value) ? value : undefined;
}

function makerOf(taking: ts.Node): ts.Node | undefined {
  return alternativesOf(valueTakenBy(taking) ?? taking)
    .map(withoutAwait)
    .find(makesSomething);
}

/** A stream is destroyed at once. What has to be waited for is a pool, or the record of a database. */
function isDeletion(release: MethodCall): boolean {
  return methodNameOf(release) === DELETING_METHOD && isAwaitedOrReturned(release);
}

function isNamedAsMaking(maker: ts.Node): boolean {
  return ts.isNewExpression(maker) || !isMethodCall(maker) || MAKING_NAME.test(methodNameOf(maker));
}

function isOwnedBy(fn: ts.Node, variable: ts.Node, maker: ts.Node, releases: readonly MethodCall[]): boolean {
  if (isClosedWithItsParent(fn, maker) || isClosedByCallback(fn, variable)) return false;
  if (releases.every(isDeletion) && !isNamedAsMaking(maker)) return false;
  if (releases.some(release => methodNameOf(release) !== AMBIGUOUS_CLOSING_METHOD)) return true;
  return CONNECTION_NAME.test(`${declaredNameOf(variable)} ${calleeNameOf(maker)}`);
}

function withoutAwait(node: ts.Node): ts.Node {
  return ts.isAwaitExpression(node) ? unwrap(node.expression) : node;
}

/** What `acquire` gives is the handle of a lock, and is judged as that. */
function makesSomething(node: ts.Node): boolean {
  if (!ts.isCallOrNewExpression(node) || asAcquire(node) || asMethodCall(node, LOOK_UP_METHODS)) return false;
  return !LOOK_UP_NAME.test(calleeNameOf(node) ?? '');
}

/** A page goes with its browser, and a channel with its connection. */
function isClosedWithItsParent(fn: ts.Node, maker: ts.Node): boolean {
  const parent = isMethodCall(maker) ? variableOf(receiverOf(maker)) : undefined;
  return parent !== undefined && closingsIn(fn).has(parent);
}

function isClosedByCallback(fn: ts.Node, variable: ts.Node): boolean {
  return usesOf(variable).some(use => containerOf(use) !== fn && isGivenUp(use));
}

function isGivenUp(use: ts.Node): boolean {
  const call = methodCallOn(use);
  return call !== undefined && [CLOSING_METHODS, ABANDONING_METHODS].some(names => names.has(methodNameOf(call)));
}

/** The steps at which a resource goes to another owner, is given up, or turns out not to be there. */
function leavesHands(variable: ts.VariableDeclaration): (step: Step) => boolean {
  const uses = usesOf(variable);
  const place = uses[0] && placeOf(uses[0]);
  const isMissing = (step: Step): boolean => {
    const test = testAt(step);
    return test !== undefined && test.place === place && !test.isSet;
  };
  const abandoned = uses.filter(use => asMethodCall(methodCallOn(use) ?? use, ABANDONING_METHODS));
  return either(at(...abandoned, ...uses.filter(isHandedOver)), isMissing);
}

function isHandedOver(use: ts.Node): boolean {
  if (isWritten(use) || ts.isAccessExpression(withWrappers(use).parent)) return false;
  const call = hostCallOf(use)?.call;
  if (!call) return destinationOf(use).kind !== 'tested' && !isLentInLiteral(use);
  return asMethodCall(call, STORING_METHODS) !== undefined || isInCleanUp(use, containerOf(use)) || !isAwaited(call);
}

/** `await save(row, { session })`. */
function isLentInLiteral(use: ts.Node): boolean {
  const literal = use.parent.parent;
  const call = ts.isObjectLiteralExpression(literal) ? hostCallOf(literal)?.call : undefined;
  return call !== undefined && isAwaited(call);
}

function isAwaited(call: ts.Node): boolean {
  return isAwaitedOrReturned(call) && ownAncestorsOf(call).some(ts.isAwaitExpression);
}

/** What has failed to open needs no closing, and little can be done about a failure to close. */
function opensOrCloses({ node }: Step): boolean {
  if (!ts.isAwaitExpression(node)) return false;
  const { head } = pipelineOf(node.expression);
  return asMethodCall(head, OPENING_METHODS) !== undefined || asMethodCall(head, CLOSING_METHODS) !== undefined;
}

/** A `return` that leaves a resource behind, with nothing that could still be using it. */
export function returnThatSkipsRelease({ variable, taken, isOver }: Resource): ts.Node | undefined {
  const uses = usesOf(variable);
  if (uses.some(use => runningContainerOf(use) !== containerOf(variable))) return undefined;
  // `if (line.closed) return` and `return line.stream()`.
  const members = uses.filter(use => ts.isAccessExpression(withWrappers(use).parent));
  const concernsIt = (step: Step): boolean =>
    (isBranch(step) || ts.isReturnStatement(step.node)) && members.some(use => contains(step.node, use));
  const returns = (step: Step): boolean => ts.isReturnStatement(step.node);
  return findPath({ from: stepsAt(taken), via: returns, to: exits, unless: either(isOver, concernsIt) })?.via?.node;
}
