import type * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type Facts, fact } from '../../analysis/facts.js';
import { always, at, findPath, stepsAt } from '../../analysis/flow/paths.js';
import { blockingApiOf } from '../../analysis/summaries/blocking.js';
import { quote } from '../../analysis/syntax/expressions.js';
import { containerOf, ownNodesIn, rowOf } from '../../analysis/syntax/tree.js';
import type { BlockingApi } from '../../knowledge/blocking-apis.js';
import { TWO_PATH_FUNCTIONS } from '../../knowledge/twins.js';
import { addTo } from '../../support/collections.js';
import { Refusal } from '../plan/refusal.js';

type Calls = readonly ts.CallExpression[];

/** A check and a write of the same path are one step only while nothing awaits between them. */
export function requireNoCheckAndWrite(facts: Facts, call: ts.CallExpression, api: BlockingApi): void {
  const partner = partnerOf(facts, call, api);
  if (!partner) return;
  throw new Refusal(
    call,
    `${quote(call)} and ${quote(partner)} check and write the same path, and an await between them would open a race`,
    'Write without the check, with the `wx` flag or `recursive` or `force`, and handle the error.',
  );
}

/** The first write that can follow a check, or the first check that can precede a write. */
function partnerOf(facts: Facts, call: ts.CallExpression, api: BlockingApi): ts.CallExpression | undefined {
  if (!api.cheap && !api.writes) return undefined;
  const { checks, writes } = fileCallsIn(facts, containerOf(call));
  const counterparts = api.cheap ? writes : checks;
  const candidates = pathsOf(call, api)
    .flatMap(path => counterparts.get(path) ?? [])
    .sort((left, right) => rowOf(left) - rowOf(right));
  return firstOf(candidates, some => (api.cheap ? canLead([call], some) : canLead(some, [call])));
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

/** A function's blocking checks and writes, by the text of each path that they are given. */
const fileCallsIn = fact((facts, container: ts.Node) => {
  const checks = new Map<string, ts.CallExpression[]>();
  const writes = new Map<string, ts.CallExpression[]>();
  for (const call of ownNodesIn(container, SyntaxKind.CallExpression)) {
    const api = blockingApiOf(facts, call);
    if (!api) continue;
    for (const path of pathsOf(call, api)) {
      if (api.cheap) addTo(checks, path, call);
      if (api.writes) addTo(writes, path, call);
    }
  }
  return { checks, writes };
});

function pathsOf(call: ts.CallExpression, api: BlockingApi): string[] {
  const count = TWO_PATH_FUNCTIONS.has(api.name) ? 2 : 1;
  return call.arguments.slice(0, count).map(path => path.getText());
}
