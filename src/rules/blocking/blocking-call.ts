import * as ts from 'typescript/ast';
import { isRequestHandler } from '../../analysis/runtime/http.js';
import { exitListenerOf } from '../../analysis/callbacks/events.js';
import { blockingIn, blockingRouteOf, mayBlock } from '../../analysis/summaries/blocking.js';
import { firstCallsOn } from '../../analysis/summaries/reach.js';
import { calleeNameOf, hostCallOf, quote } from '../../analysis/syntax/expressions.js';
import { FUNCTION_KINDS, isAsync } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { isWorkerModule } from '../../analysis/runtime/workers.js';
import { byAwaitingAt } from '../remedies.js';
import { forKinds, relatedAt, type Rule } from '../rule.js';

export const blockingCall: Rule = {
  id: 'blocking-call',
  family: 'Blocking waits',
  level: 'warn',
  summary: 'A blocking call in an async function or an HTTP request handler.',
  why: `While it runs, the event loop stands still: no other request, timer or callback gets a turn. This covers synchronous
\`fs\`, \`child_process\`, \`zlib\` and slow \`crypto\`, \`Atomics.wait\`, synchronous \`XMLHttpRequest\` and \`deasync\`, and calls of
synchronous project functions that reach one of these.`,
  silentWhen: `The call is reached only from a module's top level, or stands in an \`exit\` listener, a test file or a worker
module. It is reached through a helper that reports an error or exits, when nothing else is left to serve. Cheap metadata calls (\`existsSync\`, \`statSync\`, \`lstatSync\`, \`accessSync\`, \`realpathSync\`, \`readlinkSync\`) are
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
  appliesTo: (file, facts) => !facts.codebase.isTestFile(file.fileName) && mayBlock(facts, null),
  visit: forKinds(FUNCTION_KINDS, (fn, { facts, strict, report }) => {
    if (!fn.body || !(isAsync(fn) || isRequestHandler(facts, fn)) || exitListenerOf(hostCallOf(fn)?.call ?? fn)) return;
    const { direct, links } = blockingIn(facts, fn, strict);
    const routes = facts.questions.within(links, ({ via, to }) =>
      isRequestHandler(facts, to) || isWindingUp(via) ? undefined : blockingRouteOf(facts, to, strict),
    );
    if ((direct.length === 0 && !routes.some(Boolean)) || isWorkerModule(facts.codebase, fn.getSourceFile())) return;

    for (const {
      call,
      api: { twin },
    } of direct) {
      report({
        at: call,
        problem: `${quote(call)} blocks the event loop: nothing else runs until it returns.`,
        help:
          twin.kind === 'none'
            ? `Instead, ${twin.advice}.`
            : `Await ${twin.kind === 'exists' ? '`access`' : `the asynchronous \`${twin.name}\``} instead.`,
        repair:
          twin.kind === 'none'
            ? undefined
            : byAwaitingAt(facts, call, { kind: 'unblock', call, includeCheap: strict }, 'unblock'),
      });
    }
    for (const [index, { via: call }] of links.entries()) {
      const route = routes[index];
      if (!route || !ts.isCallExpression(call)) continue;
      report({
        at: call,
        problem: `${quote(call)} reaches ${quote(route.hit.call)}, which blocks the event loop: nothing else runs until it returns.`,
        help: 'Make the functions in between async, and await them.',
        related: [
          ...firstCallsOn(route).map(node => relatedAt(node, `through ${quote(node)}`)),
          relatedAt(route.hit.call, 'this blocks'),
        ],
        repair:
          route.hit.api.twin.kind === 'none'
            ? undefined
            : { by: 'unblock', remedy: { kind: 'unblock', call, includeCheap: strict } },
      });
    }
  }),
};

function isWindingUp(call: ts.Node): boolean {
  const isError = (argument: ts.Node): boolean =>
    ts.isIdentifier(argument) &&
    (/^err(?:or)?$/.test(argument.text) || ts.isCatchClause(variableOf(argument)?.parent ?? argument));
  return calleeNameOf(call) === 'exit' || (ts.isCallExpression(call) && call.arguments.some(isError));
}
