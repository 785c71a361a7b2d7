// Where Node's blocking functions and their asynchronous twins differ.

import { setOf } from './set-of.js';

/** What code reads of the error of `execSync`, and the error of `exec` lacks or fills with something else. */
export const SYNC_PROCESS_ERROR_FIELDS = setOf('status output pid code errno');

/** The field of the error that holds a child process's exit status. */
export const EXIT_STATUS_FIELD = { blocking: 'status', twin: 'code' } as const;

/** Functions whose first two arguments are both paths. */
export const TWO_PATH_FUNCTIONS = setOf('renameSync copyFileSync cpSync linkSync symlinkSync');

export const STAT_FUNCTIONS = setOf('statSync lstatSync');

/** Options of `statSync` that `stat` treats the same way. */
export const SHARED_STAT_OPTIONS = setOf('bigint');

/** Functions that give a file descriptor, which `fs/promises` does not take. */
export const DESCRIPTOR_SOURCES = setOf('openSync');

/** How an expression that holds a file descriptor usually ends. */
export const DESCRIPTOR_NAME: RegExp = /(?:^|\.|_)fd$|Fd$/;
