// The blocking functions of small packages, and their twins. A version is listed only if its source shows them alike.

import { setOf } from './set-of.js';

export interface PackageTwin {
  readonly module: string;
  readonly majors: readonly number[];
  /** The exports that block. */
  readonly names: ReadonlySet<string>;
  /** The export that does not. Without one, it is the module itself. */
  readonly twin?: string;
  readonly takesCallback?: true;
  /** Options that both treat the same way. */
  readonly options: ReadonlySet<string>;
  /** Their position among the arguments, if they do not come second. */
  readonly optionsIndex?: number;
  /** It runs a child. The options come last, and the twin leaves the child's input open. */
  readonly runsChild?: true;
  /** Without this option, the function goes by the file that calls it, which `promisify` would hide. */
  readonly neededOption?: string;
  /** It takes this many arguments, none of them options, and leaves the disk alone. */
  readonly arity?: number;
  /** The twin lists names as they arrive. */
  readonly isUnordered?: true;
}

const SYNC = setOf('sync');
const MODE = setOf('mode');
const GLOB_OPTIONS = setOf('cwd root dot ignore nodir absolute mark nocase matchBase follow');
const READ_PKG_OPTIONS = setOf('cwd normalize');
const FIND_UP_OPTIONS = setOf('cwd type allowSymlinks stopAt');

function hashingTwins(module: string, majors: readonly number[]): PackageTwin[] {
  return ['hash', 'compare'].map(twin => ({
    module,
    majors,
    names: setOf(`${twin}Sync`),
    twin,
    options: new Set(),
    arity: 2,
  }));
}

const EXECA_OPTIONS = setOf(
  'cwd env extendEnv shell preferLocal localDir reject encoding stripFinalNewline windowsHide stdio stdout stderr',
);

function execaTwin(majors: readonly number[], name: string, twin?: string): PackageTwin {
  return {
    module: 'execa',
    majors,
    names: setOf(name),
    options: EXECA_OPTIONS,
    runsChild: true,
    ...(twin && { twin }),
  };
}

export const PACKAGE_TWINS: readonly PackageTwin[] = [
  ...hashingTwins('bcrypt', [5, 6]),
  ...hashingTwins('bcryptjs', [2, 3]),
  execaTwin([5], 'sync'),
  execaTwin([5], 'commandSync', 'command'),
  execaTwin([8], 'execaSync', 'execa'),
  execaTwin([8], 'execaCommandSync', 'execaCommand'),
  { module: 'find-up', majors: [4, 5], names: SYNC, options: FIND_UP_OPTIONS },
  { module: 'find-up', majors: [6], names: setOf('findUpSync'), twin: 'findUp', options: FIND_UP_OPTIONS },
  { module: 'glob', majors: [7, 8], names: SYNC, takesCallback: true, options: GLOB_OPTIONS },
  {
    module: 'glob',
    majors: [10, 13],
    names: setOf('sync globSync glob.sync'),
    twin: 'glob',
    options: GLOB_OPTIONS,
    isUnordered: true,
  },
  { module: 'make-dir', majors: [3, 4], names: SYNC, options: MODE },
  { module: 'mkdirp', majors: [0], names: SYNC, takesCallback: true, options: MODE },
  { module: 'mkdirp', majors: [1], names: SYNC, options: MODE },
  { module: 'mkdirp', majors: [3], names: setOf('sync mkdirpSync mkdirp.sync'), twin: 'mkdirp', options: MODE },
  { module: 'pkg-dir', majors: [4], names: SYNC, options: new Set() },
  { module: 'read-pkg', majors: [5], names: SYNC, options: READ_PKG_OPTIONS, optionsIndex: 0 },
  { module: 'read-pkg-up', majors: [7], names: SYNC, options: READ_PKG_OPTIONS, optionsIndex: 0 },
  {
    module: 'resolve',
    majors: [1],
    names: SYNC,
    takesCallback: true,
    options: setOf('basedir extensions paths moduleDirectory includeCoreModules'),
    neededOption: 'basedir',
  },
  { module: 'rimraf', majors: [2, 3], names: SYNC, takesCallback: true, options: setOf('glob disableGlob') },
  {
    module: 'rimraf',
    majors: [5],
    names: setOf('sync rimrafSync rimraf.sync'),
    twin: 'rimraf',
    options: setOf('glob'),
  },
  // Its twin ignores `nothrow`.
  { module: 'which', majors: [2], names: SYNC, options: setOf('path pathExt all') },
];

/** Its `sync` is Node's `spawnSync` with another search for the program, as its `spawn` is Node's `spawn`. */
export const CROSS_SPAWN = { module: 'cross-spawn', origin: 'cross-spawn#sync', majors: [6, 7] } as const;

/** What the blocking forms call in `fs`, where a test may have put a stub. */
export const FS_CALLS_OF_PACKAGES = setOf('statSync lstatSync readdirSync readFileSync mkdirSync rmdirSync unlinkSync');

/** The package is one function, which has no twin. `klaw` gives a stream, in another order. */
export const KLAW_SYNC = {
  module: 'klaw-sync',
  options: setOf('nodir nofile'),
  /** By major version, the function of `fs` that it asks about each entry. */
  statFunctions: new Map([
    [6, 'stat'],
    [7, 'lstat'],
  ]),
} as const;

/** What a test may stub below a package that runs a child. */
export const CHILD_PROCESS_STUBS: readonly string[] = ['spawnSync', 'child_process'];
