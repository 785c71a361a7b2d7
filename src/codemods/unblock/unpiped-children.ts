// A child whose streams are inherited or ignored has no output to collect. `exec` cannot run one, and `spawn` can.

import * as ts from 'typescript/ast';
import type { Codebase } from '../../analysis/codebase.js';
import { destinationOf } from '../../analysis/flow/promise-flow.js';
import { referencesIn } from '../../analysis/references/references.js';
import {
  calleeNameOf,
  declaredNameOf,
  hostCallOf,
  stringValueOf,
  unwrap,
  valueOfProperty,
  withWrappers,
} from '../../analysis/syntax/expressions.js';
import { enclosingFunction } from '../../analysis/syntax/functions.js';
import { fileOf } from '../../analysis/syntax/tree.js';
import { definitionOf, valueOfDeclaration } from '../../analysis/types/definitions.js';
import { callsOfAnyType } from '../../analysis/untyped/members.js';
import { PROCESS_STARTERS, UNPIPED_PROCESS_OPTIONS, UNPIPED_STDIO } from '../../knowledge/twins.js';

/** Whether the options of a child are all in sight, mean the same to `spawn`, and leave it no pipe. */
export function isUnpiped(codebase: Codebase, options: ts.Node): boolean {
  const properties = propertiesOf(codebase, options);
  if (!properties?.every(property => UNPIPED_PROCESS_OPTIONS.has(declaredNameOf(property) ?? ''))) return false;
  const stdio = properties.findLast(property => declaredNameOf(property) === 'stdio');
  return stdio !== undefined && hasNoPipe(unwrap(valueOfProperty(stdio)));
}

const STANDARD_STREAMS = 3;

function hasNoPipe(stdio: ts.Node): boolean {
  const isUnpipedMode = (mode: ts.Node): boolean => UNPIPED_STDIO.has(stringValueOf(mode) ?? '');
  if (!ts.isArrayLiteralExpression(stdio)) return isUnpipedMode(stdio);
  const modes = stdio.elements;
  return modes.length === STANDARD_STREAMS && modes.every(mode => isUnpipedMode(mode) || ts.isNumericLiteral(mode));
}

/** In their order, through spreads and constants. Nothing if some cannot be seen. */
function propertiesOf(codebase: Codebase, options: ts.Node, within: readonly ts.Node[] = []): ts.Node[] | undefined {
  const literal = literalOf(codebase, unwrap(options));
  if (!literal || within.includes(literal)) return undefined;
  const groups = literal.properties.map(property =>
    ts.isSpreadAssignment(property) ? propertiesOf(codebase, property.expression, [...within, literal]) : [property],
  );
  return groups.includes(undefined) ? undefined : groups.flatMap(group => group ?? []);
}

function literalOf(codebase: Codebase, value: ts.Node): ts.ObjectLiteralExpression | undefined {
  if (ts.isObjectLiteralExpression(value)) return value;
  const { node } = definitionOf(codebase.factsFor(fileOf(value)), value);
  if (!node || !ts.isVariableDeclaration(node)) return undefined;
  const holder = codebase.ownNode(node);
  const literal = valueOfDeclaration(holder);
  if (!literal || !ts.isObjectLiteralExpression(literal)) return undefined;
  return referencesIn(codebase).usesOf(holder).every(leavesAsItIs) ? literal : undefined;
}

function leavesAsItIs(use: ts.Node): boolean {
  const { parent } = withWrappers(use);
  if (ts.isSpreadAssignment(parent) || ts.isExportSpecifier(parent)) return true;
  const host = hostCallOf(use);
  return host !== undefined && PROCESS_STARTERS.has(calleeNameOf(host.call) ?? '');
}

/** Such a call gives `null`, which at most a function hands on to callers that drop it. */
export function isResultIgnored(codebase: Codebase, call: ts.Node): boolean {
  const isDropped = (node: ts.Node): boolean => destinationOf(node).kind === 'dropped';
  const fn = enclosingFunction(call);
  if (!fn || destinationOf(call).kind !== 'returned') return isDropped(call);
  const calls = callsOfAnyType(codebase, fn);
  return calls.length > 0 && calls.every(isDropped);
}
