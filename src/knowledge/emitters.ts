// Emitters and their events.

import type { PlatformFunction } from './platform.js';
import { setOf } from './set-of.js';

export const ERROR_EVENT = 'error';
export const ABORT_EVENT = 'abort';

/** Methods that register a listener for one event only. */
export const ONCE_METHODS = setOf('once prependOnceListener');
export const REMOVE_ALL_METHOD = 'removeAllListeners';
/** It gives back its argument, and does not pass errors on to it. */
export const PIPE_METHOD = 'pipe';

/** Events that say that an emitter has done its work. */
export const COMPLETION_EVENTS = setOf('end finish close exit load');

/** Events that come once in an emitter's life, or end it. */
export const LIFECYCLE_EVENTS: ReadonlySet<string> = new Set([
  ...COMPLETION_EVENTS,
  ...setOf('open connect connected ready listening spawn online closed DOMContentLoaded SIGINT SIGTERM'),
]);

/** Methods that start an emitter or connection, which holds nothing until they have succeeded. */
export const OPENING_METHODS = setOf('connect open listen start init initialize');

/** They make a stream that fails on a missing file or on bad data, in whichever package they are found. */
export const FALLIBLE_STREAM_MAKERS = setOf(
  'createReadStream createWriteStream createGunzip createUnzip createInflate createBrotliDecompress',
);
export const FALLIBLE_EMITTER_MAKERS: PlatformFunction = {
  names: setOf('spawn connect createConnection'),
  home: /^node:(?:child_process|net|tls)#/,
};

/** What loads something in a page, and then has either a `load` or an `error` event. */
export const LOADER_CLASSES = setOf('Image XMLHttpRequest');
export const LOADER_ELEMENTS = { maker: 'createElement', tags: setOf('img script link') } as const;
/** They put an element into a page, or draw it. */
export const ATTACHING_METHODS = setOf('append appendChild prepend insertBefore drawImage');

/** Node's functions whose promise waits for the end of a stream. */
export const STREAM_WAITS = setOf('pipeline finished');
