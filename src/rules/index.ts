import { AwaitfulError } from '../support/errors.js';
import { didYouMean } from '../support/spelling.js';
import { asyncExecutor } from './action-vs-func/async-executor.js';
import { asyncOverride } from './action-vs-func/async-override.js';
import { asyncVoidCallback } from './action-vs-func/async-void-callback.js';
import { unhandledAsyncHandler } from './action-vs-func/unhandled-async-handler.js';
import { blockingCall } from './blocking/blocking-call.js';
import { busyWait } from './blocking/busy-wait.js';
import { abortListenerLeak } from './cancellation/abort-listener-leak.js';
import { leakyTimeout } from './cancellation/leaky-timeout.js';
import { listenerLeak } from './cancellation/listener-leak.js';
import { missingSignal } from './cancellation/missing-signal.js';
import { signalIgnored } from './cancellation/signal-ignored.js';
import { signalInCleanup } from './cancellation/signal-in-cleanup.js';
import { signalNotForwarded } from './cancellation/signal-not-forwarded.js';
import { expiredContext } from './context/expired-context.js';
import { lostAsyncContext } from './context/lost-async-context.js';
import { threadBoundary } from './context/thread-boundary.js';
import { detachedRejection } from './fire-and-forget/detached-rejection.js';
import { floatingPromise } from './fire-and-forget/floating-promise.js';
import { ineffectiveAwait } from './fire-and-forget/ineffective-await.js';
import { lateAwait } from './fire-and-forget/late-await.js';
import { promiseAsValue } from './fire-and-forget/promise-as-value.js';
import { promiseEscapesTry } from './fire-and-forget/promise-escapes-try.js';
import { unsettledPromise } from './fire-and-forget/unsettled-promise.js';
import { argumentMutatedInFlight } from './races/argument-mutated-in-flight.js';
import { checkThenAwait } from './races/check-then-await.js';
import { lostUpdate } from './races/lost-update.js';
import { overlappingInterval } from './races/overlapping-interval.js';
import { poisonedChain } from './races/poisoned-chain.js';
import { sleepInTest } from './races/sleep-in-test.js';
import { staleResult } from './races/stale-result.js';
import { unreleasedGuard } from './races/unreleased-guard.js';
import type { Rule } from './rule.js';

export const RULES: readonly Rule[] = [
  floatingPromise,
  detachedRejection,
  promiseAsValue,
  promiseEscapesTry,
  lateAwait,
  ineffectiveAwait,
  unsettledPromise,
  asyncVoidCallback,
  unhandledAsyncHandler,
  asyncOverride,
  asyncExecutor,
  blockingCall,
  busyWait,
  signalNotForwarded,
  signalIgnored,
  signalInCleanup,
  abortListenerLeak,
  listenerLeak,
  leakyTimeout,
  missingSignal,
  expiredContext,
  lostAsyncContext,
  threadBoundary,
  argumentMutatedInFlight,
  lostUpdate,
  checkThenAwait,
  unreleasedGuard,
  poisonedChain,
  staleResult,
  overlappingInterval,
  sleepInTest,
];

/** Reported by the engine itself. Its level can be configured like a rule's. */
export const UNUSED_SUPPRESSION = 'unused-suppression';

export const RULE_IDS: readonly string[] = [...RULES.map(rule => rule.id), UNUSED_SUPPRESSION];

/** `source` says where the id was found, if not on the command line. */
export function requireKnownRule(id: string, source?: string): void {
  if (RULE_IDS.includes(id)) return;
  const opening = source ? `${source}: unknown` : 'Unknown';
  const hint = didYouMean(id, RULE_IDS) || ' Run "awaitful rules" for the list.';
  throw new AwaitfulError(`${opening} rule "${id}".${hint}`);
}
