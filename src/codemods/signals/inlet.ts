import * as ts from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import type { SignalSlot } from '../../analysis/signals/signal-slots.js';
import type { Signal } from '../../analysis/signals/signals.js';
import { declaredNameOf } from '../../analysis/syntax/expressions.js';
import { type FunctionNode, parametersOf } from '../../analysis/syntax/functions.js';
import { isReassigned } from '../../analysis/syntax/scope.js';
import { isJavaScript } from '../../analysis/syntax/tree.js';
import { includesNullish } from '../../analysis/types/promise-types.js';
import { declarationsOf } from '../../analysis/types/symbols.js';
import { objectMembersOf } from '../../analysis/types/types.js';
import { OPTIONS_PARAMETER_NAME, OPTIONS_TYPE_NAME } from '../../knowledge/writing.js';
import type { Planner } from '../plan/planner.js';

export type OptionsType = ts.InterfaceDeclaration | ts.TypeLiteralNode;

/** How a function will receive its signal: in the options that it has, or else in a new last parameter. */
export interface Inlet {
  /** Where callers put it. */
  readonly slot: SignalSlot;
  /** How the function's own body names it. */
  readonly signal: Signal;
  readonly options?: { readonly parameter: ts.ParameterDeclaration; readonly type: OptionsType };
}

export function inletOf(planner: Planner, callee: FunctionNode): Inlet {
  return planner.decide('inlet', callee, () => chooseInlet(planner, planner.codebase.ownNode(callee)));
}

function chooseInlet(planner: Planner, fn: FunctionNode): Inlet {
  const facts = planner.factsAt(fn);
  const name = planner.names.within(fn, 'signal');
  const parameters = parametersOf(fn);
  const last = parameters.at(-1);
  const type = last && optionsTypeOf(facts, last);
  if (!last || !type) {
    return { slot: { index: parameters.length, property: undefined, timeout: undefined }, signal: variable(fn, name) };
  }
  return {
    slot: { index: parameters.length - 1, property: 'signal', timeout: undefined },
    signal: ts.isIdentifier(last.name) ? optionOf(facts, last) : variable(last, name),
    options: { parameter: last, type },
  };
}

function variable(declaration: ts.Node, name: string): Signal {
  return { declaration, property: undefined, text: name, isOptional: true };
}

function optionOf(facts: Facts, options: ts.ParameterDeclaration): Signal {
  const mayBeMissing = includesNullish(facts, facts.typeOf(options)) && !options.initializer;
  const text = `${options.name.getText()}${mayBeMissing ? '?.' : '.'}signal`;
  return { declaration: options, property: 'signal', text, isOptional: true };
}

/** The project's own type of a parameter that is an options object, if it has room for a signal. */
function optionsTypeOf(facts: Facts, parameter: ts.ParameterDeclaration): OptionsType | undefined {
  if (isJavaScript(parameter) || parameter.dotDotDotToken || isReassigned(parameter)) return undefined;
  if (!looksLikeOptions(parameter)) return undefined;
  const [type, another] = objectMembersOf(facts, facts.typeOf(parameter));
  if (!type || another || facts.propertyOf(type, 'signal')) return undefined;
  const symbol = facts.symbolOfType(type);
  const [declaration] = symbol ? declarationsOf(facts, symbol) : [];
  if (!declaration) return undefined;
  return ts.isInterfaceDeclaration(declaration) || ts.isTypeLiteralNode(declaration) ? declaration : undefined;
}

/** As against data that happens to be an object. */
function looksLikeOptions(parameter: ts.ParameterDeclaration): boolean {
  const { name, type, initializer } = parameter;
  if (!type) return false;
  if (!ts.isObjectBindingPattern(name)) return OPTIONS_PARAMETER_NAME.test(declaredNameOf(parameter) ?? '');
  // Nothing can follow a rest element.
  if (name.getText().includes('...')) return false;
  return initializer !== undefined || ts.isTypeLiteralNode(type) || OPTIONS_TYPE_NAME.test(type.getText());
}
