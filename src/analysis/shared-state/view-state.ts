import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import {
  BUSY_STATE_NAME,
  REF_VALUE,
  SETTER_NAME,
  STATE_HOOK,
  STATE_MERGERS,
  STORE_SETTER,
  SVELTE_FILE,
} from '../../knowledge/reactivity.js';
import {
  asMethodCall,
  asPlainAssignment,
  calleeNameOf,
  declaredNameOf,
  lastNameOf,
  receiverOf,
  unwrap,
  valueOfProperty,
} from '../syntax/expressions.js';
import { constantValueOf, usesOf, variableOf } from '../syntax/scope.js';
import { fileOf } from '../syntax/tree.js';
import { isShared } from './overlap.js';
import { type Place, placeOf } from './places.js';

/** A write to what may be the state of a view, in any of the ways that frameworks have for it. */
export interface StateWrite {
  readonly node: ts.Node;
  readonly place: Place;
  readonly name: string;
  readonly value: ts.Node;
}

export function stateWritesAt(node: ts.Node): StateWrite[] {
  const assignment = asPlainAssignment(node);
  if (assignment) return writeTo(node, unwrap(assignment.left), assignment.right);
  if (!ts.isCallExpression(node) || node.arguments.length !== 1) return [];
  const value = unwrap(node.arguments[0] ?? node);
  const callee = calleeNameOf(node) ?? '';
  const owner = placeOf(node.expression);
  if (STATE_MERGERS.has(callee) && ts.isObjectLiteralExpression(value)) {
    return value.properties.map(property => {
      const name = declaredNameOf(property) ?? '';
      return { node, place: `${owner}.${name}`, name, value: valueOfProperty(property) };
    });
  }
  const store = asMethodCall(node, STORE_SETTER);
  if (store) return writeTo(node, receiverOf(store), value);
  const name = stateSetBy(node.expression) ?? SETTER_NAME.exec(callee)?.[1];
  return name && owner ? [{ node, place: owner, name, value }] : [];
}

function writeTo(node: ts.Node, target: ts.Node, value: ts.Node): StateWrite[] {
  const isRef = ts.isPropertyAccessExpression(target) && target.name.text === REF_VALUE;
  const name = lastNameOf(isRef ? target.expression : target);
  const place = name && placeOf(target);
  return name && place ? [{ node, place, name, value }] : [];
}

/** The name of the state, if an expression is the setter in `const [state, setter] = useState()`. */
export function stateSetBy(setter: ts.Node): string | undefined {
  const element = variableOf(setter);
  if (!element || !ts.isBindingElement(element) || !ts.isArrayBindingPattern(element.parent)) return undefined;
  const [state, second] = element.parent.elements;
  const hook = constantValueOf(element.parent.parent);
  if (second !== element || !hook || calleeNameOf(hook) !== STATE_HOOK) return undefined;
  return (state && declaredNameOf(state)) ?? declaredNameOf(element);
}

/** Whether a write tells the user that work is going on. */
export function showsBusy({ node, name, value }: StateWrite): boolean {
  if (value.kind !== SyntaxKind.TrueKeyword) return false;
  if (ts.isCallExpression(node) && setsUnreadState(node.expression)) return false;
  if (ts.isCallExpression(node)) return BUSY_STATE_NAME.test(name) || stateSetBy(node.expression) !== undefined;
  const target = asPlainAssignment(node)?.left ?? node;
  return BUSY_STATE_NAME.test(name) && isShared(target) && canBeReactive(target);
}

function setsUnreadState(setter: ts.Node): boolean {
  const pattern = stateSetBy(setter) === undefined ? undefined : variableOf(setter)?.parent;
  const state = pattern && ts.isArrayBindingPattern(pattern) ? pattern.elements[0] : undefined;
  return state !== undefined && usesOf(state).length === 0;
}

/** Only Svelte's compiler redraws a view when a plain variable is assigned. */
function canBeReactive(target: ts.Node): boolean {
  return !ts.isIdentifier(target) || SVELTE_FILE.test(fileOf(target));
}
