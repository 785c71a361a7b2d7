import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import type { AsyncCallback } from '../../analysis/callbacks/async-callbacks.js';
import { synchronousStartIn } from '../../analysis/callbacks/known-hosts.js';
import type { Slot } from '../../analysis/callbacks/slots.js';
import { throwExpectedBy } from '../../analysis/callbacks/throw-assertions.js';
import type { Facts } from '../../analysis/facts.js';
import { milestoneRightAfter, workAfter } from '../../analysis/flow/followers.js';
import { destinationOf, isWaitedFor } from '../../analysis/flow/promise-flow.js';
import { isInPage, isInTest, onlyLogsRejections } from '../../analysis/runtime/realm.js';
import { callbackCanReject } from '../../analysis/summaries/rejection.js';
import { callbackCanSuspend } from '../../analysis/summaries/suspension.js';
import { asMethodCall, hostCallOf, type MethodCall, withChoices } from '../../analysis/syntax/expressions.js';
import { isAsync, isFunction, isInlineFunction } from '../../analysis/syntax/functions.js';
import { catchFor, cleanUpFor } from '../../analysis/syntax/statements.js';
import { containerOf } from '../../analysis/syntax/tree.js';
import { apiOf, functionOf } from '../../analysis/types/definitions.js';
import { byAwaitingAt, type Repair } from '../remedies.js';
import { type Level, type Related, relatedAt, type Report, type Rule, type RuleContext } from '../rule.js';
import { callbacksToJudgeIn } from './callbacks-to-judge.js';

export const asyncVoidCallback: Rule = {
  id: 'async-void-callback',
  family: 'Action versus Func',
  level: 'error',
  summary: 'An async function in a `() => void` slot, whose owner carries on as if it had finished.',
  why: `TypeScript lets \`() => Promise<T>\` stand in for \`() => void\` without a word, as C# lets an async lambda be
an \`Action\`. The owner drops the promise: its next step runs too early and a failure goes unhandled. This covers
arguments, properties, variables and returns, \`forEach\` and \`useEffect\`, a \`() => T\` slot whose visible owner
calls it and then runs more code, better-sqlite3's \`transaction\`, a commander action in a program that is started
with \`parse\`, and \`assert.throws\` and \`toThrow\`, which see only what is thrown at once.`,
  levels: `An error where the code shows the owner going on: its body is visible, or code follows the \`forEach\`, or an
await follows the call. A warning where only the type says so. Only under the strict preset if that type is a package's,
since many wait in spite of their typings, or another file's and neither calls it; if the function has finished when it
returns; or if nothing follows that needs it and it cannot reject, runs in a page or a test, or is a command's action.`,
  silentWhen: `An overload accepts a promise. An owner awaits the result in spite of its type, as Vitest does for
\`describe\`. The slot is \`.finally\`, which waits, a Promise executor (see \`async-executor\`), or an event slot or
one that answers by callback (see \`unhandled-async-handler\`).`,
  repairs:
    '`fix` or `migrate propagate` turns `forEach` into a loop; `migrate callbacks` makes a slot of your own wait.',
  wrong: `declare function insert(row: string): Promise<void>;

export async function insertAll(rows: string[]): Promise<void> {
  rows.forEach(async row => {
    await insert(row);
  });
}`,
  right: `declare function insert(row: string): Promise<void>;

export async function insertAll(rows: string[]): Promise<void> {
  for (const row of rows) {
    await insert(row);
  }
}`,
  counterparts: {
    typescriptEslint: ['no-misused-promises'],
    biome: ['noMisusedPromises'],
    dotnet: ['VSTHRD101', 'AsyncFixer03'],
  },
  yields: true,
  visit: { [SyntaxKind.SourceFile]: checkFile },
};

function checkFile(file: ts.SourceFile, context: RuleContext): void {
  for (const callback of callbacksToJudgeIn(file, context)) checkCallback(callback, context);
}

function checkCallback(callback: AsyncCallback, { facts, report }: RuleContext): void {
  const verdict = verdictOn(facts, callback);
  if (verdict) report({ at: callback.value, ...verdict, repair: repairOf(facts, callback) });
}

type Verdict = Omit<Report, 'at'>;

function verdictOn(facts: Facts, callback: AsyncCallback): Verdict | undefined {
  const { kind, name } = callback.slot;
  if (kind === 'void' || kind === 'generic') return verdictOnDrop(facts, callback);
  if (kind === 'throw-assertion') return verdictOnAssertion(facts, callback);
  const problem = `\`${name}\` does not wait for this async function: it carries on before the work is done.`;
  if (kind === 'sync-only') return { problem, help: 'Pass a synchronous function.' };
  if (kind !== 'command') return undefined;
  const level = countsOnCommand(facts, callback.value.getSourceFile()) ? 'warn' : 'strict';
  return { level, problem, help: 'Start the program with `await program.parseAsync()`.' };
}

/** Otherwise Node prints the failure of an action and exits with 1, which is what a command wants. */
function countsOnCommand(facts: Facts, file: ts.SourceFile): boolean {
  const start = synchronousStartIn(facts, file);
  return start !== undefined && (catchFor(start) ?? cleanUpFor(start) ?? milestoneRightAfter(start)) !== undefined;
}

function verdictOnAssertion(facts: Facts, { value }: AsyncCallback): Verdict | undefined {
  const host = hostCallOf(withChoices(value));
  const wantsThrow = host && throwExpectedBy(facts, host) === 'throw';
  // A function that is not async may check its arguments at once.
  if (wantsThrow && !isAsync(functionOf(facts, value) ?? value)) return undefined;
  return {
    problem: 'This assertion sees only what is thrown at once, and this function reports a failure by its promise.',
    help: 'Await `assert.rejects`, `assert.doesNotReject` or `expect(…).rejects` instead.',
  };
}

function verdictOnDrop(facts: Facts, callback: AsyncCallback): Verdict {
  const { value, slot } = callback;
  const rejects = callbackCanReject(facts, value) && !handsPromiseBack(callback);
  const overtaker = callbackCanSuspend(facts, value) ? overtakerOf(facts, callback) : undefined;
  const losesFailure = rejects && !onlyLogsRejections(facts, value) && !isInTest(facts, value);
  const harms = [overtaker && overtakingBy(overtaker), rejects && 'a failure goes unhandled'].filter(Boolean);
  return {
    level: slot.isPresumed ? 'strict' : levelOf(overtaker !== undefined, losesFailure),
    problem: harms.length > 0 ? `${faultOf(slot)}, so ${harms.join(', and ')}.` : `${faultOf(slot)}.`,
    help: helpFor(slot),
    related: [overtaker ?? relatedAt(slot.declaration, 'the slot is declared here')],
  };
}

function faultOf({ name, hastyCall }: Slot): string {
  const owner = name ? `\`${name}\`` : 'Its caller';
  const isSeen = hastyCall !== undefined || name === 'forEach';
  return `${owner} ${isSeen ? 'does not wait' : 'is not declared to wait'} for this async function`;
}

function overtakingBy({ node }: Related): string {
  return isFunction(node) ? 'the function around it resolves first' : 'the code after it runs first';
}

/** `try { return work() } finally { … }` does not wait, but its caller gets the failure. */
function handsPromiseBack({ slot }: AsyncCallback): boolean {
  return slot.hastyCall !== undefined && destinationOf(slot.hastyCall).kind === 'returned';
}

/** What is seen to go on while the function is still at work. */
function overtakerOf(facts: Facts, { value, slot }: AsyncCallback): Related | undefined {
  if (slot.hastyCall) return relatedAt(slot.hastyCall, 'called here, without an await');
  const call = ts.isMethodDeclaration(value) ? undefined : hostCallOf(withChoices(value))?.call;
  if (!call || isWaitedFor(call)) return undefined;
  if (slot.name !== 'forEach')
    return relatedAt(isInPage(facts, call) ? undefined : milestoneRightAfter(call), 'this runs first');
  // `rows.forEach(row => row.delete())` in a page gives orders, as a plain loop of the same calls would.
  if (isInPage(facts, call) && isInlineFunction(value) && !isAsync(value)) return undefined;
  const container = containerOf(call);
  // In a page, few callers wait for the function either.
  const ending =
    isAsync(container) && !isInPage(facts, call) ? relatedAt(container, 'this function resolves first') : undefined;
  return relatedAt(workAfter(call), 'this runs first') ?? ending;
}

function levelOf(isOvertaken: boolean, losesFailure: boolean): Level {
  if (isOvertaken) return 'error';
  return losesFailure ? 'warn' : 'strict';
}

function helpFor({ kind, name, declaration }: Slot): string {
  if (name === 'forEach') return 'Use `for…of` with `await`, or `Promise.all` with `map`.';
  if (kind === 'generic') return 'Make the owner await the callback.';
  return declaration
    ? 'Let the slot accept a promise and await it, or catch errors inside the function.'
    : 'Catch errors inside it, and let nothing depend on its end.';
}

function repairOf(facts: Facts, { value, slot }: AsyncCallback): Repair | undefined {
  const call = builtInForEachOf(facts, value);
  if (call) return byAwaitingAt(facts, call, { kind: 'loop', call });
  if (!slot.declaration && slot.kind !== 'generic') return undefined;
  return { by: 'callbacks', remedy: { kind: 'widen-slot', value } };
}

function builtInForEachOf(facts: Facts, callback: ts.Node): MethodCall | undefined {
  if (ts.isMethodDeclaration(callback)) return undefined;
  const host = hostCallOf(callback);
  const call = host && asMethodCall(host.call, 'forEach');
  return call && apiOf(facts, call)?.startsWith('lib#') ? call : undefined;
}
