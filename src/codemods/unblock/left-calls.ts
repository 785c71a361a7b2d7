import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { Facts } from '../../analysis/facts.js';
import { isWorkerModule } from '../../analysis/runtime/workers.js';
import type { BlockingCall } from '../../analysis/summaries/blocking.js';
import { quote } from '../../analysis/syntax/expressions.js';
import { isAsync, qualifiedName, runningContainerOf } from '../../analysis/syntax/functions.js';
import { fileOf, nodesIn } from '../../analysis/syntax/tree.js';
import { BLOCKING_SPAWN, type BlockingApi, otherBlockingApi } from '../../knowledge/blocking-apis.js';
import type { Planner } from '../plan/planner.js';
import { Refusal } from '../plan/refusal.js';
import { blockingApiAt } from './blocking-apis.js';
import { isSyncForm, isUntypedSyncCall } from './sync-forms.js';

/** The blocking calls in some files. */
export function blockingCallsIn(planner: Planner, files: readonly string[]): BlockingCall[] {
  const { codebase } = planner;
  return files.flatMap(name => {
    const facts = codebase.factsFor(name);
    const file = codebase.sourceFile(name);
    if (!file) return [];
    const found = facts.questions.within(nodesIn(file, SyntaxKind.CallExpression), call => {
      const api = blockingApiAt(facts, call) ?? apiByNameOf(facts, call);
      return api ? [{ call, api }] : [];
    });
    return found.flat();
  });
}

/** Stands for whatever blocks only going by its name. */
const KNOWN_BY_NAME = otherBlockingApi('', 'await its asynchronous form');

function apiByNameOf(facts: Facts, call: ts.CallExpression): BlockingApi | undefined {
  return isSyncForm(facts, call) || isUntypedSyncCall(facts, call) ? KNOWN_BY_NAME : undefined;
}

/** Why no chain starts at a blocking call, or leads to it. */
export function whyLeft(planner: Planner, { call, api }: BlockingCall, includesCheap: boolean): Refusal {
  const left = (reason: string, advice: string): Refusal => new Refusal(call, `${quote(call)} ${reason}`, advice);
  const container = runningContainerOf(call);
  const byName = 'To convert it all the same, name its function with --function.';
  if (api === KNOWN_BY_NAME)
    return left('blocks, going by its name', 'Name its function with --function, to try a twin.');
  if (api.name === BLOCKING_SPAWN) return left('has no twin, and would take a long helper', byName);
  if (api.twin.kind === 'none') return left('has no twin that can take its place', `Instead, ${api.twin.advice}.`);
  if (planner.isSuppressed('blocking-call', call)) {
    return left('has a comment that suppresses `blocking-call`', 'Remove the comment, and run this again.');
  }
  if (ts.isSourceFile(container)) {
    return left('runs once, while its module loads', 'Leave it, or move it into an async function.');
  }
  if (planner.codebase.isTestFile(fileOf(call))) return left('stands in a test, where it holds nobody up', byName);
  if (isWorkerModule(planner.codebase, call.getSourceFile())) return left('blocks only its own worker', byName);
  if (api.cheap && !includesCheap) return left('only reads metadata, which is quick', 'Pass --preset strict.');
  if (isAsync(container)) return left('is not reported by `blocking-call` here', byName);
  return left(`stands in \`${qualifiedName(container)}\`, for which no async function or request waits`, byName);
}
