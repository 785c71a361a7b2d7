import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { always, findPath, stepsAt, suspensionBefore } from '../../analysis/flow/paths.js';
import { referencesIn } from '../../analysis/references/references.js';
import { asStorageCall, storeReadBy, storeReadRouteOf } from '../../analysis/summaries/async-storage.js';
import { asMethodCall, type MethodCall, quote, receiverOf, rootOf, unwrap } from '../../analysis/syntax/expressions.js';
import { callsMadeBy, enclosingFunction, isInlineFunction } from '../../analysis/syntax/functions.js';
import { variableOf } from '../../analysis/syntax/scope.js';
import { containerOf, contains, fileOf } from '../../analysis/syntax/tree.js';
import { functionOf } from '../../analysis/types/definitions.js';
import { LISTENER_METHODS } from '../../knowledge/platform.js';
import { byFix } from '../remedies.js';
import { mentions, relatedAt, type Rule, type RuleContext } from '../rule.js';

export const lostAsyncContext: Rule = {
  id: 'lost-async-context',
  family: 'Context',
  level: 'warn',
  summary: 'An `AsyncLocalStorage` value does not reach the code that reads it.',
  why: `\`enterWith\` after an await sets the store for the rest of that helper only, not for its caller. And a callback put on a
longer-lived emitter or queue runs in the context of whoever emits, not that of the \`run\` that registered it.`,
  silentWhen:
    'The callback is bound with `AsyncResource.bind` or a snapshot. The emitter or queue lives inside the `run`. Timers and awaits keep the context.',
  repairs: '`fix` binds an inline callback with `AsyncResource.bind`.',
  wrong: `import { AsyncLocalStorage } from 'node:async_hooks';

const user = new AsyncLocalStorage<string>();
export const waiting: Array<() => void> = [];

export function enqueue(name: string): void {
  user.run(name, () => {
    waiting.push(() => console.log(user.getStore()));
  });
}`,
  right: `import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';

const user = new AsyncLocalStorage<string>();
export const waiting: Array<() => void> = [];

export function enqueue(name: string): void {
  user.run(name, () => {
    waiting.push(AsyncResource.bind(() => console.log(user.getStore())));
  });
}`,
  counterparts: {},
  appliesTo: mentions(/\.(?:run|enterWith)\b/),
  visit: {
    [SyntaxKind.CallExpression](call, context) {
      const entering = asStorageCall(context.facts, call, 'enterWith');
      if (entering) checkEnterWith(entering, context);
      const run = asStorageCall(context.facts, call, 'run');
      if (run) checkRun(run, context);
    },
  },
};

function checkEnterWith(call: MethodCall, { facts: { codebase }, report }: RuleContext): void {
  const helper = enclosingFunction(call);
  const wait = helper && suspensionBefore(call);
  if (!helper || !wait) return;
  for (const caller of referencesIn(codebase).callsOf(helper)) {
    const facts = codebase.factsFor(fileOf(caller));
    const read = findPath({
      from: stepsAt(caller),
      to: step => step.kind === 'run' && storeReadBy(facts, step.node) !== undefined,
      throws: always,
    });
    if (!read) continue;
    report({
      at: call,
      problem: '`enterWith` after an await does not reach the caller, which then reads the old store.',
      help: 'Return the value, and let the caller use `run`.',
      related: [
        relatedAt(wait, "this await leaves the caller's context"),
        relatedAt(read.end.node, 'the caller reads the store here'),
      ],
    });
    return;
  }
}

const REGISTRATIONS: ReadonlySet<string> = new Set([...LISTENER_METHODS, 'push', 'unshift', 'add', 'set']);

function checkRun(run: MethodCall, { facts, report }: RuleContext): void {
  const body = run.arguments[1] && functionOf(facts, run.arguments[1]);
  if (!body || fileOf(body) !== fileOf(run)) return;
  for (const registration of callsMadeBy(body).flatMap(call => asMethodCall(call, REGISTRATIONS) ?? [])) {
    const root = rootOf(receiverOf(registration));
    const owner = variableOf(root);
    const outlivesRun = owner
      ? !contains(body, owner) &&
        (containerOf(owner) !== containerOf(run) ||
          ts.isSourceFile(containerOf(owner)) ||
          ts.isParameterDeclaration(owner))
      : !ts.isCallOrNewExpression(root);
    const last = registration.arguments.at(-1);
    const callback = outlivesRun && last ? unwrap(last) : undefined;
    const fn = callback && !ts.isCallExpression(callback) ? functionOf(facts, callback) : undefined;
    const read = fn && storeReadRouteOf(facts, fn)?.hit;
    if (!callback || !read) continue;
    report({
      at: callback,
      problem: `${quote(receiverOf(registration))} outlives this \`run\`, and calls this callback in somebody else's context, so \`getStore()\` gives the wrong value.`,
      help: 'Wrap it in `AsyncResource.bind`.',
      related: [relatedAt(read, 'the store is read here')],
      // A wrapped reference could no longer be removed by its name.
      repair: isInlineFunction(callback) ? byFix({ kind: 'bind-context', callback }) : undefined,
    });
  }
}
