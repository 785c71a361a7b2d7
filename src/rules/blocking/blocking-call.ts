import * as ts from 'typescript/ast';
import { exitListenerOf } from '../../analysis/callbacks/events.js';
import { isRequestHandler } from '../../analysis/runtime/http.js';
import { isWorkerModule } from '../../analysis/runtime/workers.js';
import { type BlockingCall, blockingIn, blockingRouteOf, mayBlock } from '../../analysis/summaries/blocking.js';
import type { Link, Route } from '../../analysis/summaries/reach.js';
import { calleeNameOf, hostCallOf, quote } from '../../analysis/syntax/expressions.js';
import { FUNCTION_KINDS, type FunctionNode, isAsync } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import type { BlockingApi } from '../../knowledge/blocking-apis.js';
import { ERROR_VARIABLES } from '../../knowledge/words.js';
import { byAwaitingAt, type Remedy } from '../remedies.js';
import { forKinds, relatedAlong, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const blockingCall: Rule = {
  id: 'blocking-call',
  family: 'Blocking waits',
  level: 'warn',
  summary: 'A blocking call in an async function or an HTTP request handler.',
  why: `While it runs, the event loop stands still: no other request, timer or callback gets a turn. This covers
synchronous \`fs\`, \`child_process\`, \`zlib\` and slow \`crypto\`, \`Atomics.wait\`, synchronous \`XMLHttpRequest\`
and \`deasync\`, and calls of synchronous project functions that reach one of these.`,
  silentWhen: `The call is reached only from a module's top level, or stands in an \`exit\` listener, a test file or a
worker module. It is reached through a helper that reports an error or exits, when nothing else is left to serve. Cheap
metadata calls (\`existsSync\`, \`statSync\`, \`lstatSync\`, \`accessSync\`, \`realpathSync\`, \`readlinkSync\`) are
reported only under the strict preset.`,
  repairs: '`fix` swaps a direct call for its async twin; `migrate unblock` converts the functions in between as well.',
  wrong: `import { readFileSync } from 'node:fs';

export async function banner(): Promise<string> {
  return readFileSync('banner.txt', 'utf8');
}`,
  right: `import { readFile } from 'node:fs/promises';

export async function banner(): Promise<string> {
  return await readFile('banner.txt', 'utf8');
}`,
  counterparts: { eslint: ['n/no-sync'], dotnet: ['CA1849', 'VSTHRD103'] },
  isMeantFor: (file, { codebase }) => !codebase.isTestFile(file.fileName),
  appliesTo: (_file, facts) => mayBlock(facts, null),
  visit: forKinds(FUNCTION_KINDS, checkFunction),
};

function checkFunction(fn: FunctionNode, context: RuleContext): void {
  const { facts, strict } = context;
  if (!fn.body) return;
  if (!isAsync(fn) && !isRequestHandler(facts, fn)) return;
  if (isExitListener(fn)) return;

  const { direct, links } = blockingIn(facts, fn, strict);
  const indirect = facts.questions.within(links, link => indirectCallOf(link, context) ?? []).flat();
  if (direct.length === 0 && indirect.length === 0) return;
  if (isWorkerModule(facts.codebase, fn.getSourceFile())) return;

  for (const call of direct) reportDirect(call, context);
  for (const call of indirect) reportIndirect(call, context);
}

function isExitListener(fn: FunctionNode): boolean {
  const host = hostCallOf(fn);
  return host !== undefined && exitListenerOf(host.call) !== undefined;
}

/** A call of a synchronous project function that gets to a blocking API. */
interface IndirectCall {
  readonly call: ts.CallExpression;
  readonly route: Route<BlockingCall>;
}

function indirectCallOf(link: Link<FunctionNode>, { facts, strict }: RuleContext): IndirectCall | undefined {
  const { via: call, to: callee } = link;
  if (!ts.isCallExpression(call)) return undefined;
  // A request handler gets findings of its own.
  if (isRequestHandler(facts, callee)) return undefined;
  if (isWindingUp(call)) return undefined;
  const route = blockingRouteOf(facts, callee, strict);
  return route && { call, route };
}

/** A call that exits or reports an error, when nothing else is left to serve. */
function isWindingUp(call: ts.CallExpression): boolean {
  return calleeNameOf(call) === 'exit' || call.arguments.some(isErrorVariable);
}

function isErrorVariable(node: ts.Node): boolean {
  if (!ts.isIdentifier(node)) return false;
  if (ERROR_VARIABLES.has(node.text)) return true;
  const variable = variableOf(node);
  return variable !== undefined && ts.isCatchClause(variable.parent);
}

function reportDirect({ call, api }: BlockingCall, { facts, strict, report }: RuleContext): void {
  const remedy: Remedy = { kind: 'unblock', call, includeCheap: strict };
  report({
    at: call,
    problem: `${quote(call)} blocks the event loop: nothing else runs until it returns.`,
    help: helpFor(api),
    repair: api.twin.kind === 'none' ? undefined : byAwaitingAt(facts, call, remedy, 'unblock'),
  });
}

function helpFor({ twin }: BlockingApi): string {
  if (twin.kind === 'none') return `Instead, ${twin.advice}.`;
  if (twin.kind === 'exists') return 'Await `access` instead.';
  return `Await the asynchronous \`${twin.name}\` instead.`;
}

function reportIndirect({ call, route }: IndirectCall, { strict, report }: RuleContext): void {
  const { call: blocker, api } = route.hit;
  const remedy: Remedy = { kind: 'unblock', call, includeCheap: strict };
  report({
    at: call,
    problem:
      `${quote(call)} reaches ${quote(blocker)}, ` + 'which blocks the event loop: nothing else runs until it returns.',
    help: 'Make the functions in between async, and await them.',
    related: [...relatedAlong(route), relatedAt(blocker, 'this blocks')],
    repair: api.twin.kind === 'none' ? undefined : { by: 'unblock', remedy },
  });
}
