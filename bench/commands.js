import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { PEERS } from './inputs.js';
import { AWAITFUL, eslintWith, secondsOf } from './measure.js';

export const FRESH = [...AWAITFUL, 'check', '--no-cache'];
export const CACHED = [...AWAITFUL, 'check'];
export const OXLINT = ['oxlint', '-c', path.join(PEERS, 'oxlint.json'), '--type-aware'];
export const ESLINT = eslintWith(path.join(PEERS, 'eslint.config.mjs'));

/** The cache trusts a file's time only once it is a few seconds old. */
export async function fillCache(cwd, paths = ['src']) {
  await delay(3000);
  await secondsOf(cwd, [...CACHED, ...paths]);
}
