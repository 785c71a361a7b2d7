import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { ENTRY_METHODS, ENTRY_WRITES } from '../../knowledge/collections.js';
import { addTo } from '../../support/collections.js';
import type { Step } from '../flow/graph.js';
import {
  asAssignment,
  asMethodCall,
  isBinary,
  isNullish,
  methodNameOf,
  receiverOf,
  unwrap,
  writeTargetOf,
} from '../syntax/expressions.js';
import { declarationOf } from '../syntax/scope.js';
import { type Kind, ownNodesIn, syntaxFact } from '../syntax/tree.js';

/** Names a variable, field or entry within one file. `map.get(k)`, `map.has(k)` and `map.set(k, …)` share a place. */
export type Place = string;

export const placeOf = syntaxFact((expression: ts.Node): Place | undefined => {
  const node = unwrap(expression);
  if (node.kind === SyntaxKind.ThisKeyword) return 'this';
  if (ts.isIdentifier(node)) return `${node.text}@${declarationOf(node)?.pos ?? ''}`;
  if (ts.isPropertyAccessExpression(node)) return placeOfField(node);
  if (ts.isElementAccessExpression(node)) return placeOfEntry(node.expression, node.argumentExpression);
  const call = asMethodCall(node, ENTRY_METHODS);
  const key = call?.arguments[0];
  return call && key && placeOfEntry(receiverOf(call), key);
});

function placeOfField(access: ts.PropertyAccessExpression): Place | undefined {
  const owner = placeOf(access.expression);
  return owner && `${owner}.${access.name.text}`;
}

function placeOfEntry(collection: ts.Node, key: ts.Node): Place | undefined {
  const owner = placeOf(collection);
  return owner && `${owner}[${key.getText()}]`;
}

/** Like `placeOf`, but `key in object` names the entry too. */
export function placeReadBy(node: ts.Node): Place | undefined {
  const isMembershipTest = ts.isBinaryExpression(node) && isBinary(node, SyntaxKind.InKeyword);
  return isMembershipTest ? placeOfEntry(node.right, node.left) : placeOf(node);
}

export interface Write {
  readonly node: ts.Node;
  readonly target: ts.Node;
  readonly place: Place;
  /** Nothing for `++`, `delete` and the like. */
  readonly value: ts.Node | undefined;
}

export function writeAt(node: ts.Node): Write | undefined {
  const target = asMethodCall(node, ENTRY_WRITES) ?? writeTargetOf(node);
  const place = target && placeOf(target);
  if (!target || place === undefined) return undefined;
  return { node, target, place, value: valueWrittenBy(node) };
}

function valueWrittenBy(node: ts.Node): ts.Node | undefined {
  const call = asMethodCall(node, ENTRY_WRITES);
  if (!call) return asAssignment(node)?.right;
  return methodNameOf(call) === 'set' ? call.arguments[1] : undefined;
}

export function writesTo(place: Place): (step: Step) => boolean {
  return step => step.kind === 'run' && writeAt(step.node)?.place === place;
}

export const writesIn = syntaxFact((container: ts.Node): Write[] => {
  const candidates = ownNodesOfKinds(container, [SyntaxKind.BinaryExpression, SyntaxKind.CallExpression]);
  return candidates.flatMap(node => writeAt(node) ?? []);
});

/** `null`, `undefined` or `false`: what a place holds when it is not set. */
export function isEmptyValue(node: ts.Node): boolean {
  return isNullish(node) || node.kind === SyntaxKind.FalseKeyword;
}

export function isClearing({ node, value }: Write): boolean {
  if (value) return isEmptyValue(value);
  return ts.isDeleteExpression(node) || asMethodCall(node, 'delete') !== undefined;
}

/** The expressions in a function that name the same place as `target`, which is among them if it stands there. */
export function mentionsOfPlaceIn(container: ts.Node, target: ts.Node, place: Place): readonly ts.Node[] {
  if (ts.isIdentifier(target)) return variablesIn(container).get(place) ?? [];
  if (ts.isPropertyAccessExpression(target)) return fieldsIn(container).get(place) ?? [];
  return entriesIn(container).get(place) ?? [];
}

const variablesIn = indexByPlace(SyntaxKind.Identifier);
const fieldsIn = indexByPlace(SyntaxKind.PropertyAccessExpression);
const entriesIn = indexByPlace(
  SyntaxKind.CallExpression,
  SyntaxKind.ElementAccessExpression,
  SyntaxKind.BinaryExpression,
);

function indexByPlace(...kinds: readonly Kind[]): (container: ts.Node) => ReadonlyMap<Place | undefined, ts.Node[]> {
  return syntaxFact(container => {
    const index = new Map<Place | undefined, ts.Node[]>();
    for (const node of ownNodesOfKinds(container, kinds)) addTo(index, placeReadBy(node), node);
    return index;
  });
}

function ownNodesOfKinds(container: ts.Node, kinds: readonly Kind[]): ts.Node[] {
  return kinds.flatMap((kind): ts.Node[] => ownNodesIn(container, kind));
}
