import * as ts from 'typescript/ast';
import { givesValue } from '../../analysis/callbacks/calling-back.js';
import { outcomeOf, type Step } from '../../analysis/callbacks/endings.js';
import { callbackParameterOf, callTaking, errorFirstHandlerOf } from '../../analysis/callbacks/error-first.js';
import { type Branch, splitByError, usesIn } from '../../analysis/callbacks/error-split.js';
import { expressionOf, isAtEndOf, placeOf } from '../../analysis/callbacks/last-acts.js';
import type { Facts } from '../../analysis/facts.js';
import { uncaughtThrowsIn } from '../../analysis/summaries/rejection-sources.js';
import { type FunctionNode, isAsync, isFunction, isInlineFunction } from '../../analysis/syntax/functions.js';
import { containerOf, isJavaScript } from '../../analysis/syntax/tree.js';
import { functionOf } from '../../analysis/types/definitions.js';
import { type Edit, LAYERS, type Part, replace, sourceOf } from '../editor/edit.js';
import { isInert } from '../editor/evaluation-order.js';
import { blockOf, indentFor, type Line, replaceStatement } from '../editor/statements.js';
import { arrowParameters, indentOf, styleAt } from '../editor/style.js';
import type { Planner } from '../plan/planner.js';
import { obstacleToInlining } from '../propagate/inlining.js';
import { wrappedCallee } from './callees.js';
import { Scope } from './scope.js';
import { SequenceWriter } from './sequence-writer.js';
import { commentsLostBy, moved, withoutCallback } from './text.js';

/** Keeps the callback of a caller that cannot await, now that its callee gives a promise. */
export function keepCallback(planner: Planner, call: ts.CallExpression, fn: FunctionNode): Edit[] {
  const facts = planner.factsAt(call);
  const edits = suitsThen(facts, call) ? (handlerEdits(facts, call, fn) ?? referenceEdits(facts, call, fn)) : undefined;
  return edits ? [...edits, ...droppedResult(call)] : [wrappedCallee(planner, call, 'callbackify')];
}

/** What a callback throws must stay an uncaught exception, which `callbackify` sees to. */
function suitsThen(facts: Facts, call: ts.CallExpression): boolean {
  const place = placeOf(call);
  if (place !== call && place !== call.parent) return false;
  const callback = functionOf(facts, call.arguments.at(-1) ?? call);
  return !callback || uncaughtThrowsIn(callback).length === 0;
}

/** `.then(onValue, onError)` from a handler that branches on its error. */
function handlerEdits(facts: Facts, call: ts.CallExpression, fn: FunctionNode): Edit[] | undefined {
  const handler = call.arguments.at(-1);
  if (!handler || !isInlineFunction(handler) || isAsync(handler)) return undefined;
  const obstacle = obstacleToInlining(handler, { argumentCount: 2, keepsBlock: true });
  const step: Step = { kind: 'step', call, operation: { kind: 'project', fn }, handler };
  const split = obstacle && obstacle !== 'var' ? undefined : splitByError(step, new Map());
  if (!split || split.failure.pieces.length === 0) return undefined;

  const writer = new SequenceWriter(facts, call, new Map());
  const outer = indentOf(call);
  const indent = outer + writer.style.indent;
  const linesOf = (branch: Branch, parameter: ts.Node | undefined): Line[] => {
    const scope = new Scope(call, parameter ? [parameter.getText()] : []);
    return writer.branchLines(branch, { indent, isLast: true, scope, failures: new Map(), folds: new Map() });
  };
  const arrow = (branch: Branch, parameter: ts.ParameterDeclaration | undefined, lines: Line[]): Part[] => [
    `${parameterListOf(branch, parameter)} => `,
    ...(conciseBodyOf(branch, lines, outer) ?? blockOf(outer, writer.style.indent, lines)),
  ];

  const { error, value } = outcomeOf(step);
  const promise = withoutCallback(call, outer);
  const success = linesOf(split.success, value?.name);
  const failure = linesOf(split.failure, error?.name);
  const comments = commentsLostBy([promise, ...success, ...failure], call, indent);
  const onError = arrow(split.failure, error, [...comments, ...failure]);
  const method = success.length === 0 ? ['.catch('] : ['.then(', ...arrow(split.success, value, success), ', '];
  return [replace(call, [...promise, ...method, ...onError, ')']), ...writer.edits];
}

/** A branch that is one call, without comments, needs no braces. */
function conciseBodyOf({ pieces, folds }: Branch, lines: readonly Line[], indent: string): Part[] | undefined {
  const [piece] = pieces;
  const call = piece && lines.length === 1 ? expressionOf(piece) : undefined;
  if (!piece || !call || !ts.isCallExpression(call) || ts.isExpressionStatement(piece)) return undefined;
  const hasComment = lines.flat().some(part => typeof part === 'object' && part.pos >= piece.end);
  return hasComment ? undefined : moved(call, indent, folds);
}

function parameterListOf(branch: Branch, parameter: ts.ParameterDeclaration | undefined): string {
  if (!parameter || usesIn(branch, parameter).length === 0) return '()';
  const name = parameter.name.getText();
  return ts.isIdentifier(parameter.name) ? arrowParameters(parameter, [name]) : `(${name})`;
}

/** `.then(value => callback(null, value), callback)`. */
function referenceEdits(facts: Facts, call: ts.CallExpression, fn: FunctionNode): Edit[] | undefined {
  const callback = call.arguments.at(-1);
  if (!callback || !ts.isIdentifier(callback) || !isInert(callback)) return undefined;
  const hasValue = givesValue(facts.codebase, { kind: 'project', fn });
  if (!isJavaScript(call) && requiresValue(fn)) return undefined;
  const promise = withoutCallback(call, indentOf(call));
  if (commentsLostBy([promise], call, '').length > 0) return undefined;

  const value = callback.text === 'value' ? 'result' : 'value';
  const name = sourceOf(callback);
  const onValue = hasValue
    ? [`${arrowParameters(call, [value])} => `, name, `(null, ${value})`]
    : ['() => ', name, '(null)'];
  return [replace(call, [...promise, '.then(', ...onValue, ', ', name, ')'])];
}

/** Whether the type of a function's callback may forbid a call with an error alone. */
function requiresValue(fn: FunctionNode): boolean {
  const type = callbackParameterOf(fn)?.type;
  if (!type || !ts.isFunctionTypeNode(type)) return true;
  const [, value] = type.parameters;
  return value !== undefined && !value.questionToken;
}

/** The caller must not start to return a promise: a test that takes `done` would fail for it. */
function droppedResult(call: ts.CallExpression): Edit[] {
  const caller = containerOf(call);
  const host = callTaking(caller);
  if (!isFunction(caller) || !caller.body || (host && errorFirstHandlerOf(host) === caller)) return [];
  const { indent, semicolon } = styleAt(call);
  const { parent } = call;
  if (parent === caller) {
    const from = indentOf(call);
    const statement = [sourceOf(call, { shift: { from, to: indentOf(caller) + indent } }), semicolon];
    return [
      { ...replace(call, [' ', ...blockOf(indentOf(caller), indent, [statement])], LAYERS.statement), pos: call.pos },
    ];
  }
  if (!ts.isReturnStatement(parent)) return [];
  const statement = [sourceOf(call, { shift: { from: indentOf(call), to: indentFor(parent) } }), semicolon];
  return [replaceStatement(parent, isAtEndOf(caller.body, parent) ? [statement] : [statement, ['return', semicolon]])];
}
