import * as ts from 'typescript/ast';
import { TypeFlags } from 'typescript/sync';
import type { Codebase } from '../../analysis/codebase.js';
import {
  alternativesOf,
  asAssignment,
  calleeNameOf,
  quote,
  valueOfProperty,
  withWrappers,
} from '../../analysis/syntax/expressions.js';
import { isFunction, parametersOf, returnedBy } from '../../analysis/syntax/functions.js';
import { usesOf, variableOf } from '../../analysis/syntax/scope.js';
import { fileOf, isJavaScript } from '../../analysis/syntax/tree.js';
import { definitionOf, functionCalledBy } from '../../analysis/types/definitions.js';
import { isAny, membersOf } from '../../analysis/types/types.js';
import { callsOfAnyType } from '../../analysis/untyped/members.js';
import type { BlockingApi } from '../../knowledge/blocking-apis.js';
import { DESCRIPTOR_NAME, DESCRIPTOR_SOURCES, DESCRIPTOR_TAKERS } from '../../knowledge/twins.js';
import { closureOf } from '../../support/collections.js';
import { Refusal } from '../plan/refusal.js';

export function requireNoDescriptor(codebase: Codebase, call: ts.CallExpression, api: BlockingApi): void {
  const [path] = call.arguments;
  if (!path || !DESCRIPTOR_TAKERS.has(api.name)) return;
  if (!mayBeDescriptor(codebase, path)) return;
  const reason = `${quote(call)} may be given a file descriptor, which its twin does not take`;
  throw new Refusal(call, reason, 'Use a FileHandle or a stream.');
}

export function mayBeDescriptor(codebase: Codebase, path: ts.Node): boolean {
  const values = closureOf(alternativesOf(path), value => originsOf(codebase, value).flatMap(alternativesOf));
  return [...values].some(value => isDescriptor(codebase, value));
}

function isDescriptor(codebase: Codebase, value: ts.Node): boolean {
  const facts = codebase.factsFor(fileOf(value));
  const type = facts.typeOf(value);
  if (membersOf(facts, type).some(member => member.flags & TypeFlags.NumberLike)) return true;
  if (!isAny(type)) return false;
  return DESCRIPTOR_NAME.test(value.getText()) || DESCRIPTOR_SOURCES.has(calleeNameOf(value) ?? '');
}

/** Where a value comes from, unless its type is to be trusted. In JavaScript it is only that of the first value. */
function originsOf(codebase: Codebase, value: ts.Node): ts.Node[] {
  const facts = codebase.factsFor(fileOf(value));
  if (!isJavaScript(value) && !isAny(facts.typeOf(value))) return [];
  const own = (nodes: readonly ts.Node[]): ts.Node[] => nodes.map(node => codebase.ownNode(node));
  const callee = functionCalledBy(facts, value);
  if (callee) return own(returnedBy(callee));
  const variable = variableOf(value);
  if (variable) return own([...assignedTo(variable), ...argumentsFor(codebase, variable)]);
  const { node } = definitionOf(facts, value);
  return node ? own([asAssignment(node)?.right ?? valueOfProperty(node)].filter(each => each !== node)) : [];
}

function assignedTo(variable: ts.Node): ts.Node[] {
  const { initializer } = variable as { initializer?: ts.Node };
  const assigned = usesOf(variable).flatMap(use => {
    const assignment = asAssignment(withWrappers(use).parent);
    return assignment?.left === withWrappers(use) ? [assignment.right] : [];
  });
  return initializer ? [initializer, ...assigned] : assigned;
}

function argumentsFor(codebase: Codebase, parameter: ts.Node): ts.Node[] {
  if (!ts.isParameterDeclaration(parameter) || !isFunction(parameter.parent)) return [];
  const index = parametersOf(parameter.parent).indexOf(parameter);
  const calls = callsOfAnyType(codebase, parameter.parent).filter(ts.isCallExpression);
  return calls.flatMap(call => call.arguments[index] ?? []);
}
