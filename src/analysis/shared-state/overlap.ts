import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { FAN_OUT_NAME, HOOKS_TYPE_NAME } from '../../knowledge/conventions.js';
import { addTo, closureOf } from '../../support/collections.js';
import { milestoneAfter } from '../flow/followers.js';
import { isWaitedFor } from '../flow/promise-flow.js';
import { calleeNameOf, hostCallOf, type Invocation, invocationOf, rootOf, unwrap } from '../syntax/expressions.js';
import {
  enclosingFunctions,
  FUNCTION_KINDS,
  holderOf,
  isAsync,
  isFunction,
  isInlineFunction,
  runsInPlace,
} from '../syntax/functions.js';
import { constantValueOf, isExported, usesOf, variableOf } from '../syntax/scope.js';
import { isLoop } from '../syntax/statements.js';
import { ancestorsOf, containerOf, contains, nodesIn, ownAncestorsOf, syntaxFact } from '../syntax/tree.js';

// A variable's *home* is the function or file that declares it. Its closures share it, but that does no harm while they
// run in turn. A closure runs in turn if all who start it wait for it, and run in turn themselves.

/** Whether two runs of the function around a reference could both get at what it names. */
export function isShared(reference: ts.Node): boolean {
  const root = rootOf(reference, true);
  const variable = variableOf(root);
  if (!variable) return root.kind === SyntaxKind.ThisKeyword || ts.isIdentifier(root);
  const home = containerOf(variable);
  if (home !== containerOf(reference)) return closuresAround(reference, home).some(fn => !closuresInTurn(home).has(fn));
  const isVariableItself = root === unwrap(reference);
  return !isVariableItself && isAliasOfShared(variable);
}

/** `const state = this.state`: the variable belongs to one run, but the object does not. */
const isAliasOfShared = syntaxFact((variable: ts.Node): boolean => {
  const value = constantValueOf(variable);
  if (!value || !(ts.isAccessExpression(value) || value.kind === SyntaxKind.ThisKeyword)) return false;
  // Aliases of each other fail when they run, and would be followed here for ever.
  const source = variableOf(rootOf(value, true));
  const isCircular = source && source.pos >= variable.pos && containerOf(source) === containerOf(variable);
  return !isCircular && isShared(value);
});

function closuresAround(node: ts.Node, home: ts.Node): ts.Node[] {
  const functions: ts.Node[] = enclosingFunctions(node);
  return ts.isSourceFile(home) ? functions : functions.slice(0, functions.indexOf(home));
}

/** The closures within a function or file that are never started again before their last run has finished. */
const closuresInTurn = syntaxFact((home: ts.Node): ReadonlySet<ts.Node> => {
  const waitedFor = new Set<ts.Node>();
  const startedBy = new Map<ts.Node, ts.Node[]>();
  for (const closure of FUNCTION_KINDS.flatMap((kind): ts.Node[] => nodesIn(home, kind))) {
    const starters = closure === home ? undefined : waitingStartersOf(closure, home);
    if (!starters) continue;
    waitedFor.add(closure);
    for (const starter of starters) addTo(startedBy, starter, closure);
  }
  const overlappingStarters = [...startedBy.keys()].filter(starter => !waitedFor.has(starter));
  const overlapping = closureOf(overlappingStarters, starter => startedBy.get(starter) ?? []);
  return new Set([...waitedFor].filter(closure => !overlapping.has(closure)));
});

/** The other closures that start this one. Nothing at all if anybody may start it and not wait. */
function waitingStartersOf(closure: ts.Node, home: ts.Node): ts.Node[] | undefined {
  if (isInlineFunction(closure)) {
    const call = invocationOf(closure);
    if (call) return isRepeatedUnawaited(call, home) ? undefined : [];
    const host = hostCallOf(closure)?.call;
    if (host) return waitsForCallback(host, closure) ? [] : undefined;
  }
  const declaration = (isInlineFunction(closure) && holderOf(closure)) || closure;
  if (ts.isObjectLiteralElementLike(declaration)) return servesOnePieceOfWork(home) ? [] : undefined;
  if (!isLocalName(declaration)) return undefined;
  if (onlySchedulesItself(closure, declaration)) return [];
  if (ts.isSourceFile(home)) return undefined;
  const uses = usesOf(declaration);
  if (isStartedOnce(uses, home)) return [];
  return uses.every(isCalledAndWaitedFor) ? uses.flatMap(use => closuresAround(use, home)) : undefined;
}

function isStartedOnce([only, another]: readonly ts.Node[], home: ts.Node): boolean {
  if (!only || another || !invocationOf(only) || containerOf(only) !== home) return false;
  return !ancestorsOf(only, home).some(isLoop);
}

/** A poller: it is started in one place, and each run ends by setting a timer for the next. */
function onlySchedulesItself(closure: ts.Node, declaration: ts.Node): boolean {
  if (isExported(declaration)) return false;
  const uses = usesOf(declaration);
  const own = uses.filter(use => contains(closure, use));
  return own.length > 0 && uses.length === own.length + 1 && own.every(isScheduledLast);
}

function isScheduledLast(use: ts.Node): boolean {
  const timer = hostCallOf(use)?.call;
  return timer !== undefined && calleeNameOf(timer) === 'setTimeout' && !milestoneAfter(timer);
}

function isLocalName(declaration: ts.Node): boolean {
  return ts.isVariableDeclaration(declaration) || ts.isFunctionDeclaration(declaration);
}

function isRepeatedUnawaited(call: ts.Node, home: ts.Node): boolean {
  return !isWaitedFor(call) && ancestorsOf(call, home).some(isLoop);
}

/** The calls in a list, as `Promise.all` takes it, are all started before any is waited for. */
function isCalledAndWaitedFor(use: ts.Node): boolean {
  const call = invocationOf(use);
  return call !== undefined && isWaitedFor(call) && !ownAncestorsOf(call).some(ts.isArrayLiteralExpression);
}

function waitsForCallback(host: Invocation, callback: ts.Node): boolean {
  // An executor runs once, but an array's method goes on to the next element at once.
  if (runsInPlace(callback)) return ts.isNewExpression(host);
  // What a helper such as `retry` does with its callback is not known, but those that fan out say so in their name.
  return isWaitedFor(host) && !FAN_OUT_NAME.test(calleeNameOf(host) ?? '');
}

/** The methods that an async call hands out, or one that says so in its type, are hooks: each is called in its turn. */
function servesOnePieceOfWork(home: ts.Node): boolean {
  if (ts.isSourceFile(home)) return false;
  return [home, ...enclosingFunctions(home)].some(owner => isAsync(owner) || returnsHooks(owner));
}

function returnsHooks(owner: ts.Node): boolean {
  return isFunction(owner) && HOOKS_TYPE_NAME.test(owner.type?.getText() ?? '');
}
