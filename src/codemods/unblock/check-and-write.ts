import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { fact } from '../../analysis/facts.js';
import { always, at, findPath, stepsAt } from '../../analysis/flow/paths.js';
import { isRequestHandler } from '../../analysis/runtime/http.js';
import { quote } from '../../analysis/syntax/expressions.js';
import { enclosingFunction, type FunctionNode } from '../../analysis/syntax/functions.js';
import { containerOf, ownNodesIn, rowOf } from '../../analysis/syntax/tree.js';
import { callsOfAnyType } from '../../analysis/untyped/members.js';
import type { BlockingApi } from '../../knowledge/blocking-apis.js';
import { CONTENT_READERS, SOURCE_KEEPERS, TWO_PATH_FUNCTIONS } from '../../knowledge/twins.js';
import { addTo, closureOf } from '../../support/collections.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { blockingApiAt } from './blocking-apis.js';
import { isHarmlessPair } from './guarded-writes.js';

type Calls = readonly ts.CallExpression[];

/** A check and a write of the same path are one step only while nothing awaits between them. */
export function requireNoCheckAndWrite(planner: Planner, call: ts.CallExpression, api: BlockingApi): void {
  const partner = partnerOf(planner, call, api, 'check');
  if (!partner) return;
  throw new Refusal(
    call,
    `${quote(call)} and ${quote(partner)} check and write the same path, and an await between them would open a race`,
    'Write without the check, with the `wx` flag or `recursive` or `force`, and handle the error.',
  );
}

/** The same goes for a read and a write, which matters where requests run side by side. */
export function requireNoLostUpdate(planner: Planner, call: ts.CallExpression, api: BlockingApi): void {
  const partner = partnerOf(planner, call, api, 'read');
  if (!partner || !servesRequests(planner, call)) return;
  planner.refuseAsUnsafe(
    call,
    `${quote(call)} and ${quote(partner)} update one file for a request, and two requests could then lose an update`,
    'Make the change with --unsafe, and put the read and the write under a lock.',
  );
}

function servesRequests(planner: Planner, call: ts.CallExpression): boolean {
  const functionsAround = (nodes: readonly ts.Node[]): FunctionNode[] =>
    nodes.flatMap(node => enclosingFunction(node) ?? []);
  const callers = closureOf(functionsAround([call]), fn => functionsAround(callsOfAnyType(planner.codebase, fn)));
  return [...callers].some(fn => isRequestHandler(planner.factsAt(fn), fn));
}

/** What a call does to a path. A write may rely on a check or a read before it. */
type Role = 'check' | 'read' | 'write';

function roleOf({ cheap, writes, name }: BlockingApi): Role | undefined {
  if (cheap) return 'check';
  if (writes) return 'write';
  return CONTENT_READERS.has(name) ? 'read' : undefined;
}

/** The first write that can follow a check or read, or the first of those that can precede a write. */
function partnerOf(
  planner: Planner,
  call: ts.CallExpression,
  api: BlockingApi,
  look: Role,
): ts.CallExpression | undefined {
  const role = roleOf(api);
  if (role !== look && role !== 'write') return undefined;
  const calls = fileCallsIn(planner.factsAt(call), containerOf(call));
  const wanted = role === look ? 'write' : look;
  const candidates = pathsOf(call, api)
    .flatMap(path => calls.get(`${wanted} ${path.getText()}`) ?? [])
    .filter(candidate =>
      role === look ? !isHarmlessPair(planner, call, candidate) : !isHarmlessPair(planner, candidate, call),
    )
    .sort((left, right) => rowOf(left) - rowOf(right));
  return firstOf(candidates, some => (role === look ? canLead([call], some) : canLead(some, [call])));
}

function canLead(checks: Calls, writes: Calls): boolean {
  return findPath({ from: checks.flatMap(stepsAt), to: at(...writes), throws: always }) !== undefined;
}

/** Finds the first match by halving, since a search for many calls costs as much as a search for one. */
function firstOf(calls: Calls, hasMatch: (some: Calls) => boolean): ts.CallExpression | undefined {
  if (calls.length === 0 || !hasMatch(calls)) return undefined;
  if (calls.length === 1) return calls[0];
  const middle = Math.floor(calls.length / 2);
  return firstOf(calls.slice(0, middle), hasMatch) ?? firstOf(calls.slice(middle), hasMatch);
}

/** A function's blocking calls, by their role and the text of each path that they are given. */
const fileCallsIn = fact((facts, container: ts.Node) => {
  const calls = new Map<string, ts.CallExpression[]>();
  for (const call of ownNodesIn(container, SyntaxKind.CallExpression)) {
    const api = blockingApiAt(facts, call);
    const role = api && roleOf(api);
    if (!api || !role) continue;
    for (const path of pathsOf(call, api)) addTo(calls, `${role} ${path.getText()}`, call);
  }
  return calls;
});

/** The paths that a call checks, reads or changes, as its role says. */
export function pathsOf(call: ts.CallExpression, { name }: BlockingApi): ts.Node[] {
  const start = SOURCE_KEEPERS.has(name) ? 1 : 0;
  const end = TWO_PATH_FUNCTIONS.has(name) ? 2 : 1;
  return call.arguments.slice(start, end);
}
