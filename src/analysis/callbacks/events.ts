import * as ts from 'typescript/ast';
import type { Signature } from 'typescript/sync';
import { IMMEDIATE_METHODS } from '../../knowledge/collections.js';
import {
  COMPLETION_CALLBACK_NAME,
  EVENT_HANDLER_NAME,
  LISTENER_REGISTRATION_NAME,
} from '../../knowledge/conventions.js';
import { EVENT_EMITTER } from '../../knowledge/origins.js';
import { LIFECYCLE_HOOKS, LISTENER_METHODS } from '../../knowledge/platform.js';
import type { Facts } from '../facts.js';
import { limitsRate } from '../summaries/bodies.js';
import {
  asMethodCall,
  calleeNameOf,
  declaredNameOf,
  type Host,
  hostCallOf,
  lastNameOf,
  stringValueOf,
  withChoices,
} from '../syntax/expressions.js';
import { apiOf, functionOf, parameterFor } from '../types/definitions.js';
import { extendsType, isPlatformOrigin, packageOfFile } from '../types/origins.js';
import { includesPromise } from '../types/promise-types.js';
import { isOpaque, isVoid, propertyTypeOf, returnTypesOf } from '../types/types.js';

// An *event* is any call of a callback that nobody waits for, by design.

/** A function where it is handed over. */
export interface Placement {
  readonly value: ts.Node;
  /** The name of the callee, property or variable; empty for a result. */
  readonly name: string;
  /** The call that takes it, if it is an argument. */
  readonly host: Host | undefined;
  /** What is expected of it there. */
  readonly signatures: readonly Signature[];
}

export function isEventName(name: string): boolean {
  return EVENT_HANDLER_NAME.test(name) || LIFECYCLE_HOOKS.has(name);
}

/** Whether a slot that drops its function's result is one for an event. */
export function isEventSlot(facts: Facts, placement: Placement): boolean {
  const { name, host, signatures } = placement;
  if (showsEvent(facts, placement)) return true;
  if (host && IMMEDIATE_METHODS.has(name)) return false;
  return signatures.some(signature => takesCompletionCallback(facts, signature));
}

/** By its name, its host or its place, as against by its type. */
function showsEvent(facts: Facts, { value, name, host, signatures }: Placement): boolean {
  if (namesEventSlot(name)) return true;
  if (!host) return isEventMember(facts, value, signatures);
  return limitsRate(host.call) || (!IMMEDIATE_METHODS.has(name) && isEventArgument(facts, host));
}

export function namesEventSlot(name: string): boolean {
  return LISTENER_METHODS.has(name) || isEventName(name) || LISTENER_REGISTRATION_NAME.test(name);
}

function isEventArgument(facts: Facts, { call, index }: Host): boolean {
  // The platform calls back later, when the caller has long moved on.
  if (isPlatformOrigin(apiOf(facts, call))) return true;
  const parameter = parameterFor(facts, call, index);
  return parameter !== undefined && isEventName(declaredNameOf(parameter) ?? '');
}

function isEventMember(facts: Facts, value: ts.Node, signatures: readonly Signature[]): boolean {
  return (
    arePlatformSignatures(facts, signatures) || isInObserver(value) || ts.isJsxExpression(withChoices(value).parent)
  );
}

/** `subscribe({ next() {…} })`. */
function isInObserver(value: ts.Node): boolean {
  const literal = [value.parent, value.parent.parent].find(above => above && ts.isObjectLiteralExpression(above));
  const host = literal && hostCallOf(literal);
  return host !== undefined && LISTENER_METHODS.has(calleeNameOf(host.call) ?? '');
}

/** Typings often let a listener return `any`, though its result is dropped. */
export function isListenerOfAnyResult(facts: Facts, { name, host, signatures }: Placement): boolean {
  if (!isEventName(name) && !LISTENER_METHODS.has(name)) return false;
  const results = signatures.map(signature => facts.returnTypeOf(signature));
  if (results.length === 0 || !results.every(type => isVoid(facts, type) || isOpaque(type))) return false;
  if (signatures.some(signature => isDeclaredToWait(facts, signature))) return false;
  return arePlatformSignatures(facts, signatures) || (host !== undefined && isPlainSubscription(facts, host.call));
}

/** `R | Promise<R>` turns into `any` where `R` is `any`, so the generic signature must tell. */
function isDeclaredToWait(facts: Facts, signature: Signature): boolean {
  const generic = signature.getTarget();
  return generic !== undefined && includesPromise(facts, facts.returnTypeOf(generic));
}

/** Frameworks that await their handlers have an `on` too. A subscription gives back its emitter, or a way to end it. */
function isPlainSubscription(facts: Facts, call: ts.Node): boolean {
  const result = facts.typeOf(call);
  return propertyTypeOf(facts, result, 'dispose') !== undefined || extendsType(facts, result, EVENT_EMITTER);
}

/** Whether a slot is a package's, and neither its name nor the function's use of a callback shows how it is run. */
export function restsOnTypings(facts: Facts, placement: Placement): boolean {
  const { value, name, signatures } = placement;
  if (IMMEDIATE_METHODS.has(name) || arePlatformSignatures(facts, signatures)) return false;
  if (showsEvent(facts, placement)) return false;
  const isOfPackage = ({ declaration }: Signature): boolean =>
    declaration !== undefined && packageOfFile(facts, declaration.path) !== '';
  return signatures.every(isOfPackage) && !answersByCallback(facts, value, signatures);
}

function answersByCallback(facts: Facts, value: ts.Node, signatures: readonly Signature[]): boolean {
  const taken = functionOf(facts, value)?.parameters.length ?? 0;
  return signatures.some(each => takesCompletionCallback(facts, each) && taken === facts.parametersOf(each).length);
}

function arePlatformSignatures(facts: Facts, signatures: readonly Signature[]): boolean {
  const isPlatform = ({ declaration }: Signature): boolean =>
    declaration !== undefined && isPlatformOrigin(`${packageOfFile(facts, declaration.path)}#`);
  return signatures.length > 0 && signatures.every(isPlatform);
}

/** Whether a function says that it has finished by calling its last argument, as a stream's `_write` does. */
export function takesCompletionCallback(facts: Facts, signature: Signature): boolean {
  const last = facts.parametersOf(signature).at(-1);
  if (!last) return false;
  if (COMPLETION_CALLBACK_NAME.test(last.name)) return true;
  const results = returnTypesOf(facts, facts.typeOfSymbol(last));
  return results.length > 0 && results.every(type => isVoid(facts, type));
}

/** The listener in `process.on('exit', listener)`, after which the event loop never turns again. */
export function exitListenerOf(call: ts.Node): ts.Node | undefined {
  const registration = asMethodCall(call, LISTENER_METHODS);
  if (!registration || lastNameOf(registration.expression.expression) !== 'process') return undefined;
  const [event, listener] = registration.arguments;
  return stringValueOf(event) === 'exit' ? listener : undefined;
}
