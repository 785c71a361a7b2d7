import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { canFallOffTheEnd } from '../../analysis/flow/paths.js';
import { declaredNameOf, isPrimitiveLiteral } from '../../analysis/syntax/expressions.js';
import { isAsync, parametersOf } from '../../analysis/syntax/functions.js';
import { boundBy, isReassigned, usesOf, variableOf, variableUsesIn } from '../../analysis/syntax/scope.js';
import { isLoop } from '../../analysis/syntax/statements.js';
import { containerOf, isJavaScript, ownAncestorsOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { type Edit, END, type Part, replace, sourceOf } from '../editor/edit.js';
import { isInert } from '../editor/evaluation-order.js';
import type { Names } from '../editor/names.js';
import { annotationFor } from '../editor/signatures.js';
import type { Line } from '../editor/statements.js';
import type { Iteration } from './iteration.js';
import { keywordFor } from './variables.js';

/** The names that a loop is written with. One that it does not need is empty. */
export interface LoopVariables {
  /** How the variables of a turn are declared. */
  readonly keyword: 'let' | 'const';
  /** The constant that holds the collection, if that is evaluated ahead of the loop. */
  readonly items: string;
  /** What the callback gets as the whole collection. */
  readonly whole: string;
  readonly item: string;
  readonly index: string;
  readonly result: string;
  readonly label: string;
}

/** With `variable`, the loop gathers its result in that. */
export function nameVariables(
  names: Names,
  iteration: Iteration,
  variable: ts.VariableDeclaration | undefined,
): LoopVariables {
  const { call, inline, needsWhole } = iteration;
  const keyword = keywordFor(inline ? parametersOf(inline) : []);
  const items = needsCollectionAhead(iteration) ? names.fresh(call, 'items') : '';
  const whole = needsWhole ? items || call.expression.expression.getText() : '';
  const item = itemNameOf(names, iteration);
  const index = iteration.collectionKind === 'set' ? item : indexNameOf(names, iteration);
  const result = resultNameOf(names, iteration, variable);
  const label = needsLabel(iteration) ? names.fresh(call, 'turns') : '';
  return { keyword, items, whole, item, index, result, label };
}

function needsCollectionAhead(iteration: Iteration): boolean {
  const { call, initial, needsWhole } = iteration;
  if (hidesNamesOfCollection(iteration)) return true;
  if (isInert(call.expression.expression)) return false;
  // It would be evaluated on every turn, or after the initial value.
  return needsWhole || (initial !== undefined && !isInert(initial));
}

/** The loop's variables are in scope in its own head, so they could hide what the collection's expression names. */
function hidesNamesOfCollection({ call, inline }: Iteration): boolean {
  if (!inline) return false;
  const ownNames = new Set(parametersOf(inline).flatMap(boundBy).map(declaredNameOf));
  return variableUsesIn(call.expression.expression).some(use => ownNames.has(use.text));
}

function itemNameOf(names: Names, iteration: Iteration): string {
  const { call, accumulation, parameters, arity } = iteration;
  if (parameters.element && canBeItem(parameters.element, iteration)) return parameters.element.name.getText();
  const isUnused = arity === 0 && !accumulation.keepsElement;
  return names.within(call, isUnused ? '_item' : 'item');
}

/** `filter` and `find` give back the element itself, so it needs a name of its own that stays put. */
function canBeItem(element: ts.ParameterDeclaration, { accumulation }: Iteration): boolean {
  return !accumulation.keepsElement || isPlainConstant(element);
}

function isPlainConstant(parameter: ts.ParameterDeclaration): boolean {
  return ts.isIdentifier(parameter.name) && !isReassigned(parameter);
}

function indexNameOf(names: Names, { call, collectionKind, parameters, needsKey }: Iteration): string {
  if (parameters.key) return parameters.key.name.getText();
  if (!needsKey) return '';
  return names.within(call, collectionKind === 'map' ? 'key' : 'index');
}

function resultNameOf(names: Names, iteration: Iteration, variable: ts.VariableDeclaration | undefined): string {
  if (iteration.method === 'forEach') return 'undefined';
  if (variable) return variable.name.getText();
  return accumulatorNameOf(names, iteration) ?? names.fresh(iteration.call, iteration.accumulation.name);
}

/** The author's own name for what `reduce` gathers. */
function accumulatorNameOf(names: Names, { call, parameters: { accumulator } }: Iteration): string | undefined {
  if (!accumulator || !canBeResult(accumulator)) return undefined;
  const name = accumulator.name.getText();
  return names.keep(call, name, usesOf(accumulator).length + 1) ? name : undefined;
}

/** A `return` becomes a `continue` or a `break`, which an inner loop or `switch` would take for its own. */
function needsLabel({ inline, accumulation }: Iteration): boolean {
  if (!inline) return false;
  const takesJump = (node: ts.Node): boolean => isLoop(node) || (!!accumulation.stops && ts.isSwitchStatement(node));
  return ownNodesIn(inline, SyntaxKind.ReturnStatement).some(statement => ownAncestorsOf(statement).some(takesJump));
}

/** Declares, at the start of a turn, those of the callback's parameters that the loop's head does not. */
export function declareParameters(iteration: Iteration, variables: LoopVariables): Line[] {
  const { accumulator, element, key, whole } = iteration.parameters;
  const lines: Line[] = [];
  const declare = (name: Part, value: string): void => {
    lines.push([`${variables.keyword} `, name, ` = ${value}`, END]);
  };
  const keyIsElement = iteration.needsKey && iteration.collectionKind === 'set';
  if (element && !canBeItem(element, iteration)) declare(sourceOf(element.name), variables.item);
  if (key && keyIsElement) declare(key.name.getText(), variables.item);
  if (whole && iteration.needsWhole && whole.name.getText() !== variables.whole)
    declare(whole.name.getText(), variables.whole);
  if (accumulator && !canBeResult(accumulator)) declare(accumulator.name.getText(), variables.result);
  return lines;
}

/** Lets the callback of `reduce` read the result where it read its accumulator. */
export function renameAccumulator({ parameters: { accumulator } }: Iteration, result: string): Edit[] {
  if (!accumulator || !canBeResult(accumulator)) return [];
  return usesOf(accumulator).map(use => ({ ...replace(use, [result]), isOptional: true }));
}

/** A closure would see the result's later values, and `{ total }` would get another key. */
export function canBeResult(accumulator: ts.ParameterDeclaration): boolean {
  const isPlainRead = (use: ts.Node): boolean =>
    containerOf(use) === accumulator.parent && !ts.isShorthandPropertyAssignment(use.parent);
  return isPlainConstant(accumulator) && usesOf(accumulator).every(isPlainRead);
}

export function declareResult(
  facts: Facts,
  iteration: Iteration,
  result: string,
  variable: ts.VariableDeclaration | undefined,
): Line[] {
  if (iteration.method === 'forEach') return [];
  const annotation = resultAnnotationOf(facts, iteration, variable);
  return [[`${resultKeywordOf(iteration, variable)} ${result}`, annotation, ...initialiserOf(iteration), END]];
}

function resultKeywordOf(iteration: Iteration, variable: ts.VariableDeclaration | undefined): string {
  const { start, replacesResult } = iteration.accumulation;
  const isOnlyFilled = (start === '[]' && !replacesResult) || fillsItsAccumulator(iteration);
  return isOnlyFilled && !(variable && isReassigned(variable)) ? 'const' : 'let';
}

/** A callback of `reduce` that always gives back the object that it got. */
function fillsItsAccumulator({ inline, parameters: { accumulator } }: Iteration): boolean {
  if (!inline || !accumulator || isAsync(inline) || !canBeResult(accumulator)) return false;
  const results = ownNodesIn(inline, SyntaxKind.ReturnStatement).map(({ expression }) => expression);
  if (results.length === 0 || canFallOffTheEnd(inline)) return false;
  return results.every(result => result && variableOf(result) === accumulator);
}

function resultAnnotationOf(facts: Facts, iteration: Iteration, variable: ts.VariableDeclaration | undefined): Part {
  const { call, method, accumulation, initial, parameters } = iteration;
  const typeArgument = method === 'reduce' ? call.typeArguments?.[0] : undefined;
  const written = variable?.type ?? typeArgument ?? parameters.accumulator?.type;
  if (written && !isJavaScript(call)) return `: ${written.getText()}`;
  if (!accumulation.isTyped || (initial && tellsItsType(initial))) return '';
  return annotationFor(facts, facts.typeOf(call), call);
}

function tellsItsType(value: ts.Node): boolean {
  return isPrimitiveLiteral(value) && value.kind !== SyntaxKind.NullKeyword;
}

function initialiserOf({ initial, accumulation }: Iteration): Part[] {
  if (initial) return [' = ', sourceOf(initial)];
  return accumulation.start ? [` = ${accumulation.start}`] : [];
}
