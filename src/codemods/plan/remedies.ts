import type { Remedy } from '../../rules/remedies.js';
import { wrap } from '../editor/edit.js';
import type { Plan, Planner } from './planner.js';
import { convertToLoop } from '../propagate/array-loops.js';
import { awaitPromise } from '../propagate/make-async.js';
import { widenContractsOf, widenSlotOf } from '../callbacks/widen.js';
import { checkSignal, dropSignal } from '../fix/cancellation.js';
import { clearTimer } from '../fix/clear-timer.js';
import { bindContext, captureTarget, hoist } from '../fix/context.js';
import { forwardToNext } from '../fix/forward-to-next.js';
import { joinAwaits } from '../fix/join-awaits.js';
import { awaitBeforeReturns, joinArray, returnAwait, sleep } from '../fix/promises.js';
import { awaitFirst, copyArgument } from '../fix/races.js';
import { releaseInFinally } from '../fix/release-in-finally.js';
import { forwardSignal, takeSignal } from '../signals/signals.js';
import { unblock } from '../unblock/unblock.js';

/** Leads each kind of remedy to its planner. */
export function planRemedy(planner: Planner, remedy: Remedy): Plan {
  switch (remedy.kind) {
    case 'await':
      return { requires: [awaitPromise(planner, remedy.promise)] };
    case 'await-before-returns':
      return awaitBeforeReturns(planner, remedy);
    case 'join-array':
      return { requires: [joinArray(planner, remedy.list)] };
    case 'spread-array':
      return { edits: [wrap(remedy.list, '...')] };
    case 'join-awaits':
      return joinAwaits(planner, remedy);
    case 'return-await':
      return returnAwait(planner, remedy);
    case 'loop':
      return { requires: [convertToLoop(planner, remedy.call)] };
    case 'widen-slot':
      return { requires: [widenSlotOf(planner, remedy.value)] };
    case 'widen-contract':
      return { requires: widenContractsOf(planner, remedy.method) };
    case 'forward-to-next':
      return forwardToNext(planner, remedy);
    case 'unblock':
      return { requires: [unblock(planner, remedy.call, remedy.includeCheap)] };
    case 'sleep':
      return sleep(planner, remedy);
    case 'forward-signal':
      return { requires: [forwardSignal(planner, remedy.signal, remedy.target)] };
    case 'offer-signal':
      return { requires: [takeSignal(planner, remedy.fn)] };
    case 'check-signal':
      return checkSignal(planner, remedy);
    case 'drop-signal':
      return dropSignal(planner, remedy);
    case 'clear-timer':
      return clearTimer(planner, remedy);
    case 'capture-target':
      return captureTarget(planner, remedy);
    case 'hoist':
      return hoist(planner, remedy);
    case 'bind-context':
      return bindContext(planner, remedy);
    case 'copy-argument':
      return copyArgument(planner, remedy);
    case 'await-first':
      return awaitFirst(planner, remedy);
    case 'release-in-finally':
      return releaseInFinally(planner, remedy);
  }
}
