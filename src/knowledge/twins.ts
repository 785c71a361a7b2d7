// Where blocking functions and their asynchronous twins differ.

import { BLOCKING_APIS, FS_EXTRA_APIS } from './blocking-apis.js';
import { setOf } from './set-of.js';

/** The module with the twins of `fs`, and the version of Node that brought it. */
export const FS_PROMISES = { module: 'fs/promises', firstMajor: 14 } as const;

/** From this version on, the typings of Node have `fs.promises`. Those of version 8 have `promisify`. */
export const FIRST_MAJOR_WITH_PROMISES = 10;

/** From this version on, every release of those typings knows `node:` before the name of a module. */
export const FIRST_MAJOR_WITH_SCHEME = 16;

/** From this version on, the typings of Node have a global `URL`. */
export const FIRST_MAJOR_WITH_URL = 16;

/** What the error of `exec` lacks or fills with something else. Its `status` is put back. */
export const SYNC_PROCESS_ERROR_FIELDS = setOf('output pid code errno error killed cmd');

/** The fields of that error which are Buffers or strings, as the result is. */
export const PROCESS_OUTPUT_FIELDS = setOf('stdout stderr');

/** Functions whose first two arguments are both paths. */
export const TWO_PATH_FUNCTIONS = setOf('renameSync copyFileSync cpSync linkSync symlinkSync copySync moveSync');

/** Those of them that leave the first as it is. */
export const SOURCE_KEEPERS = setOf('copyFileSync cpSync linkSync symlinkSync copySync');

/** They end the same way whether or not their path exists. */
export const REPEATABLE_WRITES = setOf('ensureDirSync mkdirsSync mkdirpSync ensureFileSync createFileSync removeSync');

/** Functions that do the same if an option is `true`, with that option. */
export const REPEATABLE_WITH: ReadonlyMap<string, string> = new Map([
  ['mkdirSync', 'recursive'],
  ['rmSync', 'force'],
]);

export const EXISTENCE_CHECKS = setOf('existsSync pathExistsSync');

/** Writes that need their path to exist, or not to, with the code of their error if it is otherwise. */
export const GUARDED_WRITES: ReadonlyMap<string, { readonly needsPath: boolean; readonly code: string }> = new Map([
  ['mkdirSync', { needsPath: false, code: 'EEXIST' }],
  ['unlinkSync', { needsPath: true, code: 'ENOENT' }],
  ['rmdirSync', { needsPath: true, code: 'ENOENT' }],
  ['rmSync', { needsPath: true, code: 'ENOENT' }],
]);

export interface DifferingOption {
  readonly name: string;
  /** The position of the options among the arguments. */
  readonly index: number;
  /** The value with which both behave the same. */
  readonly harmless?: 'true' | 'false';
  /** Whether options that cannot be seen are likely enough to hold it. */
  readonly isCommon: boolean;
  /** What the twin does, to follow its name. */
  readonly difference: string;
  readonly advice: string;
}

const THROW_IF_NO_ENTRY: DifferingOption = {
  name: 'throwIfNoEntry',
  index: 1,
  harmless: 'true',
  isCommon: true,
  difference: 'ignores `throwIfNoEntry`',
  advice: 'Catch ENOENT by hand.',
};

export const RECURSIVE_LISTING: DifferingOption = {
  name: 'recursive',
  index: 1,
  harmless: 'false',
  isCommon: true,
  difference: 'lists a `recursive` tree in another order',
  advice: 'Sort the names with `.sort()`, and run this again.',
};

const JSON_THROWS: DifferingOption = {
  name: 'throws',
  index: 1,
  harmless: 'true',
  isCommon: false,
  difference: 'rejects for a missing file whatever `throws` says',
  advice: 'Catch ENOENT by hand.',
};

function signalAt(index: number): DifferingOption {
  const advice = 'Convert the call by hand, if an abort should stop it.';
  return { name: 'signal', index, isCommon: false, difference: 'obeys the `signal` that is ignored now', advice };
}

/** By the name of the blocking function. */
export const DIFFERING_OPTIONS: ReadonlyMap<string, DifferingOption> = new Map([
  ['statSync', THROW_IF_NO_ENTRY],
  ['lstatSync', THROW_IF_NO_ENTRY],
  ['readdirSync', RECURSIVE_LISTING],
  ['readJsonSync', JSON_THROWS],
  ['readJSONSync', JSON_THROWS],
  ['readFileSync', signalAt(1)],
  ['writeFileSync', signalAt(2)],
  ['appendFileSync', signalAt(2)],
]);

/** Functions that take a file descriptor in place of a path, which `fs/promises` does not. */
export const DESCRIPTOR_TAKERS = setOf('readFileSync writeFileSync appendFileSync truncateSync');

/** Functions that give a file descriptor. */
export const DESCRIPTOR_SOURCES = setOf('openSync');

/** How an expression that holds a file descriptor usually ends. */
export const DESCRIPTOR_NAME: RegExp = /(?:^|\.|_)(?:fd|descriptor)$|Fd$|FD$|Descriptor$|FILENO$/;

/** Functions that give a file's content, which a later write may be made from. */
export const CONTENT_READERS = setOf('readFileSync readJsonSync readJSONSync');

/** The functions of `path` that throw only for an argument that is no string. */
export const PATH_FUNCTION: RegExp =
  /^node:path(?:\/\w+)?#(?:\w+\.)?(?:join|resolve|relative|normalize|(?:dir|base|ext)name)$/;

/** What `stdio` may say for a stream that leads to no pipe. */
export const UNPIPED_STDIO = setOf('inherit ignore');

/** Options of `execSync` that `spawn` treats the same way, or that say nothing without a pipe. */
export const UNPIPED_PROCESS_OPTIONS = setOf('stdio cwd env shell uid gid windowsHide encoding maxBuffer');

/** They leave the options that they are given as they are. */
export const PROCESS_STARTERS = setOf('exec execSync execFile execFileSync spawn spawnSync');

/** It removes a whole tree only if it is told to. */
export const TREE_REMOVAL = 'rmSync';

/** Functions after which something is missing from the disk. */
export const REMOVALS = setOf('rmSync rmdirSync unlinkSync removeSync emptyDirSync emptydirSync');

/** Packages that give a plain function a callback, and an async one none. */
export const CALLBACK_OR_PROMISE_PACKAGES = setOf('async');

/** A package that hands on the blocking functions and the `promises` of `fs` as they are. */
export const FS_CLONE = 'graceful-fs';

/** What the blocking functions of Node and of `fs-extra` are called. */
export const BLOCKING_NAMES: ReadonlySet<string> = new Set(
  [...BLOCKING_APIS.values(), ...FS_EXTRA_APIS.values()].map(({ name }) => name),
);
