import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import {
  BLOCKING_APIS,
  type BlockingApi,
  DEASYNC,
  FS_EXTRA,
  FS_EXTRA_APIS,
  otherBlockingApi,
  SYNCHRONOUS_REQUEST,
} from '../../knowledge/blocking-apis.js';
import { fact, type Facts } from '../facts.js';
import { calleeNameOf } from '../syntax/expressions.js';
import { callsMadeBy, type FunctionNode, isAsync, isGenerator } from '../syntax/functions.js';
import { throughConstant } from '../syntax/scope.js';
import { apiOf, functionCalledBy, isBuiltInMethod } from '../types/definitions.js';
import { callIs } from '../types/library-table.js';
import { packageExportOf } from '../types/module-members.js';
import { type Local, reachability, type Route } from './reach.js';

export interface BlockingCall {
  readonly call: ts.CallExpression;
  readonly api: BlockingApi;
}

/** The blocking API that a call is, if any. */
export function blockingApiOf(facts: Facts, call: ts.CallExpression): BlockingApi | undefined {
  if (isBuiltInMethod(facts, call.expression)) return undefined;
  // By its import, since it often has no types, and those that it has lead to Node's own functions.
  const ofFsExtra = FS_EXTRA_APIS.get(packageExportOf(call.expression, FS_EXTRA) ?? '');
  if (ofFsExtra) return ofFsExtra;
  const origin = apiOf(facts, call) ?? '';
  if (origin === SYNCHRONOUS_REQUEST.origin) {
    const isSynchronous = call.arguments[SYNCHRONOUS_REQUEST.asyncArgument]?.kind === SyntaxKind.FalseKeyword;
    return isSynchronous ? SYNCHRONOUS_REQUEST.api : undefined;
  }
  const known = BLOCKING_APIS.get(origin);
  if (known) return known;
  if (!callIs(facts, call, 'blocking') && !isDeasynced(facts, call)) return undefined;
  return otherBlockingApi(calleeNameOf(call) ?? 'this call', 'await its asynchronous form');
}

/** A call of what `deasync(fn)` returned. */
function isDeasynced(facts: Facts, call: ts.CallExpression): boolean {
  const maker = throughConstant(call.expression);
  if (!ts.isCallExpression(maker)) return false;
  return apiOf(facts, maker)?.startsWith(`${DEASYNC}#`) ?? false;
}

/** The synchronous project function that a call runs to its end. */
export function syncCalleeOf(facts: Facts, call: ts.Node): FunctionNode | undefined {
  const callee = functionCalledBy(facts, call);
  return callee && !isAsync(callee) && !isGenerator(callee) ? callee : undefined;
}

/** The synchronous functions that a function calls are its links. */
interface LocalBlocking extends Local<FunctionNode, BlockingCall> {
  /** What it blocks on by itself. */
  readonly direct: BlockingCall[];
}

const inspectCall = fact((facts, call: ts.CallExpression) => {
  const api = blockingApiOf(facts, call);
  return { call, api, callee: api ? undefined : syncCalleeOf(facts, call) };
});

const inspectedCallsOf = fact((facts, fn: ts.Node) =>
  facts.questions.within(callsMadeBy(fn), call => inspectCall(facts, call)).filter(({ api, callee }) => api ?? callee),
);

export function blockingIn(facts: Facts, fn: ts.Node, includeCheap: boolean): LocalBlocking {
  const calls = inspectedCallsOf(facts, fn);
  const blocking = calls.flatMap(({ call, api }) => (api ? [{ call, api }] : []));
  const direct = blocking.filter(({ api }) => includeCheap || !api.cheap);
  const links = calls.flatMap(({ call, callee }) => (callee ? [{ via: call, to: callee }] : []));
  return { direct, hit: direct[0], links };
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
