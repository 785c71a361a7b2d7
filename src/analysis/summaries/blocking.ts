import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { BLOCKING_APIS, type BlockingApi, otherBlockingApi } from '../../knowledge/blocking-apis.js';
import { type Facts, fact } from '../facts.js';
import { calleeNameOf, calleeOf } from '../syntax/expressions.js';
import { callsMadeBy, type FunctionNode, isAsync, isGenerator } from '../syntax/functions.js';
import { throughConstant, variableOf } from '../syntax/scope.js';
import { apiOf, functionCalledBy, isBuiltInMethod } from '../types/definitions.js';
import { callIs, configuredNames } from '../types/library-table.js';
import { type Local, reachability, type Route } from './reach.js';

export interface BlockingCall {
  readonly call: ts.CallExpression;
  readonly api: BlockingApi;
}

/** The blocking API that a call is, if any. */
export function blockingApiOf(facts: Facts, call: ts.CallExpression): BlockingApi | undefined {
  if (isBuiltInMethod(facts, call.expression)) return undefined;
  const api = apiOf(facts, call);
  if (api === 'lib#XMLHttpRequest.open') {
    return call.arguments[2]?.kind === SyntaxKind.FalseKeyword
      ? otherBlockingApi('XMLHttpRequest', 'use fetch')
      : undefined;
  }
  const known = api === undefined ? undefined : BLOCKING_APIS.get(api);
  return (
    known ??
    (callIs(facts, call, 'blocking') || isDeasynced(facts, call)
      ? otherBlockingApi(calleeNameOf(call) ?? 'this call', 'await the asynchronous original')
      : undefined)
  );
}

const BLOCKING_NAME = /Sync\b|\bAtomics\b|\bopen\s*\(|deasync/;

/** Whether any of a program's own files names a blocking API. If none does, no call need be followed. */
export const mayBlock = fact(
  (facts, _key: null): boolean =>
    configuredNames(facts, 'blocking').length > 0 ||
    facts.program
      .getSourceFileNames()
      .some(file => !facts.codebase.workspace.isExternal(file) && BLOCKING_NAME.test(facts.codebase.textOf(file))),
);

/** A call of what `deasync(fn)` returned. */
function isDeasynced(facts: Facts, call: ts.CallExpression): boolean {
  const callee = calleeOf(call);
  const maker = callee && (variableOf(callee) || ts.isCallExpression(callee)) ? throughConstant(callee) : undefined;
  return maker !== undefined && ts.isCallExpression(maker) && (apiOf(facts, maker)?.startsWith('deasync#') ?? false);
}

/** The synchronous project function that a call runs to its end. */
export function syncCalleeOf(facts: Facts, call: ts.Node): FunctionNode | undefined {
  const callee = functionCalledBy(facts, call);
  return callee && !isAsync(callee) && !isGenerator(callee) ? callee : undefined;
}

/** What a function blocks on by itself, and the synchronous functions it calls. */
export function blockingIn(
  facts: Facts,
  fn: ts.Node,
  includeCheap: boolean,
): { readonly direct: BlockingCall[] } & Local<FunctionNode, BlockingCall> {
  const calls = facts.questions.within(callsMadeBy(fn), call => {
    const api = blockingApiOf(facts, call);
    return { call, api, to: api ? undefined : syncCalleeOf(facts, call) };
  });
  const direct = calls.flatMap(({ call, api }) => (api && (includeCheap || !api.cheap) ? [{ call, api }] : []));
  return { direct, hit: direct[0], links: calls.flatMap(({ call, to }) => (to ? [{ via: call, to }] : [])) };
}

const slowRouteOf = reachability((facts, fn: FunctionNode) => blockingIn(facts, fn, false));
const anyRouteOf = reachability((facts, fn: FunctionNode) => blockingIn(facts, fn, true));

/** The synchronous calls by which a function gets to a blocking API. */
export function blockingRouteOf(
  facts: Facts,
  fn: FunctionNode,
  includeCheap: boolean,
): Route<BlockingCall> | undefined {
  return (includeCheap ? anyRouteOf : slowRouteOf)(facts, fn);
}
