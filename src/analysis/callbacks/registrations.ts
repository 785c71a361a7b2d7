import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { LISTENER_PROPERTY_PREFIX } from '../../knowledge/conventions.js';
import {
  ATTACHING_METHODS,
  ERROR_EVENT,
  ONCE_METHODS,
  PIPE_METHOD,
  REMOVE_ALL_METHOD,
} from '../../knowledge/emitters.js';
import { LISTENER_METHODS, LISTENER_REMOVALS } from '../../knowledge/platform.js';
import { destinationOf, executorOf } from '../flow/promise-flow.js';
import {
  asMethodCall,
  asPlainAssignment,
  hostCallOf,
  isWritten,
  methodCallOn,
  propertyOf,
  receiverOf,
  stringValueOf,
  unwrap,
  withWrappers,
} from '../syntax/expressions.js';
import { throughConstant, usesOf, variableOf } from '../syntax/scope.js';
import { nodesIn, syntaxFact } from '../syntax/tree.js';

/** `emitter.on('event', listener)` and its kin, or `emitter.onevent = listener`. */
export interface Registration {
  readonly node: ts.Node;
  readonly emitter: ts.Node;
  /** Nothing if it is computed. */
  readonly event: string | undefined;
  readonly listener: ts.Node;
  readonly options: ts.Node | undefined;
}

export function registrationAt(node: ts.Node): Registration | undefined {
  const call = asMethodCall(node, LISTENER_METHODS);
  if (!call) return assignedListenerAt(node);
  const [event, listener, options] = call.arguments;
  if (!listener) return undefined;
  return { node, emitter: emitterOf(call), event: stringValueOf(event), listener: unwrap(listener), options };
}

/** A registration gives its emitter back, so that the next can be chained to it. */
function emitterOf(expression: ts.Node): ts.Node {
  const call = asMethodCall(expression, LISTENER_METHODS);
  return call ? emitterOf(receiverOf(call)) : expression;
}

function assignedListenerAt(node: ts.Node): Registration | undefined {
  const assignment = asPlainAssignment(node);
  if (!assignment || !ts.isPropertyAccessExpression(assignment.left)) return undefined;
  const { expression, name } = assignment.left;
  if (!name.text.startsWith(LISTENER_PROPERTY_PREFIX)) return undefined;
  const event = name.text.slice(LISTENER_PROPERTY_PREFIX.length);
  return { node, emitter: unwrap(expression), event, listener: unwrap(assignment.right), options: undefined };
}

export const registrationsIn = syntaxFact((root: ts.Node): readonly Registration[] =>
  [...nodesIn(root, SyntaxKind.CallExpression), ...nodesIn(root, SyntaxKind.BinaryExpression)].flatMap(
    node => registrationAt(node) ?? [],
  ),
);

/** Whether the listener goes when its event comes. */
export function listensOnce({ node, options }: Registration): boolean {
  return asMethodCall(node, ONCE_METHODS) !== undefined || propertyOf(options, 'once') !== undefined;
}

/** Whether the options of `addEventListener` may have a signal that removes the listener. */
export function mayBindToSignal(options: ts.Node | undefined): boolean {
  if (!options) return false;
  const literal = throughConstant(options);
  if (!ts.isObjectLiteralExpression(literal)) return !ts.isBooleanLiteral(literal);
  return propertyOf(literal, 'signal') !== undefined || literal.properties.some(ts.isSpreadAssignment);
}

/** The calls in some code that remove one listener, or all. */
export const removalsIn = syntaxFact((root: ts.Node): readonly ts.CallExpression[] =>
  nodesIn(root, SyntaxKind.CallExpression).filter(
    call => asMethodCall(call, LISTENER_REMOVALS) ?? asMethodCall(call, REMOVE_ALL_METHOD),
  ),
);

/** The expressions that made an emitter, and the streams that are piped into it in the same expression. */
export function makersBehind(emitter: ts.Node, seen = new Set<ts.Node>()): ts.Node[] {
  const node = emitterOf(throughConstant(emitterOf(emitter)));
  if (seen.has(node)) return [];
  seen.add(node);
  const pipe = asMethodCall(node, PIPE_METHOD);
  if (!pipe) return [node];
  return [...pipe.arguments.slice(0, 1), receiverOf(pipe)].flatMap(stream => makersBehind(stream, seen));
}

/** Whether an emitter gets an `error` listener, or goes to code that may give it one. */
export function mayHaveErrorListener(emitter: ts.Node, seen = new Set<ts.Node>()): boolean {
  if (seen.has(emitter)) return false;
  seen.add(emitter);
  const aliases = aliasesOf(emitter);
  return !aliases || aliases.some(alias => mayHaveErrorListener(alias, seen));
}

/** The expressions that get their value from one mention of an emitter; nothing if it may be listened to there. */
function aliasesOf(emitter: ts.Node): readonly ts.Node[] | undefined {
  const { parent } = withWrappers(emitter);
  if (ts.isPropertyAccessExpression(parent)) {
    const registration = registrationAt(methodCallOn(emitter) ?? parent.parent);
    if (!registration) return [];
    if ((registration.event ?? ERROR_EVENT) === ERROR_EVENT) return undefined;
    return ts.isCallExpression(registration.node) ? [registration.node] : [];
  }
  const host = hostCallOf(emitter);
  if (host && asMethodCall(host.call, PIPE_METHOD)) return [host.call];
  // Neither of these listens: `resolve(image)`, `document.head.append(script)`.
  if (host && asMethodCall(host.call, ATTACHING_METHODS)) return [];
  if (host && isExecutorParameter(host.call.expression)) return [];
  const { kind, by } = destinationOf(emitter);
  if (kind === 'local') return usesOf(by).filter(use => !isWritten(use));
  return kind === 'dropped' || kind === 'tested' ? [] : undefined;
}

function isExecutorParameter(callee: ts.Node): boolean {
  const variable = variableOf(callee);
  if (!variable || !ts.isParameterDeclaration(variable)) return false;
  return executorOf(hostCallOf(variable.parent)?.call ?? variable) !== undefined;
}
