import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Step } from '../flow/graph.js';
import { allSteps, findPath, isPrecededBy, at, suspends } from '../flow/paths.js';
import { finalDestinationOf, isWaitedFor } from '../flow/promise-flow.js';
import {
  asAssignment,
  asMethodCall,
  calleeNameOf,
  declaredNameOf,
  hostCallOf,
  invocationOf,
  isBinary,
  isLogicalAssignment,
  isNullish,
  methodNameOf,
  receiverOf,
  rootOf,
  unwrap,
  writeTargetOf,
} from '../syntax/expressions.js';
import {
  enclosingFunctions,
  holderOf,
  isAsync,
  isInlineFunction,
  isPrivateMember,
  runsInPlace,
} from '../syntax/functions.js';
import {
  accessesOf,
  constantValueOf,
  declarationOf,
  isExported,
  throughConstant,
  usesOf,
  variableOf,
} from '../syntax/scope.js';
import { isLoop } from '../syntax/statements.js';
import { ancestorsOf, containerOf, contains, ownNodesIn, syntaxFact } from '../syntax/tree.js';

/** Names a variable, field or entry within one file. `map.get(k)`, `map.has(k)` and `map.set(k, …)` share a place. */
export type Place = string;

const ENTRY_METHODS: ReadonlySet<string> = new Set(['get', 'has', 'set', 'delete', 'add']);

export const placeOf = syntaxFact((expression: ts.Node): Place | undefined => {
  const node = unwrap(expression);
  if (node.kind === SyntaxKind.ThisKeyword) return 'this';
  if (ts.isIdentifier(node)) return `${node.text}@${declarationOf(node)?.pos ?? ''}`;
  const entry = asMethodCall(node, ENTRY_METHODS);
  const owner = entry ? receiverOf(entry) : ts.isAccessExpression(node) ? node.expression : undefined;
  const key = entry ? entry.arguments[0] : ts.isElementAccessExpression(node) ? node.argumentExpression : undefined;
  const base = owner && placeOf(owner);
  if (base === undefined) return undefined;
  return key
    ? `${base}[${key.getText()}]`
    : ts.isPropertyAccessExpression(node)
      ? `${base}.${node.name.text}`
      : undefined;
});

export interface Write {
  readonly node: ts.Node;
  readonly target: ts.Node;
  readonly place: Place;
  /** Nothing for `++`, `delete` and the like. */
  readonly value: ts.Node | undefined;
}

const ENTRY_WRITES: ReadonlySet<string> = new Set(['set', 'delete', 'add']);

export function writeAt(node: ts.Node): Write | undefined {
  const entry = asMethodCall(node, ENTRY_WRITES);
  const target = entry ?? writeTargetOf(node);
  const place = target && placeOf(target);
  return target && place !== undefined
    ? {
        node,
        target,
        place,
        value: entry ? (methodNameOf(entry) === 'set' ? entry.arguments[1] : undefined) : asAssignment(node)?.right,
      }
    : undefined;
}

export function writesTo(place: Place): (step: Step) => boolean {
  return step => step.kind === 'run' && writeAt(step.node)?.place === place;
}

export const writesIn = syntaxFact((container: ts.Node): Write[] =>
  ([SyntaxKind.BinaryExpression, SyntaxKind.CallExpression] as const)
    .flatMap((kind): ts.Node[] => ownNodesIn(container, kind))
    .flatMap(node => writeAt(node) ?? []),
);

/** The branches of a function that test a place. A function that never reads the place needs no graph for that. */
export function testsOf(container: ts.Node, { node, target, place }: Write): Step[] {
  const isRead = isLogicalAssignment(node) || usesOfPlaceIn(container, target, place).some(use => !contains(node, use));
  return isRead ? allSteps(container).filter(step => testAt(step)?.place === place) : [];
}

/** The expressions in a function that name a place. */
export function usesOfPlaceIn(container: ts.Node, target: ts.Node, place: Place): ts.Node[] {
  const kinds = ts.isIdentifier(target)
    ? ([SyntaxKind.Identifier] as const)
    : ts.isPropertyAccessExpression(target)
      ? ([SyntaxKind.PropertyAccessExpression] as const)
      : ENTRY_KINDS;
  return kinds
    .flatMap((kind): ts.Node[] => ownNodesIn(container, kind))
    .filter(node => node !== target && (isBinary(node, SyntaxKind.InKeyword) || placeOf(node) === place));
}

const ENTRY_KINDS = [
  SyntaxKind.CallExpression,
  SyntaxKind.ElementAccessExpression,
  SyntaxKind.BinaryExpression,
] as const;

/** What a branch has learnt: that a place holds something, or that it is empty or false. */
export interface Test {
  readonly place: Place;
  readonly isSet: boolean;
  /** The read that was tested, which comes earlier than the branch if it went through a constant. */
  readonly read: ts.Node;
}

export function testAt(step: Step): Test | undefined {
  if (step.kind !== 'true' && step.kind !== 'false') return undefined;
  let subject = step.node;
  let isSet = step.kind === 'true';
  if (ts.isBinaryExpression(subject) && ts.isEqualityOperator(subject.operatorToken.kind)) {
    const isEmptyValue = (node: ts.Node): boolean => isNullish(node) || node.kind === SyntaxKind.FalseKeyword;
    const [tested, other] = isEmptyValue(subject.left) ? [subject.right, subject.left] : [subject.left, subject.right];
    if (!isEmptyValue(other) && other.kind !== SyntaxKind.TrueKeyword) return undefined;
    if (isBinary(subject, SyntaxKind.EqualsEqualsToken, SyntaxKind.EqualsEqualsEqualsToken) === isEmptyValue(other))
      isSet = !isSet;
    subject = tested;
  }
  const read = readBehind(subject);
  if (ts.isBinaryExpression(read) && isBinary(read, SyntaxKind.InKeyword) && placeOf(read.right))
    return { place: `${placeOf(read.right)}[${read.left.getText()}]`, isSet, read };
  const place = placeOf(read);
  return place === undefined ? undefined : { place, isSet, read };
}

/** `cache.get(key)` for a local that was initialised with it, even if the local is assigned again after the test. */
function readBehind(subject: ts.Node): ts.Node {
  const variable = variableOf(subject);
  const isLocal =
    variable !== undefined && ts.isVariableDeclaration(variable) && containerOf(variable) === containerOf(subject);
  const value = isLocal && variable.initializer ? unwrap(variable.initializer) : undefined;
  return value && placeOf(value) !== undefined && !asMethodCall(value, ENTRY_WRITES) ? value : unwrap(subject);
}

/** Whether two runs of the function around a reference could both get at what it names. */
export function isShared(reference: ts.Node): boolean {
  const root = rootOf(reference, true);
  const variable = variableOf(root);
  if (!variable) return root.kind === SyntaxKind.ThisKeyword || ts.isIdentifier(root);
  const home = containerOf(variable);
  if (home === containerOf(reference)) {
    const alias = root === unwrap(reference) ? undefined : constantValueOf(variable);
    return (
      alias !== undefined &&
      alias !== root &&
      (ts.isAccessExpression(alias) || alias.kind === SyntaxKind.ThisKeyword) &&
      isShared(alias)
    );
  }
  const between = enclosingFunctions(reference);
  const closures = ts.isSourceFile(home)
    ? between
    : between.slice(
        0,
        between.findIndex(fn => fn === home),
      );
  return closures.some(fn => mayOverlap(fn, home));
}

/** Whether a closure may be started again before its last run has finished. */
function mayOverlap(fn: ts.Node, home: ts.Node, depth = 0): boolean {
  const isRunInTurn = (call: ts.Node): boolean =>
    isWaitedFor(call) && containerOf(call) === home && !ancestorsOf(call, home).some(ts.isArrayLiteralExpression);
  if (isInlineFunction(fn)) {
    const own = invocationOf(fn);
    if (own) return !isWaitedFor(own) && ancestorsOf(own, home).some(isLoop);
    const host = hostCallOf(fn)?.call;
    // What a helper such as `retry` does with its callback is not known, but those that fan out say so in their name.
    if (host)
      return runsInPlace(fn)
        ? !ts.isNewExpression(host)
        : !isWaitedFor(host) || /map|each|all|parallel|concurrent/i.test(calleeNameOf(host) ?? '');
  }
  const declaration = isInlineFunction(fn) ? holderOf(fn) : fn;
  // The hooks that one async call hands out, or one that says so in its type, serve one piece of work, each in its turn.
  const handsOutHooks = (owner: ts.Node): boolean =>
    isAsync(owner) ||
    (ts.isFunctionLikeDeclaration(owner) && /^\w*(?:Listener|Hooks)\b/.test(owner.type?.getText() ?? ''));
  const isHook = (closure: ts.Node): boolean =>
    [home, ...(ts.isSourceFile(home) ? [] : enclosingFunctions(home))].some(handsOutHooks) &&
    ts.isObjectLiteralElementLike(holderOf(closure) ?? closure);
  if (isHook(fn)) return false;
  if (
    ts.isSourceFile(home) ||
    !declaration ||
    !(ts.isVariableDeclaration(declaration) || ts.isFunctionDeclaration(declaration))
  )
    return true;
  const isReachedInTurn = (caller: ts.Node): boolean =>
    isHook(caller) || (ts.isFunctionDeclaration(caller) && depth < 3 && !mayOverlap(caller, home, depth + 1));
  return !usesOf(declaration).every(use => {
    const call = invocationOf(use);
    return (
      call !== undefined &&
      (isRunInTurn(call) ||
        (isWaitedFor(call) &&
          containerOf(call) !== fn &&
          containerOf(call) !== home &&
          isReachedInTurn(containerOf(call))) ||
        (containerOf(call) === fn && isWaitedFor(call) && !ancestorsOf(call, fn).some(ts.isArrayLiteralExpression)))
    );
  });
}

/** The writes by which a function tests and then sets a shared place before its first await: it claims a busy flag. */
export const claimsIn = syntaxFact((container: ts.Node): Write[] => {
  return writesIn(container).filter(write => {
    if (isClearing(write) || (!write.value && !asMethodCall(write.node, 'add')) || !isShared(write.target))
      return false;
    const from = testsOf(container, write).filter(step => testAt(step)?.isSet === false);
    return from.length > 0 && findPath({ from, to: at(write.node), unless: suspends }) !== undefined;
  });
});

export function isClearing({ node, value }: Write): boolean {
  return value
    ? isNullish(value) || value.kind === SyntaxKind.FalseKeyword
    : ts.isDeleteExpression(node) || asMethodCall(node, 'delete') !== undefined;
}

const LOCK_CALLBACKS = /^(?:runExclusive|withLock|exclusive|synchronized|acquire|lock)$/;

/** A call that takes a lock, or runs its callback under one. */
export function isLockCall(node: ts.Node): boolean {
  const request = asMethodCall(node, 'request');
  return request
    ? throughConstant(receiverOf(request)).getText().endsWith('locks')
    : LOCK_CALLBACKS.test(calleeNameOf(node) ?? '');
}

export function asAcquire(node: ts.Node): ReturnType<typeof asMethodCall> {
  return asMethodCall(node, 'acquire');
}

/** Whether a lock or a busy flag keeps a second run away from a node. */
export function isExclusive(node: ts.Node): boolean {
  if (
    enclosingFunctions(node).some(fn => isLockCall(hostCallOf(fn)?.call ?? fn)) ||
    isStartedOnlyOnce(containerOf(node))
  )
    return true;
  const isClaim = at(
    ...claimsIn(containerOf(node))
      .map(claim => claim.node)
      .filter(claim => claim !== node),
  );
  return isPrecededBy(node, step => isClaim(step) || asAcquire(step.node) !== undefined);
}

/** A private function whose every caller stores its promise, as in `this.connecting ??= this.connect()`. */
function isStartedOnlyOnce(fn: ts.Node): boolean {
  const uses =
    ts.isFunctionDeclaration(fn) && !isExported(fn)
      ? usesOf(fn)
      : isPrivateMember(fn)
        ? accessesOf(fn.getSourceFile(), declaredNameOf(fn))
        : [];
  return (
    uses.length > 0 &&
    uses.every(use => {
      const call = invocationOf(use);
      return call !== undefined && finalDestinationOf(call).kind === 'stored';
    })
  );
}
