import * as ts from 'typescript/ast';
import type { Signature, Type } from 'typescript/sync';
import { fact, type Facts } from '../facts.js';
import { bodyBehind, bodyCalledBy } from '../summaries/bodies.js';
import {
  argumentsOf,
  asPlainAssignment,
  calleeNameOf,
  declaredNameOf,
  type Host,
  hostCallOf,
  lastNameOf,
  stringValueOf,
  unwrap,
  withChoices,
  withWrappers,
} from '../syntax/expressions.js';
import { isFunction } from '../syntax/functions.js';
import { ownAncestorsOf } from '../syntax/tree.js';
import { parameterFor } from '../types/definitions.js';
import { hiddenSignaturesOf } from '../types/false-types.js';
import { includesPromise } from '../types/promise-types.js';
import { declarationOfSignature } from '../types/symbols.js';
import { isOpaque, isVoid, parameterTypesOf, propertyTypeOf, returnTypesOf, signaturesOf } from '../types/types.js';
import { awaitedMembersOf, awaitsCallback, hastyCallOf, isCalledOutOfSight, isOnlyHandedBack } from './callback-use.js';
import { isEventSlot, isListenerOfAnyResult, type Placement, restsOnTypings } from './events.js';
import { isExpressHandler, isListedForLibraryThatWaits, kindOfExpressSlot, kindOfKnownHost } from './known-hosts.js';
import { isYargsHandler } from './yargs.js';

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
  /** An assertion that sees only what is thrown at once. */
  | 'throw-assertion'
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
  /** Only a type says that it does not wait, and types are often older than the code's support for promises. */
  readonly isPresumed?: boolean;
}

/** `value` is a function, a reference to one, or a method of an object literal. */
export const slotOf = fact((facts, value: ts.Node): Slot => {
  const host = ts.isMethodDeclaration(value) ? undefined : hostCallOf(withChoices(value));
  const name = (host ? calleeNameOf(host.call) : holderNameOf(value)) ?? '';
  const knownKind = host && kindOfKnownHost(facts, host);
  if (knownKind) return { kind: knownKind, name };
  if (isListedForLibraryThatWaits(facts, value)) return { kind: 'waits', name };
  if (isYargsHandler(facts, ts.isMethodDeclaration(value) ? value : value.parent)) return { kind: 'waits', name };
  const signatures = slotSignaturesOf(facts, value);
  const typings = host && signatures.length === 0 ? hiddenSignaturesOf(facts, host.call) : signatures;
  const isExpress = typings.some(signature => isExpressHandler(facts, signature));
  if (isExpress) return { kind: kindOfExpressSlot(facts, value, host), name };
  return declaredSlotOf(facts, { value, name, host, signatures });
});

/** Judges a slot by its type, and by what its owner is seen to do. */
function declaredSlotOf(facts: Facts, placement: Placement): Slot {
  const { name, host } = placement;
  const declaration = declarationOfSlot(facts, placement);
  const parameter = host && parameterFor(facts, host.call, host.index);
  if (parameter && isOnlyHandedBack(parameter)) return { kind: 'unknown', name };
  const hastyCall = parameter && hastyCallOf(facts, parameter);
  if (hastyCall && isResultOpen(facts, parameter)) return { kind: 'generic', name, declaration, hastyCall };
  if (allowsPromise(facts, placement)) return { kind: 'waits', name };
  if (parameter && awaitsCallback(facts, parameter)) return { kind: 'handles', name, declaration };
  if (declaration && returnsOwnersTypeParameter(declaration)) return { kind: 'unknown', name };
  if (!returnsVoid(facts, placement) && !isListenerOfAnyResult(facts, placement)) return { kind: 'unknown', name };
  if (!host && isAwaitedMember(facts, placement, declaration)) return { kind: 'handles', name, declaration };
  const isPresumed = declaration ? declaration.getSourceFile().isDeclarationFile : restsOnTypings(facts, placement);
  if (isEventSlot(facts, placement)) return { kind: 'event', name, declaration, isPresumed };
  if (!returnsVoid(facts, placement)) return { kind: 'unknown', name, declaration, hastyCall, isPresumed };
  const isCalledElsewhere = !host && hasUnseenOwner(facts, placement, declaration);
  return { kind: 'void', name, declaration, hastyCall, isPresumed: isPresumed || isCalledElsewhere };
}

function hasUnseenOwner(facts: Facts, { value, name }: Placement, declaration: ts.Node | undefined): boolean {
  return declaration !== undefined && isCalledOutOfSight(name, declaration, value) && !receiverOfMember(facts, value);
}

/** A signature with a body was inferred from some value, and declares nothing. */
function declarationOfSlot(facts: Facts, { value, signatures }: Placement): ts.SignatureDeclaration | undefined {
  return signatures
    .flatMap(signature => declarationOfSignature(facts, signature) ?? [])
    .find(declaration => declaration !== value && !(isFunction(declaration) && declaration.body));
}

/** In `wrap<A, R = void>(fn: (a: A) => R): R`, an `R` that is left to its default says nothing about the owner. */
function returnsOwnersTypeParameter({ type, parent }: ts.SignatureDeclaration): boolean {
  const owner = ts.isParameterDeclaration(parent) ? parent.parent : undefined;
  if (!type || !owner || !ts.isSignatureDeclaration(owner)) return false;
  return owner.typeParameters?.some(({ name }) => name.text === type.getText()) ?? false;
}

function resultsOf(facts: Facts, { signatures }: Placement): Type[] {
  return signatures.map(signature => facts.returnTypeOf(signature));
}

function allowsPromise(facts: Facts, placement: Placement): boolean {
  if (resultsOf(facts, placement).some(type => includesPromise(facts, type))) return true;
  return placement.host !== undefined && anOverloadWaits(facts, placement.host);
}

function returnsVoid(facts: Facts, placement: Placement): boolean {
  const results = resultsOf(facts, placement);
  return results.length > 0 && results.every(type => isVoid(facts, type));
}

/** Whether the file that declares a member, or that of the function which is given it, awaits the member. */
function isAwaitedMember(facts: Facts, { value, name }: Placement, declaration: ts.Node | undefined): boolean {
  const places = [declaration, receiverOfMember(facts, value)];
  return places.some(place => place && awaitedMembersOf(place.getSourceFile()).has(name));
}

/** The function or component that gets the object in which a value stands. */
function receiverOfMember(facts: Facts, value: ts.Node): ts.Node | undefined {
  let outermost = ts.isMethodDeclaration(value) ? value : withChoices(value);
  while (ts.isObjectLiteralElementLike(outermost.parent) || ts.isObjectLiteralExpression(outermost.parent)) {
    outermost = outermost.parent;
  }
  const host = hostCallOf(outermost);
  if (host) return bodyCalledBy(facts, host.call);
  const element = ownAncestorsOf(outermost).find(ts.isJsxOpeningLikeElement);
  return element && bodyBehind(facts, element.tagName);
}

/** The signatures that the place of a value expects. */
export function slotSignaturesOf(facts: Facts, value: ts.Node): readonly Signature[] {
  const type = expectedTypeOf(facts, value);
  return type ? signaturesOf(facts, type) : [];
}

function expectedTypeOf(facts: Facts, value: ts.Node): Type | undefined {
  if (ts.isMethodDeclaration(value)) return expectedTypeOfMember(facts, value);
  if (ts.isShorthandPropertyAssignment(value.parent)) return expectedTypeOfMember(facts, value.parent);
  return facts.contextualTypeOf(withWrappers(value));
}

function expectedTypeOfMember(facts: Facts, member: ts.Node): Type | undefined {
  if (!ts.isObjectLiteralExpression(member.parent)) return undefined;
  const owner = facts.contextualTypeOf(member.parent);
  return owner && propertyTypeOf(facts, owner, declaredNameOf(member) ?? '');
}

function holderNameOf(value: ts.Node): string | undefined {
  if (ts.isMethodDeclaration(value)) return declaredNameOf(value);
  const { parent } = withChoices(value);
  const assignment = asPlainAssignment(parent);
  if (assignment) return lastNameOf(assignment.left);
  if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) return undefined;
  return declaredNameOf(ts.isJsxExpression(parent) ? parent.parent : parent);
}

/** Whether a callback parameter leaves its result open: `() => T`, `() => unknown`, or no type at all. */
function isResultOpen(facts: Facts, parameter: ts.ParameterDeclaration): boolean {
  const type = facts.typeOf(parameter);
  if (isOpaque(type)) return true;
  const results = returnTypesOf(facts, type);
  return results.length > 0 && results.every(isOpaque);
}

/** The compiler picks the first overload that fits, and a `void` one fits an async function too. */
function anOverloadWaits(facts: Facts, host: Host): boolean {
  if (!ts.isCallExpression(host.call)) return false;
  const overloads = signaturesOf(facts, facts.typeOf(unwrap(host.call.expression)));
  return overloads.length > 1 && overloads.some(overload => overloadWaits(facts, overload, host));
}

function overloadWaits(facts: Facts, overload: Signature, host: Host): boolean {
  const types = parameterTypesOf(facts, overload);
  const slot = types[host.index];
  if (!slot || types.length < argumentsOf(host.call).length) return false;
  if (isForOtherEvent(types[0], host)) return false;
  return returnTypesOf(facts, slot).some(type => includesPromise(facts, type));
}

/** `on(event: 'close', …)`, where the call is `on('data', …)`. */
function isForOtherEvent(firstParameter: Type | undefined, { call, index }: Host): boolean {
  const event = index > 0 ? stringValueOf(argumentsOf(call)[0]) : undefined;
  if (event === undefined || !firstParameter?.isStringLiteralType()) return false;
  return firstParameter.value !== event;
}
