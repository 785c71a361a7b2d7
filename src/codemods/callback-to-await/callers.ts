import * as ts from 'typescript/ast';
import { fillsEveryParameter, mayAnswerAtOnce } from '../../analysis/callbacks/calling-back.js';
import { contractsOf } from '../../analysis/callbacks/contracts.js';
import { callTaking, errorFirstHandlerOf } from '../../analysis/callbacks/error-first.js';
import { isTestCall } from '../../analysis/callbacks/known-hosts.js';
import { isInTry, isLastAct, placeOf } from '../../analysis/callbacks/last-acts.js';
import { argumentWrappedBy, callbackArgumentOf, operationOf } from '../../analysis/callbacks/operations.js';
import { isMember, keyOf, referencesIn } from '../../analysis/references/references.js';
import {
  asPlainAssignment,
  calleeNameOf,
  isNullish,
  isWritten,
  quote,
  typeNodeOf,
} from '../../analysis/syntax/expressions.js';
import {
  functionName,
  type FunctionNode,
  holderOf,
  isInlineFunction,
  qualifiedName,
} from '../../analysis/syntax/functions.js';
import { isExported, isReassigned } from '../../analysis/syntax/scope.js';
import { containerOf, isJavaScript } from '../../analysis/syntax/tree.js';
import { functionOf } from '../../analysis/types/definitions.js';
import { allUsesOf } from '../../analysis/untyped/members.js';
import { PROMISIFY } from '../../knowledge/callback-apis.js';
import { DEPENDENCY_INJECTORS, OWN_MODULE_MOCK } from '../../knowledge/stubs.js';
import { ASSERTIONS, FAKE_TIMERS, THROW_ASSERTIONS } from '../../knowledge/testing.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { requireFollowable } from '../propagate/escapes.js';
import { familiesOf } from '../propagate/families.js';
import { declaresMember, isPropertyOfLiteral, requireNotPublic } from '../propagate/follow.js';
import { fileStubbing } from '../unblock/stubs.js';

/** All the code that relies on a function's taking a callback. */
export interface Callers {
  readonly calls: ts.CallExpression[];
  /** Calls of `promisify` on it. */
  readonly promisifications: ts.CallExpression[];
}

/** Follows a function through exports and constants. Any use of it that is not a plain call refuses it. */
export function callersOf(planner: Planner, fn: FunctionNode): Callers {
  const name = `\`${qualifiedName(fn)}\``;
  const holder = isInlineFunction(fn) ? holderOf(fn) : fn;
  if (!holder) throw new Refusal(fn, `${name} is passed on as a value, so its callers cannot be followed`);

  const callers: Callers = { calls: [], promisifications: [] };
  const holders = new Set(ts.isFunctionExpression(fn) && fn.name ? [holder, fn] : [holder]);
  const seen = new Set<ts.Node>();
  for (const declaration of holders) {
    requireFreeToChange(planner, declaration, name);
    for (const use of allUsesOf(planner.codebase, declaration)) {
      if (seen.has(use) || isAssigned(planner, use, fn)) continue;
      seen.add(use);
      const next = holderFedBy(use);
      if (next) holders.add(next);
      else if (ts.isExportSpecifier(use.parent)) requireNoMock(planner, fn);
      else addCaller(planner, callers, use, fn);
    }
  }
  if ([...holders].some(isSeenFromOutside)) requireNoMock(planner, fn);
  if (callers.calls.length + callers.promisifications.length > 0 || planner.options.allowPublicApi) return callers;
  const advice = 'If no framework or other project calls it, run again with --allow-public-api.';
  throw new Refusal(fn, `nothing here calls ${name}, so something else may, with a callback`, advice);
}

function requireFreeToChange(planner: Planner, declaration: ts.Node, name: string): void {
  const facts = planner.factsAt(declaration);
  requireNotPublic(planner, declaration);
  requireFollowable(planner, facts, declaration);
  const isTypedVariable = !ts.isFunctionLikeDeclaration(declaration) && typeNodeOf(declaration) !== undefined;
  if (
    (isTypedVariable && !isJavaScript(declaration)) ||
    (isMember(declaration) && hasRelatives(planner, declaration))
  ) {
    throw new Refusal(declaration, `${name} shares its signature with a type, an interface or another class`);
  }
}

function isSeenFromOutside(holder: ts.Node): boolean {
  return isMember(holder) || isExported(holder) || ts.isExportAssignment(holder) || declaresMember(holder);
}

/** A stand-in would go on taking a callback, and a test with a fake clock expects its answer within the tick. */
function requireNoMock({ codebase }: Planner, fn: FunctionNode): void {
  const name = functionName(fn) ?? 'default';
  const mocks = (file: string): boolean =>
    [DEPENDENCY_INJECTORS, OWN_MODULE_MOCK, FAKE_TIMERS].some(pattern => pattern.test(codebase.textOf(file)));
  const test = fileStubbing(codebase, name, fn) ?? referencesIn(codebase).filesMentioning(name).find(mocks);
  if (test === undefined) return;
  const reason = `${codebase.workspace.display(test)} may stub \`${name}\`, its module or the clock`;
  throw new Refusal(fn, reason, 'Convert the function and that test together, by hand.');
}

function hasRelatives(planner: Planner, member: ts.Node): boolean {
  const contracts = contractsOf(planner.factsAt(member), member);
  if (contracts.some(({ declarations }) => declarations.every(each => each.resolve() !== member))) return true;
  const { implementations, structuralContracts } = familiesOf(planner, member);
  const overrides = implementations.get(keyOf(member))?.some(other => other !== member) ?? false;
  return overrides || structuralContracts.has(keyOf(member));
}

/** Whether a use is the `exports.load` of `exports.load = load`, which is followed from its right side. */
function isAssigned(planner: Planner, use: ts.Node, fn: FunctionNode): boolean {
  const assignment = asPlainAssignment(use.parent);
  return assignment?.left === use && functionOf(planner.factsAt(use), assignment.right) === fn;
}

/** The declaration under which a use makes the function known too. */
function holderFedBy(use: ts.Node): ts.Node | undefined {
  if (ts.isBindingElement(use)) return use;
  const { parent } = use;
  if (isWritten(use)) return undefined;
  if (ts.isVariableDeclaration(parent))
    return ts.isIdentifier(parent.name) && !isReassigned(parent) ? parent : undefined;
  return ts.isExportAssignment(parent) || isPropertyOfLiteral(parent) || declaresMember(parent) ? parent : undefined;
}

function addCaller(planner: Planner, callers: Callers, use: ts.Node, fn: FunctionNode): void {
  const name = `\`${qualifiedName(fn)}\``;
  const call = use.parent;
  if (ts.isCallExpression(call) && argumentWrappedBy(call, PROMISIFY) === use) {
    callers.promisifications.push(call);
    return;
  }
  if (!ts.isCallExpression(call) || call.expression !== use) {
    throw new Refusal(use, `${name} escapes as a value to code that may give it a callback`);
  }
  const operation = operationOf(planner.factsAt(call), call);
  if (operation.kind !== 'project' || operation.fn !== fn) {
    throw new Refusal(call, `${quote(call)} may call another function than ${name}`);
  }
  const callback = call.arguments.at(-1);
  if (!fillsEveryParameter(call, fn) || !callback || isNullish(callback)) {
    throw new Refusal(call, `this call of ${name} leaves out the callback or another argument`);
  }
  if (!placeOf(call) || ts.isOptionalChain(call)) {
    throw new Refusal(call, `this call of ${name} is optional, or is part of a larger expression`);
  }
  if (isInTry(call) || isUnderAssertion(call)) {
    throw new Refusal(call, `this caller catches what ${name} throws at once, which would become a rejection`);
  }
  callers.calls.push(call);
}

/** As in `assert.throws(() => call)` and `expect(() => call)`. */
function isUnderAssertion(call: ts.Node): boolean {
  const host = callTaking(containerOf(call));
  const name = (host && calleeNameOf(host)) ?? '';
  return THROW_ASSERTIONS.has(name) || ASSERTIONS.has(name);
}

/** Whether the program has nothing left to do in this turn of the event loop, once a call has returned. */
export function endsTheTurn(planner: Planner, call: ts.Node): boolean {
  const place = placeOf(call);
  if (!place || !isLastAct(place)) return false;
  const container = containerOf(call);
  if (ts.isSourceFile(container)) return isEntryScript(planner, container);
  const host = callTaking(container);
  if (!host) return false;
  const facts = planner.factsAt(host);
  if (isTestCall(facts, host)) return true;
  const operation = operationOf(facts, host);
  if (callbackArgumentOf(host, operation) !== container) return false;
  if (operation.kind === 'unknown' && !errorFirstHandlerOf(host)) return false;
  return !mayAnswerAtOnce(planner.codebase, operation) || endsTheTurn(planner, host);
}

/** A module that exports nothing and that no import names. */
function isEntryScript({ codebase }: Planner, file: ts.SourceFile): boolean {
  return !/\bexports?\b/.test(file.text) && referencesIn(codebase).importsOf(file).length === 0;
}
