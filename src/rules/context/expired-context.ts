import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { exitListenerOf } from '../../analysis/callbacks/events.js';
import type { Facts } from '../../analysis/facts.js';
import { always, entryOf, findAll, findPaths, type Path, suspends } from '../../analysis/flow/paths.js';
import { isInPage, showsServer } from '../../analysis/runtime/realm.js';
import { sureSyncOnlyRouteOf, syncOnlyRouteOf } from '../../analysis/summaries/sync-facilities.js';
import { quote } from '../../analysis/syntax/expressions.js';
import { FUNCTION_KINDS, type FunctionNode, hasAwait } from '../../analysis/syntax/functions.js';
import { functionCalledBy, functionOf } from '../../analysis/types/definitions.js';
import { isConfigured, mayUseLibraryWith } from '../../analysis/types/libraries-in-reach.js';
import { callIs } from '../../analysis/types/library-table.js';
import { forKinds, relatedAt, type Rule, type RuleContext } from '../rule.js';
import { checkEvents } from './dispatched-event.js';
import { checkEndedResponse } from './ended-response.js';

export const expiredContext: Rule = {
  id: 'expired-context',
  family: 'Context',
  level: 'error',
  summary: 'Something that works only synchronously is used after an await.',
  why: `An await hands control back to the caller, which moves on. By then an event has been dispatched, so
\`preventDefault\`, \`stopPropagation\` and \`respondWith\` do nothing and \`currentTarget\` is null; Angular's
\`inject\` throws; a Vue hook has no component. Likewise a status or header set after the response has ended is lost,
and nothing runs after an await in a \`process.on('exit')\` listener.`,
  levels: `A warning where the end of a response and the later status each stand under a test of their own, or an
await comes before the use of an event on only some paths. Only under
the strict preset for a helper that needs the context on some of its paths only.`,
  silentWhen: 'No path passes an await before the use, or the same call has already been made in time on every path.',
  repairs: '`fix` captures `currentTarget` before the first await, and moves an unconditional `preventDefault` there.',
  wrong: `declare function save(): Promise<void>;

export async function submit(event: Event): Promise<void> {
  await save();
  event.preventDefault();
}`,
  right: `declare function save(): Promise<void>;

export async function submit(event: Event): Promise<void> {
  event.preventDefault();
  await save();
}`,
  counterparts: { eslint: ['vue/no-lifecycle-after-await'] },
  visit: {
    ...forKinds(FUNCTION_KINDS, checkFunction),
    [SyntaxKind.CallExpression]: checkCall,
  },
};

function checkFunction(fn: FunctionNode, context: RuleContext): void {
  if (!hasAwait(fn)) return;
  checkEvents(fn, context);
  if (mayHaveContext(context.facts, fn.getSourceFile())) checkSyncOnlyCalls(fn, context);
}

/** The built-in table has only the contexts of components, which a server's module is in none of. */
function mayHaveContext(facts: Facts, file: ts.SourceFile): boolean {
  if (!mayUseLibraryWith(facts, 'sync-only')) return false;
  return isConfigured(facts) || isInPage(facts, file) || !showsServer(facts, file);
}

function checkCall(call: ts.CallExpression, context: RuleContext): void {
  checkEndedResponse(call, context);
  checkExitListener(call, context);
}

function checkSyncOnlyCalls(fn: FunctionNode, context: RuleContext): void {
  const lateCalls = findAll({
    from: entryOf(fn),
    via: suspends,
    to: step => step.kind === 'run' && ts.isCallExpression(step.node),
    throws: always,
  });
  const facilities = context.facts.questions.within(lateCalls, path =>
    syncOnlyCallBehind(context.facts, path.end.node),
  );
  for (const [index, path] of lateCalls.entries()) {
    const facility = facilities[index];
    if (facility) reportSyncOnlyCall(path, facility, context);
  }
}

/** A call, such as Angular's `inject`, that needs its caller's context. */
interface Facility {
  readonly call: ts.Node;
  readonly isAlwaysReached: boolean;
}

function syncOnlyCallBehind(facts: Facts, call: ts.Node): Facility | undefined {
  if (callIs(facts, call, 'sync-only')) return { call, isAlwaysReached: true };
  const callee = functionCalledBy(facts, call);
  const route = callee && syncOnlyRouteOf(facts, callee);
  if (!route) return undefined;
  const sureRoute = sureSyncOnlyRouteOf(facts, callee);
  return { call: (sureRoute ?? route).hit, isAlwaysReached: sureRoute !== undefined };
}

function reportSyncOnlyCall({ end, via }: Path, { call, isAlwaysReached }: Facility, { report }: RuleContext): void {
  report({
    at: end.node,
    level: isAlwaysReached ? 'error' : 'strict',
    problem:
      `${quote(call)} needs the component or injection context that the function was called in, ` +
      'which is gone after an await.',
    help: 'Call it before the first await.',
    related: [
      relatedAt(via?.node, 'the context ends at this await'),
      call === end.node ? undefined : relatedAt(call, 'called here'),
    ],
  });
}

function checkExitListener(call: ts.CallExpression, { facts, report }: RuleContext): void {
  const listener = exitListenerOf(call);
  if (!listener) return;
  const fn = functionOf(facts, listener);
  if (!fn) return;
  const isInThisFile = fn.getSourceFile() === call.getSourceFile();
  for (const { end } of findPaths({ from: entryOf(fn), to: suspends, throws: always })) {
    report({
      at: isInThisFile ? end.node : listener,
      problem: 'The process ends as soon as an `exit` listener returns, so this await never finishes.',
      help: 'Use synchronous calls here, or do the work on `beforeExit` or a signal.',
      covers: [listener],
    });
  }
}
