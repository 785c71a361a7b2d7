import * as ts from 'typescript/ast';
import type { Type } from 'typescript/sync';
import { BRIEF_CALL, CHEAP_SYNC_FORM, otherBlockingApi, SYNC_SUFFIX } from '../../knowledge/blocking-apis.js';
import { TREE_REMOVAL } from '../../knowledge/twins.js';
import type { Facts } from '../facts.js';
import { lazyFillAround } from '../runtime/lazy-fills.js';
import { calleeNameOf, unwrap } from '../syntax/expressions.js';
import { callsMadeBy, type FunctionNode } from '../syntax/functions.js';
import { apiOf, functionCalledBy } from '../types/definitions.js';
import { isPlatformOrigin } from '../types/origins.js';
import { includesPromise } from '../types/promise-types.js';
import { symbolOf } from '../types/symbols.js';
import { returnTypesOf } from '../types/types.js';
import { blockingApiOf, type BlockingCall, blockingIn } from './blocking.js';
import { reachability, type Route } from './reach.js';

// A *stall* is a call of a known blocking API, or of the blocking form of a package's function. Only the first kind can
// be rewritten.

/** A call that stalls, or that runs a synchronous project function which does. */
export interface Stall {
  readonly call: ts.CallExpression;
  readonly blocker: BlockingCall;
  /** The way to the blocker, if the call is not the blocker itself. */
  readonly route: Route<BlockingCall> | undefined;
  /** Whether it can happen with each run of the function. */
  readonly recurs: boolean;
}

export function stallsIn(facts: Facts, fn: FunctionNode, includeCheap: boolean): BlockingCall[] {
  const named = callsMadeBy(fn).filter(call => calleeNameOf(call)?.endsWith(SYNC_SUFFIX));
  const forms = facts.questions.within(named, call => blockingFormAt(facts, call) ?? []).flat();
  return [...blockingIn(facts, fn, includeCheap).direct, ...forms];
}

/** `hashSync`, whose body cannot be seen, beside a `hash` that returns a promise. */
function blockingFormAt(facts: Facts, call: ts.CallExpression): BlockingCall | undefined {
  const name = calleeNameOf(call) ?? '';
  if (CHEAP_SYNC_FORM.test(name) || blockingApiOf(facts, call)) return undefined;
  if (functionCalledBy(facts, call) || isPlatformOrigin(apiOf(facts, call))) return undefined;
  if (includesPromise(facts, facts.typeOf(call))) return undefined;
  const twinName = name.slice(0, -SYNC_SUFFIX.length);
  const owner = ownerOf(facts, unwrap(call.expression));
  const twin = owner && facts.propertyOf(owner, twinName);
  const results = twin ? returnTypesOf(facts, facts.typeOfSymbol(twin)) : [];
  if (!results.some(result => includesPromise(facts, result))) return undefined;
  return { call, api: otherBlockingApi(name, `await \`${twinName}\``) };
}

/** The object or module that a callee is a member of. */
function ownerOf(facts: Facts, callee: ts.Node): Type | undefined {
  if (ts.isPropertyAccessExpression(callee)) return facts.typeOf(callee.expression);
  const symbol = symbolOf(facts, callee);
  const module = symbol && facts.parentOf(symbol);
  return module && facts.typeOfSymbol(module);
}

export function isBrief({ api, call }: BlockingCall): boolean {
  const removesOneFile = api.name === TREE_REMOVAL && call.arguments.length === 1;
  return api.cheap || removesOneFile || BRIEF_CALL.test(api.name);
}

/** Asked first, so that only functions that stall at all need a flow graph. */
const anyStallRouteOf = reachability((facts, fn: FunctionNode) => ({
  hit: stallsIn(facts, fn, false)[0],
  links: blockingIn(facts, fn, false).links,
}));

/** The synchronous calls by which a function gets to a stall that is neither brief nor behind "if empty, fill". */
export const recurringStallRouteOf = reachability((facts, fn: FunctionNode) => {
  const { links } = blockingIn(facts, fn, false);
  const stalling = facts.questions.within(links, link => (anyStallRouteOf(facts, link.to) ? [link] : [])).flat();
  return {
    hit: stallsIn(facts, fn, false).find(stall => !isBrief(stall) && !lazyFillAround(facts, stall.call)),
    links: stalling.filter(({ via }) => !lazyFillAround(facts, via)),
  };
});
