import * as ts from 'typescript/ast';
import {
  BUILD_HOOKS,
  DEFERRING_HOSTS,
  HANDLER_DECORATORS,
  HTTP_METHOD_EXPORTS,
  LIFECYCLE_EVENT,
  ONE_OFF_FUNCTION_NAME,
  ONE_OFF_HOSTS,
  REPEATING_HOSTS,
} from '../../knowledge/lifetimes.js';
import { LISTENER_METHODS } from '../../knowledge/platform.js';
import { SERVER_MAKERS } from '../../knowledge/servers.js';
import { fact, type Facts } from '../facts.js';
import { type Link, reachability } from '../summaries/reach.js';
import {
  asMethodCall,
  calleeNameOf,
  declaredNameOf,
  hostCallOf,
  type Invocation,
  invocationOf,
  isWritten,
  receiverOf,
} from '../syntax/expressions.js';
import {
  callsMadeBy,
  functionName,
  type FunctionNode,
  holderOf,
  isFunction,
  isInlineFunction,
  isPrivateMember,
  runsInPlace,
} from '../syntax/functions.js';
import { accessesOf, globalNameOf, isExported, staticMethodOf, usesOf } from '../syntax/scope.js';
import { containerOf, nodesIn, syntaxFact } from '../syntax/tree.js';
import { eventListenedToBy, registersClientHandler } from './connections.js';
import { isRequestHandler } from './http.js';
import { lazyFillAround } from './lazy-fills.js';
import { isProgram } from './programs.js';
import { isOneOffFile } from './purposes.js';

/**
 * How often a function runs, as far as its own file and the manifest show. Callers in other files are not looked for,
 * so that one file and a whole run agree.
 */
export type Frequency =
  /** For each request or message of a server's clients, or each tick of a timer. `by` is the handler that runs it. */
  | { readonly kind: 'per-client' | 'per-tick'; readonly by: FunctionNode }
  /** At start-up or shut-down, to fill a cache, or as part of a script. */
  | { readonly kind: 'once' }
  /** Whenever it is called, by code that cannot be seen from here. */
  | { readonly kind: 'per-call' };

export function frequencyOf(facts: Facts, fn: FunctionNode): Frequency {
  const handler = routeToClientHandler(facts, fn)?.hit;
  if (handler) return { kind: 'per-client', by: handler };
  if (isOneOffFile(facts, fn.getSourceFile())) return { kind: 'once' };
  const ticker = routeToTicker(facts, fn)?.hit;
  if (ticker) return { kind: 'per-tick', by: ticker };
  return { kind: routeToUnseenCaller(facts, fn) ? 'per-call' : 'once' };
}

/** Whether a server runs a function for each request, connection or message. */
export const isClientHandler = fact((facts, fn: FunctionNode): boolean => {
  if (isRequestHandler(facts, fn) || isDeclaredAsRoute(fn)) return true;
  return hostsOf(fn).some(call => registersClientHandler(facts, call));
});

const routeToClientHandler = reachability((facts, fn: FunctionNode) => ({
  hit: isClientHandler(facts, fn) ? fn : undefined,
  links: runnersOf(facts, fn),
}));

const routeToTicker = reachability((facts, fn: FunctionNode) => ({
  hit: hostsOf(fn).some(call => REPEATING_HOSTS.has(calleeNameOf(call) ?? '')) ? fn : undefined,
  links: runnersOf(facts, fn),
}));

const routeToUnseenCaller = reachability((facts, fn: FunctionNode) => {
  if (isNamedAsOneOff(fn) || startsServer(fn)) return { links: [] };
  return { hit: escapes(fn) ? fn : undefined, links: runnersOf(facts, fn) };
});

function isDeclaredAsRoute(fn: FunctionNode): boolean {
  if (HTTP_METHOD_EXPORTS.has(functionName(fn) ?? '')) return isExported(declarationFor(fn));
  const decorators = ts.isMethodDeclaration(fn) ? (fn.modifiers?.filter(ts.isDecorator) ?? []) : [];
  return decorators.some(({ expression }) => HANDLER_DECORATORS.has(calleeNameOf(expression) ?? ''));
}

function isNamedAsOneOff(fn: FunctionNode): boolean {
  const name = functionName(fn) ?? '';
  return ONE_OFF_FUNCTION_NAME.test(name) || BUILD_HOOKS.has(name);
}

function startsServer(fn: FunctionNode): boolean {
  return callsMadeBy(fn).some(call => SERVER_MAKERS.has(calleeNameOf(call) ?? ''));
}

/** The functions of the same file that run a function each time that they run. */
function runnersOf(facts: Facts, fn: FunctionNode): Link<FunctionNode>[] {
  return mentionsOf(fn).flatMap(mention => {
    const via = callThatRuns(mention);
    const to = via && containerOf(via);
    return via && to && isFunction(to) && !lazyFillAround(facts, via) ? [{ via, to }] : [];
  });
}

/** Whether code that cannot be seen from here may call a function any number of times. */
function escapes(fn: FunctionNode): boolean {
  const mentions = mentionsOf(fn);
  if (mentions.length === 0 || isOpenToOtherFiles(declarationFor(fn))) return true;
  return mentions.some(mention => !isRunInSight(mention) && !isHandedToOneOffHost(mention));
}

function isOpenToOtherFiles(declaration: ts.Node): boolean {
  if (isInlineFunction(declaration)) return false;
  return isVariableOrFunction(declaration) ? isExported(declaration) : !isPrivateMember(declaration);
}

/** A field's initialiser runs for each instance, wherever that is made. */
function isRunInSight(mention: ts.Node): boolean {
  return callThatRuns(mention) !== undefined && !ts.isPropertyDeclaration(containerOf(mention));
}

/** Whether a function is called back as a program starts up or shuts down. */
export function isHandedToOneOffHost(mention: ts.Node): boolean {
  const call = hostCallOf(mention)?.call;
  if (!call) return false;
  if (receivesJob(call)) return true;
  return ONE_OFF_HOSTS.has(calleeNameOf(call) ?? '') || LIFECYCLE_EVENT.test(eventListenedToBy(call) ?? '');
}

/** A forked script gets its job in a message, and ends when that is done. */
function receivesJob(call: Invocation): boolean {
  const registration = asMethodCall(call, LISTENER_METHODS);
  if (!registration || eventListenedToBy(call) !== 'message') return false;
  if (globalNameOf(receiverOf(registration)) !== 'process' || !isProgram(call.getSourceFile())) return false;
  return nodesIn(call, ts.SyntaxKind.CallExpression).some(each => staticMethodOf(each, 'process') === 'exit');
}

function callThatRuns(mention: ts.Node): ts.Node | undefined {
  const host = hostCallOf(mention)?.call;
  if (!host) return invocationOf(mention);
  return runsInPlace(mention) || DEFERRING_HOSTS.has(calleeNameOf(host) ?? '') ? host : undefined;
}

/** The calls that take a function as an argument. */
function hostsOf(fn: FunctionNode): Invocation[] {
  return mentionsOf(fn).flatMap(mention => hostCallOf(mention)?.call ?? []);
}

/** Where a function stands as a value in its own file: its name, or the function itself if it has none. */
const mentionsOf = syntaxFact((fn: FunctionNode): readonly ts.Node[] => {
  const declaration = declarationFor(fn);
  if (isInlineFunction(declaration)) return [fn];
  if (isVariableOrFunction(declaration)) return usesOf(declaration);
  if (!ts.isClassLikeDeclaration(declaration.parent)) return [];
  return accessesOf(fn.getSourceFile(), declaredNameOf(declaration)).filter(
    access => access.expression.kind === ts.SyntaxKind.ThisKeyword && !isWritten(access),
  );
});

function declarationFor(fn: FunctionNode): ts.Node {
  return (isInlineFunction(fn) ? holderOf(fn) : undefined) ?? fn;
}

function isVariableOrFunction(declaration: ts.Node): boolean {
  return ts.isVariableDeclaration(declaration) || ts.isFunctionDeclaration(declaration);
}
