import { setOf } from './set-of.js';

/** The options in which a signal is passed. */
export const SIGNAL_PROPERTIES: readonly string[] = ['signal', 'abortSignal'];

/** A destructured option is taken for the caller's signal only if its name says so. */
export const SIGNAL_NAME = /signal/i;

/** Code that knows of a signal has one of these, in a name or in a type. */
export const CANCELLING_WORD = /signal|abort|cancel/i;

/** A local function that winds work up. */
export const CLEAN_UP_NAME = /^(?:on)?(?:abort|cancel|clean_?up|dispose|teardown|rollback|close|release)/i;

/** Node's functions that start a child process, which an abort kills. */
export const CHILD_STARTER = /^node:child_process#(?:spawn|fork|exec|execFile)$/;

/** They take a signal, but are better left to finish. */
export const FILE_WRITES = setOf('writeFile appendFile');
