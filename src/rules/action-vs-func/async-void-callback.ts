import * as ts from 'typescript/ast';
import { SyntaxKind } from 'typescript/ast';
import { type AsyncCallback, asyncCallbacksIn } from '../../analysis/callbacks/async-callbacks.js';
import type { Facts } from '../../analysis/facts.js';
import type { SlotKind } from '../../analysis/callbacks/slots.js';
import { asMethodCall, hostCallOf } from '../../analysis/syntax/expressions.js';
import { apiOf } from '../../analysis/types/definitions.js';
import { byAwaitingAt, type Repair } from '../remedies.js';
import { relatedAt, type Rule } from '../rule.js';

export const asyncVoidCallback: Rule = {
  id: 'async-void-callback',
  family: 'Action versus Func',
  level: 'error',
  summary: 'An async function in a `() => void` slot, whose owner carries on as if it had finished.',
  why: `TypeScript lets \`() => Promise<T>\` stand in for \`() => void\` without a word, as C# lets an async lambda be an
\`Action\`. The owner drops the promise: its next step runs too early and a failure goes unhandled. This covers arguments,
properties, variables and returns, \`forEach\` and \`useEffect\`, a \`() => T\` slot whose visible owner calls it and then runs
more code, better-sqlite3's \`transaction\`, and a commander action in a program that is started with \`parse\`.`,
  silentWhen: `An overload accepts a promise. The visible owner awaits the result in spite of its type.
The slot is \`.finally\`, which waits, a Promise executor (see \`async-executor\`), or
an event slot (see \`unhandled-async-handler\`).`,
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
  visit: {
    [SyntaxKind.SourceFile](file, { facts, report }) {
      for (const callback of asyncCallbacksIn(facts, file)) {
        const { value, slot } = callback;
        const help =
          slot.kind === 'void' && slot.name === 'forEach'
            ? 'Use `for…of` with `await`, or `Promise.all` with `map`.'
            : HELP[slot.kind];
        if (!help) continue;
        report({
          at: value,
          problem: `${slot.name ? `\`${slot.name}\`` : 'Its caller'} does not wait for this async function: it carries on before the work is done, and a failure goes unhandled.`,
          help,
          related: [
            relatedAt(slot.hastyCall, 'called here, without an await') ??
              relatedAt(slot.declaration, 'the slot is declared here'),
          ],
          repair: repairOf(facts, callback),
        });
      }
    },
  },
};

const HELP: Partial<Record<SlotKind, string>> = {
  void: 'Let the slot accept a promise and await it, or pass a synchronous function.',
  generic: 'Make the owner await the callback.',
  'sync-only': 'Pass a synchronous function.',
  command: 'Start the program with `await program.parseAsync()`.',
};

function repairOf(facts: Facts, { value, slot }: AsyncCallback): Repair | undefined {
  const host = ts.isMethodDeclaration(value) ? undefined : hostCallOf(value)?.call;
  const call = host && asMethodCall(host, 'forEach');
  if (call && apiOf(facts, call)?.startsWith('lib#')) return byAwaitingAt(facts, call, { kind: 'loop', call });
  return slot.declaration || slot.kind === 'generic'
    ? { by: 'callbacks', remedy: { kind: 'widen-slot', value } }
    : undefined;
}
