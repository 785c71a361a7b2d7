// Names by which something is known to need closing.

import { setOf } from './set-of.js';

export const CLOSING_METHODS = setOf('close end release destroy dispose disconnect quit terminate');

/** They give up what a closing method would have wound up in order. */
export const ABANDONING_METHODS = setOf('abort kill stop cancel');

/** This also finishes a document, a hash or a measurement, which holds nothing. */
export const AMBIGUOUS_CLOSING_METHOD = 'end';

/** This also deletes a record. */
export const DELETING_METHOD = 'destroy';

export const CONNECTION_NAME = /conn|client|pool|socket|WriteStream/i;

/** A call that hands out what someone else owns, unless that is a connection from a pool. */
export const LOOK_UP_NAME = /^(?:get|find|use|query|current)(?!Connection$|Client$|Reader$|Writer$)(?:[A-Z]|$)/;

/** The origins of calls whose result the garbage collector takes care of: file handles, and the readers of streams. */
export const COLLECTED_RESOURCE = /^node:fs\/promises#|#\w+Stream\.get(?:Reader|Writer)$/;

export const ITERATION_STEPS = setOf('next hasNext tryNext');
