// Functions that take a function and give one back. They go by name, since every code base has its own copy.

import { setOf } from './set-of.js';

/** These give a function that does just what their first argument does. */
export const TRANSPARENT_WRAPPERS = setOf(
  'useCallback useEffectEvent useEvent useEventCallback useMemoizedFn useCallbackRef useStableCallback',
);

/** These give a function that runs their first argument later, or not at all. */
export const RATE_LIMITER_NAME = /debounce|throttle/i;

/** Members by which the result of such a wrapper is known. */
export const RATE_LIMITED_MEMBERS: readonly string[] = ['cancel', 'flush'];
