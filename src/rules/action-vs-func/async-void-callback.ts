import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type AsyncCallback, asyncCallbacksIn } from '../../analysis/callbacks/async-callbacks.js';
import type { SlotKind } from '../../analysis/callbacks/slots.js';
import type { Facts } from '../../analysis/facts.js';
import { asMethodCall, hostCallOf, type MethodCall } from '../../analysis/syntax/expressions.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { byAwaitingAt, type Repair } from '../remedies.js';
import { relatedAt, type Rule, type RuleContext } from '../rule.js';

export const asyncVoidCallback: Rule = {
  id: 'async-void-callback',
  family: 'Action versus Func',
  level: 'error',
  summary: 'An async function in a `() => void` slot, whose owner carries on as if it had finished.',
  why: `TypeScript lets \`() => Promise<T>\` stand in for \`() => void\` without a word, as C# lets an async lambda be
an \`Action\`. The owner drops the promise: its next step runs too early and a failure goes unhandled. This covers
arguments, properties, variables and returns, \`forEach\` and \`useEffect\`, a \`() => T\` slot whose visible owner
calls it and then runs more code, better-sqlite3's \`transaction\`, and a commander action in a program that is started
with \`parse\`.`,
  silentWhen: `An overload accepts a promise. The visible owner awaits the result in spite of its type. The slot is
\`.finally\`, which waits, a Promise executor (see \`async-executor\`), or an event slot (see
\`unhandled-async-handler\`).`,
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
  for (const callback of asyncCallbacksIn(context.facts, file)) checkCallback(callback, context);
}

function checkCallback(callback: AsyncCallback, { facts, report }: RuleContext): void {
  const { value, slot } = callback;
  const help = helpFor(callback);
  if (!help) return;
  const owner = slot.name ? `\`${slot.name}\`` : 'Its caller';
  report({
    at: value,
    problem:
      `${owner} does not wait for this async function: ` +
      'it carries on before the work is done, and a failure goes unhandled.',
    help,
    related: [
      relatedAt(slot.hastyCall, 'called here, without an await') ??
        relatedAt(slot.declaration, 'the slot is declared here'),
    ],
    repair: repairOf(facts, callback),
  });
}

/** The kinds of slot that this rule reports. */
const HELP: Partial<Record<SlotKind, string>> = {
  void: 'Let the slot accept a promise and await it, or pass a synchronous function.',
  generic: 'Make the owner await the callback.',
  'sync-only': 'Pass a synchronous function.',
  command: 'Start the program with `await program.parseAsync()`.',
};

function helpFor({ slot }: AsyncCallback): string | undefined {
  const isForEach = slot.kind === 'void' && slot.name === 'forEach';
  return isForEach ? 'Use `for…of` with `await`, or `Promise.all` with `map`.' : HELP[slot.kind];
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
