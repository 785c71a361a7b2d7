// Functions that answer through an error-first callback, and how to get a promise in its place.

import { setOf } from './set-of.js';

export interface CallbackApi {
  /** What the callback gets after the error. */
  readonly gives: 'nothing' | 'value' | 'several';
  /** Whether the function of the same name in `fs/promises` does just the same. The others go through `promisify`. */
  readonly hasTwin: boolean;
  /** Of several values, the field in which `promisify` gives the first. */
  readonly firstField?: string;
}

function entries(module: string, names: string, gives: CallbackApi['gives'], hasTwin = false): [string, CallbackApi][] {
  return [...setOf(names)].map(name => [`${module}#${name}`, { gives, hasTwin }]);
}

const PROCESS_OUTPUT: CallbackApi = { gives: 'several', hasTwin: false, firstField: 'stdout' };

/** By `module#name`. Each calls back once, and never before it has returned. */
export const CALLBACK_APIS: ReadonlyMap<string, CallbackApi> = new Map([
  ...entries('fs', 'readFile readdir readlink stat lstat statfs mkdir mkdtemp opendir', 'value', true),
  ...entries('fs', 'access writeFile appendFile copyFile cp rename rm rmdir unlink link symlink', 'nothing', true),
  ...entries('fs', 'truncate chmod chown lchown utimes lutimes', 'nothing', true),
  // In `fs/promises`, `open` gives a FileHandle, `glob` an iterator, and `realpath` is `realpath.native`.
  ...entries('fs', 'open glob realpath fstat', 'value'),
  ...entries('fs', 'close fchmod fchown fdatasync fsync ftruncate futimes', 'nothing'),
  ...entries('fs', 'read readv write writev', 'several'),
  ...entries('zlib', 'gzip gunzip deflate deflateRaw inflate inflateRaw unzip', 'value'),
  ...entries('zlib', 'brotliCompress brotliDecompress zstdCompress zstdDecompress', 'value'),
  ...entries('crypto', 'pbkdf2 scrypt hkdf randomBytes randomFill randomInt', 'value'),
  ...entries('crypto', 'generateKey generatePrime checkPrime', 'value'),
  ...entries('crypto', 'generateKeyPair', 'several'),
  ...entries('dns', 'resolve resolve4 resolve6 resolveCname resolveMx resolveNs resolveSrv resolveTxt', 'value'),
  ...entries('dns', 'reverse', 'value'),
  ...entries('dns', 'lookup lookupService', 'several'),
  ['child_process#exec', PROCESS_OUTPUT],
  ['child_process#execFile', PROCESS_OUTPUT],
]);

/** Packages with the functions of `fs`. They add behaviour of their own, which `fs/promises` lacks. */
export const FS_REPLACEMENTS = setOf('graceful-fs fs-extra');

/** Packages that are one function, with the versions in which it calls back once, later, and as its last step. */
export const CALLBACK_PACKAGES: ReadonlyMap<string, readonly number[]> = new Map([
  ['glob', [7, 8]],
  ['mkdirp', [0]],
  ['rimraf', [2, 3]],
]);

/** It calls back once, with a line and no error. */
export const QUESTION = { origin: 'node:readline#Interface.question', method: 'question', closer: 'close' } as const;

/** The versions whose module is itself a program that has `parseAsync`, which their typings do not say. */
export const COMMANDER_AS_PROGRAM = { module: 'commander', majors: [8, 9, 10, 11] } as const;

/** These take the callback first, and give it no error. */
export const CALLBACK_TIMERS = setOf('setTimeout setImmediate process.nextTick');

export const PROMISIFY = 'util#promisify';
export const CALLBACKIFY = 'util#callbackify';

/** Each makes a function that takes a callback, or gives a promise if there is none. */
export const UNIVERSALIFY = { fromCallback: 'universalify#fromCallback', fromPromise: 'universalify#fromPromise' };

/** `err`, `closeError` and `e`, and also `makeError`. */
export const ERROR_NAME = /^_?(?:e|er|ex|err|error|exception)\d*$|(?:Err|Error|Exception|_err|_error)$/;
