import * as ts from 'typescript/ast';
import type { Signature, Type } from 'typescript/sync';
import {
  LIFECYCLE_HOOKS,
  LISTENER_METHODS,
  LISTENER_REMOVALS,
  PROMISE_METHODS,
  TEST_CALLS,
  TIMERS,
} from '../../knowledge/platform.js';
import { installedMajor, installedPackage } from '../../workspace/projects/packages.js';
import { folderOf } from '../../support/paths.js';
import { type Facts, fact } from '../facts.js';
import { awaitedMembersOf, awaitsCallback, hastyCallOf } from './callback-use.js';
import { executorOf } from '../summaries/rejection.js';
import {
  argumentsOf,
  asMethodCall,
  asPlainAssignment,
  calleeNameOf,
  calleeOf,
  declaredNameOf,
  hostCallOf,
  type Invocation,
  lastNameOf,
  rootOf,
  stringValueOf,
  withWrappers,
} from '../syntax/expressions.js';
import { isFunction } from '../syntax/functions.js';
import { globalNameOf, staticMethodOf } from '../syntax/scope.js';
import { ancestorsOf, fileOf, nodesIn } from '../syntax/tree.js';
import { apiOf, declarationOfSignature, parameterFor } from '../types/definitions.js';
import { callIs } from '../types/library-table.js';
import { isPlatformOrigin, packageOfFile } from '../types/origins.js';
import { includesPromise } from '../types/promise-types.js';
import { isOpaque, isVoid, parameterTypesOf, propertyTypeOf, returnTypesOf, signaturesOf } from '../types/types.js';

export type SlotKind =
  /** Its owner waits for a promise, or its type allows one. */
  | 'waits'
  /** Its type does not say so, but its visible owner does something with the result that suits a promise. */
  | 'handles'
  /** A `void` slot whose owner carries on as if the function had finished. */
  | 'void'
  /** A `() => T` slot whose visible owner does the same. */
  | 'generic'
  /** A library needs the function to be synchronous. */
  | 'sync-only'
  /** A commander action in a program that is started with `parse`. */
  | 'command'
  /** Nobody waits, by design. */
  | 'event'
  | 'express-4'
  | 'unknown';

/** The place that a function is put into: a parameter, property, variable or result. */
export interface Slot {
  readonly kind: SlotKind;
  /** The name of the callee, property or variable; empty for a result. */
  readonly name: string;
  /** The function type that declares the slot, if it is the project's own. */
  readonly declaration?: ts.SignatureDeclaration | undefined;
  /** Where the owner calls the function and does not wait. */
  readonly hastyCall?: ts.Node | undefined;
}

export function isEventName(name: string): boolean {
  return /^on(?:[A-Z]|(?!ce|ly|e|line|board|to)[a-z]+$|error$|end$)/.test(name) || LIFECYCLE_HOOKS.has(name);
}

/** `value` is a function, a reference to one, or a method of an object literal. */
export const slotOf = fact((facts, value: ts.Node): Slot => {
  const host = ts.isMethodDeclaration(value) ? undefined : hostCallOf(value);
  const name = (host ? calleeNameOf(host.call) : holderNameOf(value)) ?? '';
  const special = host && specialKindOf(facts, host.call, host.index, name);
  if (special) return { kind: special, name };

  const signatures = slotSignaturesOf(facts, value);
  const declaration = signatures
    .flatMap(signature => declarationOfSignature(facts, signature) ?? [])
    .find(each => each !== value && !(isFunction(each) && each.body));
  if (signatures.some(signature => isExpressHandler(facts, signature)))
    return { kind: expressKindOf(facts, value, host?.call), name };

  const parameter = host && parameterFor(facts, host.call, host.index);
  const hastyCall = parameter && hastyCallOf(facts, parameter);
  const returned = signatures.map(signature => facts.returnTypeOf(signature));
  if (hastyCall && isResultOpen(facts, parameter)) return { kind: 'generic', name, declaration, hastyCall };
  if (returned.some(type => includesPromise(facts, type)) || (host && anOverloadWaits(facts, host.call, host.index)))
    return { kind: 'waits', name };
  if (parameter && awaitsCallback(facts, parameter)) return { kind: 'handles', name, declaration };

  const isPlatform =
    signatures.length > 0 &&
    signatures.every(({ declaration: handle }) => handle && isPlatformOrigin(`${packageOfFile(facts, handle.path)}#`));
  const dropsResult =
    returned.length > 0 &&
    returned.every(
      type =>
        isVoid(facts, type) || (isPlatform && isOpaque(type) && (isEventName(name) || LISTENER_METHODS.has(name))),
    );
  if (!dropsResult) return { kind: 'unknown', name };
  if (declaration && !host && awaitedMembersOf(declaration.getSourceFile()).has(name))
    return { kind: 'handles', name, declaration };
  if (isEventSlot(facts, value, name, host?.call, isPlatform, signatures)) return { kind: 'event', name, declaration };
  return { kind: returned.every(type => isVoid(facts, type)) ? 'void' : 'unknown', name, declaration, hastyCall };
});

/** Calls whose treatment of a callback does not show in its type. */
function specialKindOf(facts: Facts, call: Invocation, index: number, name: string): SlotKind | undefined {
  if (executorOf(call) || LISTENER_REMOVALS.has(name)) return 'unknown';
  if (asMethodCall(call, PROMISE_METHODS) && includesPromise(facts, facts.typeOf(call))) return 'waits';
  if (TIMERS.has(globalNameOf(calleeOf(call)) ?? '') || staticMethodOf(call, 'process') === 'nextTick')
    return index === 0 ? 'event' : 'unknown';
  if (callIs(facts, call, 'sync-callback')) return 'sync-only';
  if (callIs(facts, call, 'awaits-callback') || isTestCall(facts, call)) return 'waits';
  if (callIs(facts, call, 'event-slot')) return 'event';
  if (name === 'action' && apiOf(facts, call) === 'commander#Command.action')
    return isParsedSynchronously(facts, call) ? 'command' : 'waits';
  return undefined;
}

/** Every test runner waits for a test or hook, with or without typings. Not all wait for `describe`. */
export function isTestCall(facts: Facts, call: ts.Node): boolean {
  const callee = calleeOf(call);
  const root = callee && rootOf(callee, true);
  const name = lastNameOf(root && (calleeOf(root) ?? root)) ?? '';
  return TEST_CALLS.has(name) && name !== 'describe' && name !== 'suite' && facts.codebase.isTestFile(fileOf(call));
}

function isParsedSynchronously(facts: Facts, action: ts.Node): boolean {
  const calls = nodesIn(action.getSourceFile(), ts.SyntaxKind.CallExpression);
  return (
    !calls.some(call => asMethodCall(call, 'parseAsync')) &&
    calls.some(call => asMethodCall(call, 'parse') && apiOf(facts, call) === 'commander#Command.parse')
  );
}

/** The signatures that the place of a value expects. */
export function slotSignaturesOf(facts: Facts, value: ts.Node): readonly Signature[] {
  const member = ts.isMethodDeclaration(value)
    ? value
    : ts.isShorthandPropertyAssignment(value.parent)
      ? value.parent
      : undefined;
  if (!member) return signaturesIn(facts, facts.contextualTypeOf(withWrappers(value)));
  const owner = ts.isObjectLiteralExpression(member.parent) ? facts.contextualTypeOf(member.parent) : undefined;
  return signaturesIn(facts, owner && propertyTypeOf(facts, owner, declaredNameOf(member) ?? ''));
}

function signaturesIn(facts: Facts, type: Type | undefined): readonly Signature[] {
  return type ? signaturesOf(facts, type) : [];
}

function holderNameOf(value: ts.Node): string | undefined {
  if (ts.isMethodDeclaration(value)) return declaredNameOf(value);
  const { parent } = withWrappers(value);
  const assignment = asPlainAssignment(parent);
  if (assignment) return lastNameOf(assignment.left);
  return ts.isReturnStatement(parent) || ts.isArrowFunction(parent)
    ? undefined
    : declaredNameOf(ts.isJsxExpression(parent) ? parent.parent : parent);
}

/** Whether a callback parameter leaves its result open: `() => T`, `() => unknown`, or no type at all. */
function isResultOpen(facts: Facts, parameter: ts.ParameterDeclaration): boolean {
  const type = facts.typeOf(parameter);
  const returned = returnTypesOf(facts, type);
  return isOpaque(type) || (returned.length > 0 && returned.every(isOpaque));
}

function anOverloadWaits(facts: Facts, call: Invocation, index: number): boolean {
  const callee = calleeOf(call);
  const overloads = callee && ts.isCallExpression(call) ? signaturesOf(facts, facts.typeOf(callee)) : [];
  const event = index > 0 ? stringValueOf(argumentsOf(call)[0]) : undefined;
  return (
    overloads.length > 1 &&
    overloads.some(overload => {
      const types = parameterTypesOf(facts, overload);
      const [first] = types;
      const slot = types[index];
      const isOtherEvent = event !== undefined && first?.isStringLiteralType() && first.value !== event;
      return (
        slot &&
        !isOtherEvent &&
        types.length >= argumentsOf(call).length &&
        returnTypesOf(facts, slot).some(type => includesPromise(facts, type))
      );
    })
  );
}

function isEventSlot(
  facts: Facts,
  value: ts.Node,
  name: string,
  call: Invocation | undefined,
  isPlatform: boolean,
  signatures: readonly Signature[],
): boolean {
  if (LISTENER_METHODS.has(name) || isEventName(name) || /^(?:add\w*Listener|subscribe\w+)$/.test(name)) return true;
  // Apart from forEach and what only stores a value, the platform calls back later, when the caller has long moved on.
  if (call)
    return (
      !/^(?:forEach|push|unshift|splice|add|set)$/.test(name) &&
      (isPlatformOrigin(apiOf(facts, call)) ||
        isEventName(declaredNameOf(parameterFor(facts, call, hostCallOf(value)?.index ?? 0) ?? call) ?? '') ||
        signatures.some(signature => takesCompletionCallback(facts, signature)))
    );
  const literal = ancestorsOf(value).slice(0, 2).find(ts.isObjectLiteralExpression);
  const isObserver =
    literal !== undefined && LISTENER_METHODS.has(calleeNameOf(hostCallOf(literal)?.call ?? literal) ?? '');
  return (
    isPlatform ||
    isObserver ||
    ts.isJsxExpression(withWrappers(value).parent) ||
    signatures.some(signature => takesCompletionCallback(facts, signature))
  );
}

/** Whether a function says that it has finished by calling its last argument, as a stream's `_write` does. */
export function takesCompletionCallback(facts: Facts, signature: Signature): boolean {
  const last = facts.parametersOf(signature).at(-1);
  return last !== undefined && /^_?(?:callback|cb|done|next)$/.test(last.name);
}

function isExpressHandler(facts: Facts, { declaration }: Signature): boolean {
  return (
    declaration !== undefined &&
    ['express', 'express-serve-static-core'].includes(packageOfFile(facts, declaration.path))
  );
}

/** Typings say nothing here: version 5's are often installed beside version 4. */
function expressKindOf(facts: Facts, value: ts.Node, call: Invocation | undefined): SlotKind {
  const folder = folderOf(fileOf(value));
  const { disk } = facts.codebase;
  const isWrapped = call !== undefined && !apiOf(facts, call)?.startsWith('express');
  const major = installedMajor(disk, folder, 'express');
  if (isWrapped || major === undefined) return 'unknown';
  return major >= 5 || installedPackage(disk, folder, 'express-async-errors') ? 'waits' : 'express-4';
}

/** The listener in `process.on('exit', listener)`, after which the event loop never turns again. */
export function exitListenerOf(call: ts.Node): ts.Node | undefined {
  const registration = asMethodCall(call, LISTENER_METHODS);
  return registration &&
    stringValueOf(registration.arguments[0]) === 'exit' &&
    lastNameOf(registration.expression.expression) === 'process'
    ? registration.arguments[1]
    : undefined;
}
