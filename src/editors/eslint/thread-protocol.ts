import type { MessagePort } from 'node:worker_threads';
import type { Lifetime } from '../../workspace/compiler/compiler.js';
import type { Judge } from './judge.js';

export interface ThreadSetup {
  readonly cwd: string;
  readonly lifetime: Lifetime;
  /** Carries calls, and their replies in the same order. */
  readonly port: MessagePort;
  /** Counts the messages to ESLint's thread, which can wait for a number but not for a port. */
  readonly signals: Int32Array;
}

export interface GuardSetup extends ThreadSetup {
  /** Carries the cause, if the judge's thread ends. */
  readonly obituaries: MessagePort;
}

export interface Call {
  readonly method: keyof Judge;
  readonly parameters: readonly unknown[];
}

export type Reply = { readonly value: unknown } | { readonly refusal: string } | { readonly error: unknown };

export function signal(signals: Int32Array): void {
  Atomics.add(signals, 0, 1);
  Atomics.notify(signals, 0);
}
