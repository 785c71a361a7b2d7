import * as ts from 'typescript/ast';
import {
  CALLBACK_APIS,
  CALLBACK_TIMERS,
  type CallbackApi,
  CALLBACKIFY,
  FS_REPLACEMENTS,
  UNIVERSALIFY,
} from '../../knowledge/callback-apis.js';
import { unique } from '../../support/collections.js';
import { type Facts, fact } from '../facts.js';
import { alternativesOf, asMethodCall, asPlainAssignment, receiverOf, rootOf, unwrap } from '../syntax/expressions.js';
import { type FunctionNode, isInlineFunction } from '../syntax/functions.js';
import { constantValueOf, globalNameOf, throughConstant } from '../syntax/scope.js';
import { definitionOf, functionOf } from '../types/definitions.js';
import { moduleMemberOf } from '../types/module-members.js';
import { isPromise } from '../types/promise-values.js';
import { prototypeMemberOf } from '../untyped/prototypes.js';
import { isUntyped, sourcesOf } from '../untyped/sources.js';

/** What a call that takes a callback runs. */
export type Operation =
  | { readonly kind: 'node'; readonly api: CallbackApi }
  | { readonly kind: 'project'; readonly fn: FunctionNode }
  /** A function that gives a promise when it is given no callback. */
  | { readonly kind: 'universal'; readonly wrapsPromise: boolean }
  /** `callbackify(source)(…)`. */
  | { readonly kind: 'callbackified'; readonly source: ts.Node }
  /** `source.then(…)`. */
  | { readonly kind: 'promise'; readonly source: ts.Node }
  | { readonly kind: 'timer' }
  | { readonly kind: 'unknown' };

export const operationOf = fact((facts: Facts, call: ts.CallExpression): Operation => {
  const callee = unwrap(call.expression);
  if (isTimer(callee)) return { kind: 'timer' };
  const api = nodeApiOf(callee);
  if (api) return { kind: 'node', api };
  const then = asMethodCall(call, 'then');
  if (then && isPromise(facts, receiverOf(then))) return { kind: 'promise', source: then.expression.expression };
  const source = argumentWrappedBy(callee, CALLBACKIFY);
  if (source) return { kind: 'callbackified', source };
  const fn = functionOf(facts, callee) ?? prototypeMethodOf(facts, callee);
  return fn ? { kind: 'project', fn: facts.codebase.ownNode(fn) } : universalOperationOf(facts, callee);
});

/** The one function of a prototype that an access on an untyped value can mean. */
function prototypeMethodOf({ codebase }: Facts, callee: ts.Node): FunctionNode | undefined {
  if (!ts.isPropertyAccessExpression(callee) || !isUntyped(codebase, callee)) return undefined;
  const receivers = sourcesOf(codebase, callee.expression);
  const members = unique(receivers.map(each => prototypeMemberOf(codebase, each, callee.name.text)));
  const [member] = members;
  const value = member && members.length === 1 ? asPlainAssignment(member)?.right : undefined;
  return value && isInlineFunction(value) ? value : undefined;
}

function isTimer(callee: ts.Node): boolean {
  return globalNameOf(rootOf(callee)) !== undefined && CALLBACK_TIMERS.has(callee.getText());
}

/** The function of Node that a callee is. `follows ? fs.stat : fs.lstat` counts too, though it has no one twin. */
export function nodeApiOf(callee: ts.Node): CallbackApi | undefined {
  const [first, ...others] = alternativesOf(throughConstant(callee)).map(apiNamedBy);
  if (!first || others.length === 0) return first;
  return others.every(other => other?.gives === first.gives) ? { ...first, hasTwin: false } : undefined;
}

function apiNamedBy(expression: ts.Node): CallbackApi | undefined {
  const [module = '', name] = moduleMemberOf(expression)?.split('#') ?? [];
  if (!FS_REPLACEMENTS.has(module)) return CALLBACK_APIS.get(`${module}#${name}`);
  const api = CALLBACK_APIS.get(`fs#${name}`);
  return api && { ...api, hasTwin: false };
}

/** The `f` of `wrapper(f)`, where the wrapper is given as `module#name`. */
export function argumentWrappedBy(node: ts.Node, wrapper: string): ts.Node | undefined {
  return ts.isCallExpression(node) && moduleMemberOf(node.expression) === wrapper ? node.arguments[0] : undefined;
}

function universalOperationOf(facts: Facts, callee: ts.Node): Operation {
  const { node } = definitionOf(facts, callee);
  const value = node && ts.isPropertyAssignment(node) ? node.initializer : constantValueOf(node);
  if (value && argumentWrappedBy(value, UNIVERSALIFY.fromPromise)) return { kind: 'universal', wrapsPromise: true };
  if (value && argumentWrappedBy(value, UNIVERSALIFY.fromCallback)) return { kind: 'universal', wrapsPromise: false };
  return { kind: 'unknown' };
}

/** Whether the callback is the first argument and gets no error, as against being the last and error-first. */
export function takesCallbackFirst({ kind }: Operation): boolean {
  return kind === 'timer' || kind === 'promise';
}

export function callbackArgumentOf(call: ts.CallExpression, operation: Operation): ts.Node | undefined {
  return call.arguments.at(takesCallbackFirst(operation) ? 0 : -1);
}

/** The field of its promised result that holds an operation's first value, if it gives several. */
export function valueFieldOf(operation: Operation): string | undefined {
  return operation.kind === 'node' ? operation.api.firstField : undefined;
}
