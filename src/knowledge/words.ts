// Words by which code speaks of failure and cancellation, where no type tells.

import { setOf } from './set-of.js';

export const ERROR_VARIABLES = setOf('err error');

export const CANCELLING_WORD = /abort|cancel/i;
/** Has "abort" in it, and only names the signal. */
export const ABORT_SIGNAL_WORD = /[Aa]bortSignal/g;
