import * as ts from 'typescript/ast';
import {
  DISOWNING_NAME,
  EFFECT_HOOKS,
  SLOW_INPUT_HOOKS,
  SLOW_INPUT_NAME,
  STEADY_INPUT_NAME,
  TRACKING_EFFECTS,
  WATCHER,
  WATCHER_PACKAGE,
} from '../../knowledge/reactivity.js';
import { TRANSPARENT_WRAPPERS } from '../../knowledge/wrappers.js';
import { closureOf } from '../../support/collections.js';
import {
  calleeNameOf,
  declaredNameOf,
  isNullish,
  isPrimitiveLiteral,
  lastNameOf,
  propertyOf,
  stringValueOf,
  unwrap,
} from '../syntax/expressions.js';
import { type FunctionNode, isAsync, isFunction, isInlineFunction, returnedBy } from '../syntax/functions.js';
import { boundBy, constantValueOf, declarationAround, isImport, variableOf, variableUsesIn } from '../syntax/scope.js';
import { contains, nodesIn } from '../syntax/tree.js';
import { specifierOf } from '../types/imports.js';

/** A function that React, Vue or Svelte runs again when its inputs change, whether or not its last run has finished. */
export interface Effect {
  readonly body: FunctionNode;
  /** The variables whose change runs it again. */
  readonly inputs: ReadonlySet<ts.Node>;
  /** Whether it tells the framework how to call off a run. */
  readonly hasCleanUp: boolean;
}

export function effectAt(call: ts.CallExpression): Effect | undefined {
  const name = calleeNameOf(call) ?? '';
  if (EFFECT_HOOKS.has(name)) return hookEffectAt(call);
  if (name === WATCHER) return isFrameworkCall(call) ? watcherAt(call) : undefined;
  return TRACKING_EFFECTS.has(name) && isFrameworkCall(call) ? trackingEffectAt(call) : undefined;
}

/** Nuxt and Svelte provide theirs without an import. */
function isFrameworkCall({ expression }: ts.CallExpression): boolean {
  if (!ts.isIdentifier(expression)) return false;
  const binding = variableOf(expression);
  if (!binding) return true;
  return ts.isImportSpecifier(binding) && WATCHER_PACKAGE.test(stringValueOf(specifierOf(binding)) ?? '');
}

function hookEffectAt({ arguments: [body, list] }: ts.CallExpression): Effect | undefined {
  if (!body || !list || !isInlineFunction(body)) return undefined;
  // A callback in the list changes when something in its own list does.
  const listed = closureOf(variablesIn(list), variable => variablesIn(memoisationOf(variable)?.arguments[1]));
  return { body, inputs: changing([...listed]), hasCleanUp: returnsCleanUp(body) };
}

function watcherAt({ arguments: [source, body, options] }: ts.CallExpression): Effect | undefined {
  if (!source || !body || !isInlineFunction(body) || propertyOf(options, 'once')) return undefined;
  const values = body.parameters.slice(0, 1).flatMap(boundBy);
  return { body, inputs: changing([...variablesIn(source), ...values]), hasCleanUp: body.parameters.length > 2 };
}

function trackingEffectAt({ arguments: [body] }: ts.CallExpression): Effect | undefined {
  if (!body || !isInlineFunction(body)) return undefined;
  const read = variablesIn(body).filter(variable => !contains(body, variable));
  return { body, inputs: changing(read), hasCleanUp: body.parameters.length > 0 || returnsCleanUp(body) };
}

function returnsCleanUp(body: FunctionNode): boolean {
  return !isAsync(body) && returnedBy(body).some(result => !isNullish(result));
}

function variablesIn(code: ts.Node | undefined): ts.Node[] {
  return code ? variableUsesIn(code).flatMap(use => variableOf(use) ?? []) : [];
}

function changing(variables: readonly ts.Node[]): Set<ts.Node> {
  return new Set(variables.filter(variable => !isSteady(variable)));
}

function isSteady(variable: ts.Node): boolean {
  if (isImport(variable) || localFunctionOf(variable)) return true;
  const value = constantValueOf(variable);
  return (value !== undefined && isPrimitiveLiteral(value)) || STEADY_INPUT_NAME.test(declaredNameOf(variable) ?? '');
}

/** Whether the input that a name reads seldom changes twice within the time that an answer takes. */
export function changesSlowly(input: ts.Node): boolean {
  const names = ts.isPropertyAccessExpression(input.parent) ? [input, input.parent] : [input];
  if (names.some(name => SLOW_INPUT_NAME.test(lastNameOf(name) ?? ''))) return true;
  const variable = variableOf(input);
  const source = variable && constantValueOf(declarationAround(variable));
  return source !== undefined && SLOW_INPUT_HOOKS.has(calleeNameOf(source) ?? '');
}

/** The `useCallback(…)` that a variable holds. */
function memoisationOf(variable: ts.Node): ts.CallExpression | undefined {
  const value = constantValueOf(variable);
  return value && ts.isCallExpression(value) && TRANSPARENT_WRAPPERS.has(calleeNameOf(value) ?? '') ? value : undefined;
}

/** The function that a declaration names, if it shows in place. */
export function localFunctionOf(variable: ts.Node): FunctionNode | undefined {
  const value = unwrap(memoisationOf(variable)?.arguments[0] ?? constantValueOf(variable) ?? variable);
  return isFunction(value) && value.body ? value : undefined;
}

/** Whether some code speaks of aborting or cancelling, and so may call off an earlier run by its own means. */
export function mayDisown(code: ts.Node): boolean {
  return nodesIn(code, ts.SyntaxKind.Identifier).some(({ text }) => DISOWNING_NAME.test(text));
}
