import * as ts from 'typescript/ast';
import type { Signature } from 'typescript/sync';
import { SIGNAL_PROPERTIES } from '../../knowledge/signals.js';
import { type Facts, fact } from '../facts.js';
import { declaredNameOf, isNullish, isPrimitiveLiteral, unwrap, valueOfProperty } from '../syntax/expressions.js';
import { isInlineFunction } from '../syntax/functions.js';
import { staticMethodOf, throughConstant } from '../syntax/scope.js';
import { isAny, isOpaque, parameterTypesOf, signaturesOf } from '../types/types.js';
import { isSignalType, signalOptionOf, signalPropertyOf } from './signals.js';

/** Where a signature takes a signal. */
interface SignalParameter {
  readonly index: number;
  /** The option's name, if the signal goes into an options object. */
  readonly property: string | undefined;
}

/** Where a call could take a signal that it is not given. */
export interface SignalSlot extends SignalParameter {
  /** The `AbortSignal.timeout(…)` that is there now. */
  readonly timeout: ts.Node | undefined;
}

/** `given` if the call gets a signal or opts out of one, `none` if it takes none. */
export const signalSlotOf = fact((facts, call: ts.CallExpression): SignalSlot | 'given' | 'none' => {
  const parameter = signalParameterOf(facts, call);
  if (!parameter) return 'none';
  if (optsOut(call, parameter) || mayHideSignal(facts, call, parameter)) return 'given';
  const given = call.arguments.flatMap(argument => signalsGivenIn(facts, argument));
  const timeout = given.find(value => staticMethodOf(throughConstant(value), 'AbortSignal') === 'timeout');
  return given.some(value => value !== timeout) ? 'given' : { ...parameter, timeout };
});

function optsOut(call: ts.CallExpression, { index, property }: SignalParameter): boolean {
  const argument = call.arguments[index];
  return argument !== undefined && property === undefined && isNullish(argument);
}

function mayHideSignal(facts: Facts, call: ts.CallExpression, { index }: SignalParameter): boolean {
  if (call.arguments.some(ts.isSpreadElement)) return true;
  const argument = call.arguments[index];
  if (!argument || ts.isObjectLiteralExpression(unwrap(argument))) return false;
  return isOpaque(facts.typeOf(argument));
}

/** The parts of an argument that are, or may carry, a signal. */
export function signalsGivenIn(facts: Facts, argument: ts.Node): ts.Node[] {
  const node = unwrap(argument);
  if (isPrimitiveLiteral(node) || isInlineFunction(node) || ts.isTemplateExpression(node)) return [];
  if (ts.isObjectLiteralExpression(node)) return node.properties.flatMap(each => signalsInProperty(facts, each));
  const type = facts.typeOf(node);
  return isSignalType(facts, type) || signalPropertyOf(facts, type) ? [node] : [];
}

function signalsInProperty(facts: Facts, property: ts.Node): ts.Node[] {
  const value = valueOfProperty(property);
  if (SIGNAL_PROPERTIES.includes(declaredNameOf(property) ?? '')) return [value];
  if (ts.isSpreadAssignment(property)) return isAny(facts.typeOf(value)) ? [value] : signalsGivenIn(facts, value);
  return ts.isObjectLiteralExpression(value) ? signalsGivenIn(facts, value) : [];
}

function signalParameterOf(facts: Facts, call: ts.CallExpression): SignalParameter | undefined {
  const callee = unwrap(call.expression);
  if (callee.kind === ts.SyntaxKind.ImportKeyword) return undefined;
  const overloads = signaturesOf(facts, facts.typeOf(callee));
  const parameters = overloads.flatMap(overload => signalParameterIn(facts, overload) ?? []);
  if (parameters.length === 0 || overloads.length === 1) return parameters[0];
  const resolved = signalParameterIn(facts, facts.resolvedSignatureOf(call));
  // Another overload serves only if it takes the signal after the arguments that are there.
  return resolved ?? parameters.find(({ index }) => index >= call.arguments.length);
}

const signalParameterIn = fact((facts, signature: Signature): SignalParameter | undefined => {
  const parameters = parameterTypesOf(facts, signature).flatMap((type, index): SignalParameter[] => {
    if (isSignalType(facts, type)) return [{ index, property: undefined }];
    const property = signalOptionOf(facts, type);
    return property ? [{ index, property }] : [];
  });
  return parameters.at(-1);
});
