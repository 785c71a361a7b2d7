import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { handlersOf, joinOf } from '../../analysis/flow/promise-flow.js';
import {
  hostCallOf,
  isBinary,
  methodCallOn,
  quote,
  stringValueOf,
  withWrappers,
} from '../../analysis/syntax/expressions.js';
import { isFunction, parametersOf, runningContainerOf } from '../../analysis/syntax/functions.js';
import { usesOf } from '../../analysis/syntax/scope.js';
import { catchFor } from '../../analysis/syntax/statements.js';
import { fileOf, ownNodesIn } from '../../analysis/syntax/tree.js';
import { functionOf, parameterFor } from '../../analysis/types/definitions.js';
import { callsOfAnyType } from '../../analysis/untyped/members.js';
import { PROMISE_METHODS } from '../../knowledge/platform.js';
import { PROCESS_OUTPUT_FIELDS, SYNC_PROCESS_ERROR_FIELDS } from '../../knowledge/twins.js';
import { closureOf, getOrCompute } from '../../support/collections.js';
import { Refusal } from '../plan/refusal.js';

// A *holder* is a variable or parameter that the error of a child process can get into. A *field* is the name in a
// read of that error's property.

type Holder = ts.VariableDeclaration | ts.ParameterDeclaration;

export function requireSameError(codebase: Codebase, call: ts.CallExpression): void {
  const field = fieldsReadOf(codebase, call).find(each => SYNC_PROCESS_ERROR_FIELDS.has(nameOf(each)));
  if (!field) return;
  throw new Refusal(
    field,
    `this reads \`${nameOf(field)}\` of the error of ${quote(call)}, which differs in the asynchronous form`,
    'Convert the call by hand: `code` will hold the exit status, and `killed` tells of a timeout.',
  );
}

export function isOutputReadFromError(codebase: Codebase, call: ts.CallExpression): boolean {
  return fieldsReadOf(codebase, call).some(field => PROCESS_OUTPUT_FIELDS.has(nameOf(field)));
}

function nameOf(field: ts.Node): string {
  return stringValueOf(field) ?? field.getText();
}

function fieldsReadOf(codebase: Codebase, call: ts.CallExpression): ts.Node[] {
  const fn = functionLeftByErrorAt(call);
  const above = fn ? getOrCompute(codebase.once(fieldsAbove), fn, () => fieldsReadAbove(codebase, fn)) : [];
  return [...fieldsReadAt(codebase, [call]), ...above];
}

const fieldsAbove = (): Map<ts.Node, ts.Node[]> => new Map();

function fieldsReadAbove(codebase: Codebase, start: ts.Node): ts.Node[] {
  const callsOf = (fn: ts.Node): ts.Node[] => {
    // What a callback throws is taken to come out of the call that it is given to.
    const host = hostCallOf(fn);
    return host ? [host.call] : callsOfAnyType(codebase, fn);
  };
  const left = closureOf([start], fn => callsOf(fn).flatMap(call => functionLeftByErrorAt(call) ?? []));
  return fieldsReadAt(codebase, [...left].flatMap(callsOf));
}

/** The function whose callers can get an error thrown at a node. */
function functionLeftByErrorAt(node: ts.Node): ts.Node | undefined {
  if (catchesAround(node).some(clause => !mayThrow(clause))) return undefined;
  const container = runningContainerOf(node);
  return isFunction(container) ? container : undefined;
}

/** The clauses that an error gets to, up to the first that keeps it. */
function catchesAround(node: ts.Node): ts.CatchClause[] {
  const clause = catchFor(node);
  if (!clause) return [];
  return mayThrow(clause) ? [clause, ...catchesAround(clause.parent)] : [clause];
}

function mayThrow(clause: ts.CatchClause): boolean {
  return ownNodesIn(clause, SyntaxKind.ThrowStatement).length > 0;
}

function fieldsReadAt(codebase: Codebase, calls: readonly ts.Node[]): ts.Node[] {
  const caught = calls.flatMap(catchesAround).flatMap(clause => clause.variableDeclaration ?? []);
  const handled = calls.flatMap(call => handlerParametersOf(codebase, call));
  const holders = closureOf<Holder>([...caught, ...handled], holder => holdersAfter(codebase, holder));
  return [...holders].flatMap(fieldsReadFrom);
}

/** The first parameters of the handlers that a promise's rejection gets to. */
function handlerParametersOf(codebase: Codebase, promise: ts.Node): Holder[] {
  const link = methodCallOn(joinOf(promise) ?? promise);
  if (!link || !PROMISE_METHODS.has(link.expression.name.text)) return [];
  const { onError } = handlersOf(link);
  const handler = onError && functionOf(codebase.factsFor(fileOf(onError)), onError);
  const own = handler ? parametersOf(codebase.ownNode(handler)).slice(0, 1) : [];
  return [...own, ...handlerParametersOf(codebase, link)];
}

/** The aliases of a holder, and the parameters that it is passed to. */
function holdersAfter(codebase: Codebase, holder: Holder): Holder[] {
  return usesOf(holder).flatMap((use): Holder[] => {
    const { parent } = withWrappers(use);
    if (ts.isVariableDeclaration(parent)) return [parent];
    const host = hostCallOf(use);
    const parameter = host && parameterFor(codebase.factsFor(fileOf(use)), host.call, host.index);
    return parameter ? [codebase.ownNode(parameter)] : [];
  });
}

function fieldsReadFrom(holder: Holder): ts.Node[] {
  const { name } = holder;
  if (ts.isObjectBindingPattern(name)) return name.elements.flatMap(each => each.propertyName ?? each.name ?? []);
  return usesOf(holder).flatMap((use): ts.Node[] => {
    const { parent } = withWrappers(use);
    if (ts.isPropertyAccessExpression(parent)) return [parent.name];
    if (ts.isElementAccessExpression(parent)) return [parent.argumentExpression];
    return ts.isBinaryExpression(parent) && isBinary(parent, SyntaxKind.InKeyword) ? [parent.left] : [];
  });
}
