/**
 * A short cut skips work whose outcome it knows, so it may change how long a run takes and nothing else. Each one is
 * guarded by this switch, and `AWAITFUL_SHORT_CUTS=off` lets a test compare the two ways.
 */
export const TAKES_SHORT_CUTS: boolean = process.env['AWAITFUL_SHORT_CUTS'] !== 'off';
