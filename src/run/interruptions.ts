import { setImmediate as nextTurn } from 'node:timers/promises';

const INTERRUPTIONS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Runs `work` with Ctrl-C and its kin turned into an abort signal. Synchronous work runs to its end. */
export async function withInterruptionsCaught<Result>(
  work: (interruption: AbortSignal) => Result | Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  for (const signal of INTERRUPTIONS) process.on(signal, abort);
  try {
    const result = await work(controller.signal);
    // A signal that came during synchronous work is delivered only now.
    await nextTurn();
    return result;
  } finally {
    for (const signal of INTERRUPTIONS) process.off(signal, abort);
  }
}
