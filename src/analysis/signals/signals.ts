import * as ts from 'typescript/ast';
import type { Type } from 'typescript/sync';
import { ABORT_SIGNAL, INCIDENTAL_SIGNAL_HOLDERS } from '../../knowledge/origins.js';
import { SIGNAL_NAME, SIGNAL_PROPERTIES } from '../../knowledge/signals.js';
import { type Facts, fact } from '../facts.js';
import { couldHaveMember, typeOfParameter } from '../shapes/parameters.js';
import { declaredNameOf, rootOf } from '../syntax/expressions.js';
import { enclosingFunctions, type FunctionNode, parametersOf } from '../syntax/functions.js';
import { boundBy, constantValueOf, identifiersOf, lookUp, throughConstant, variableOf } from '../syntax/scope.js';
import { extendsType } from '../types/origins.js';
import { includesNullish } from '../types/promise-types.js';
import { genericOf, objectMembersOf, propertyTypeOf } from '../types/types.js';

/** An `AbortSignal` that a function was given. */
export interface Signal {
  /** The parameter, or the element of its pattern, that is or holds the signal. */
  readonly declaration: ts.Node;
  /** The property that holds it, if the parameter is an options object. */
  readonly property: string | undefined;
  /** How to name it in code. */
  readonly text: string;
  readonly isOptional: boolean;
}

export const isSignalType = fact((facts, type: Type): boolean =>
  objectMembersOf(facts, type).some(member => {
    // One question rules out nearly every type; its lineage takes several.
    return facts.propertyOf(genericOf(facts, member), 'aborted') && extendsType(facts, member, ABORT_SIGNAL);
  }),
);

/** The name of the property in which a type carries a signal. */
export const signalPropertyOf = fact((facts, type: Type): string | undefined =>
  SIGNAL_PROPERTIES.find(name => {
    const property = propertyTypeOf(facts, type, name);
    return property !== undefined && isSignalType(facts, property);
  }),
);

/** The same, unless that signal says something other than "the caller no longer wants the result". */
export function signalOptionOf(facts: Facts, type: Type): string | undefined {
  const property = signalPropertyOf(facts, type);
  return property && !extendsType(facts, type, INCIDENTAL_SIGNAL_HOLDERS) ? property : undefined;
}

export const signalsOf = fact((facts, fn: FunctionNode): Signal[] =>
  facts.questions.within(parametersOf(fn), parameter => signalsIn(facts, parameter)).flat(),
);

function signalsIn(facts: Facts, parameter: ts.ParameterDeclaration): Signal[] {
  if (parameter.dotDotDotToken) return [];
  if (ts.isBindingPattern(parameter.name)) return destructuredSignalsIn(facts, parameter);
  if (!couldHaveMember(facts, parameter, SIGNAL_PROPERTIES)) return [];
  const type = typeOfParameter(facts, parameter);
  if (isSignalType(facts, type)) return [directSignal(facts, parameter, type)];
  const property = signalOptionOf(facts, type);
  if (!property) return [];
  const mayBeMissing = includesNullish(facts, type) && !parameter.initializer;
  const isOptional = mayBeMissing || includesNullish(facts, propertyTypeOf(facts, type, property) ?? type);
  const text = `${parameter.name.text}${mayBeMissing ? '?.' : '.'}${property}`;
  return [{ declaration: parameter, property, text, isOptional }];
}

function destructuredSignalsIn(facts: Facts, parameter: ts.ParameterDeclaration): Signal[] {
  const named = boundBy(parameter).filter(element => SIGNAL_NAME.test(element.getText()));
  const elements = named.filter(element => isSignalType(facts, facts.typeOf(element)));
  if (elements.length === 0 || extendsType(facts, facts.typeOf(parameter), INCIDENTAL_SIGNAL_HOLDERS)) return [];
  return elements.map(element => directSignal(facts, element, facts.typeOf(element)));
}

function directSignal(facts: Facts, declaration: ts.Node, type: Type): Signal {
  const isOptional = includesNullish(facts, type);
  return { declaration, property: undefined, text: declaredNameOf(declaration) ?? '', isOptional };
}

/** The signals that code at a node can name: its function's own and those it captures. */
export function signalsInScope(facts: Facts, node: ts.Node): Signal[] {
  const signals = enclosingFunctions(node).flatMap(fn => signalsOf(facts, fn));
  return signals.filter(({ declaration }) => lookUp(declaredNameOf(declaration) ?? '', node) === declaration);
}

/** Whether an expression is that signal, or a constant copy of it. */
export function isSignal(expression: ts.Node, signal: Signal): boolean {
  const node = throughConstant(expression);
  const variable = variableOf(node);
  if (signal.property === undefined) return variable === signal.declaration;
  if (variable && ts.isBindingElement(variable)) return destructures(variable, signal);
  if (!ts.isPropertyAccessExpression(node)) return false;
  return node.name.text === signal.property && variableOf(node.expression) === signal.declaration;
}

/** `const { signal } = options` or `const { signal } = options ?? {}`. */
function destructures(element: ts.BindingElement, { declaration, property }: Signal): boolean {
  const source = constantValueOf(element.parent.parent);
  if (!source || (element.propertyName ?? element.name)?.getText() !== property) return false;
  const options = ts.isBinaryExpression(source) ? source.left : source;
  return variableOf(rootOf(options)) === declaration;
}

export function isIgnoredOnPurpose(signal: Signal): boolean {
  return signal.text.startsWith('_');
}

/** A type from elsewhere, such as a job's context, may bring a signal into a module that has no part in cancellation. */
export function isUnnoticed({ property, declaration }: Signal): boolean {
  return property !== undefined && !identifiersOf(declaration.getSourceFile()).has(property);
}
