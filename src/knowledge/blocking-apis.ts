import { setOf } from './set-of.js';

/** How a blocking call becomes an awaited one. */
export type Twin =
  /** The function of that name in `fs/promises`. */
  | { readonly kind: 'fs'; readonly name: string }
  /** The callback form of that name in the same module, through `promisify`. */
  | { readonly kind: 'promisify'; readonly name: string }
  /** As `promisify`, but the result, the default encoding and the error differ. */
  | { readonly kind: 'process'; readonly name: string }
  /** The function of that name in `fs-extra`, which gives a promise itself. */
  | { readonly kind: 'fs-extra'; readonly name: string }
  | { readonly kind: 'exists' }
  | { readonly kind: 'none'; readonly advice: string };

export interface BlockingApi {
  readonly module: string;
  readonly name: string;
  readonly twin: Twin;
  /** A metadata call, reported only under the strict preset. */
  readonly cheap: boolean;
  /** It changes the file system, so a check made just before it may go stale. */
  readonly writes: boolean;
}

const FS_METADATA = ['stat', 'lstat', 'access', 'readlink'];
const FS_READS = ['readFile', 'readdir', 'opendir', 'statfs'];
const FS_WRITES = [
  'writeFile',
  'appendFile',
  'copyFile',
  'cp',
  'mkdir',
  'mkdtemp',
  'rename',
  'rm',
  'rmdir',
  'unlink',
  'link',
  'symlink',
  'truncate',
  'chmod',
  'chown',
  'lchown',
  'utimes',
  'lutimes',
];
const FS_DESCRIPTOR_CALLBACKS = ['fsync', 'fdatasync', 'ftruncate'];
const FS_DESCRIPTORS = ['open', 'read', 'readv', 'write', 'writev'];
const ZLIB = [
  'gzip',
  'gunzip',
  'deflate',
  'deflateRaw',
  'inflate',
  'inflateRaw',
  'unzip',
  'brotliCompress',
  'brotliDecompress',
  'zstdCompress',
  'zstdDecompress',
];
const CRYPTO = ['pbkdf2', 'scrypt', 'generateKeyPair', 'generatePrime', 'checkPrime'];

function entries(
  module: string,
  names: readonly string[],
  twin: (name: string) => Twin,
  traits: Partial<BlockingApi> = {},
): BlockingApi[] {
  return names.map(name => ({ module, name: `${name}Sync`, twin: twin(name), cheap: false, writes: false, ...traits }));
}

const inFsPromises = (name: string): Twin => ({ kind: 'fs', name });
const promisified = (name: string): Twin => ({ kind: 'promisify', name });
const noTwin = (advice: string) => (): Twin => ({ kind: 'none', advice });

const NODE: readonly BlockingApi[] = [
  ...entries('fs', ['exists'], () => ({ kind: 'exists' }), { cheap: true }),
  ...entries('fs', FS_METADATA, inFsPromises, { cheap: true }),
  // The one in `fs/promises` is `realpath.native`, which treats `..`, case and mapped drives in another way.
  ...entries('fs', ['realpath'], promisified, { cheap: true }),
  ...entries('fs', FS_READS, inFsPromises),
  ...entries('fs', FS_WRITES, inFsPromises, { writes: true }),
  ...entries('fs', FS_DESCRIPTOR_CALLBACKS, promisified),
  ...entries('fs', FS_DESCRIPTORS, noTwin('use a FileHandle from fs/promises in place of the descriptor')),
  ...entries('fs', ['glob'], noTwin('iterate over glob from fs/promises with for await')),
  ...entries('child_process', ['exec', 'execFile'], name => ({ kind: 'process', name })),
  ...entries('child_process', ['spawn'], noTwin('use spawn and await its close event')),
  ...entries('zlib', ZLIB, promisified),
  ...entries('crypto', CRYPTO, promisified),
];

/** Blocking APIs by the name that `apiOf` gives them. */
export const BLOCKING_APIS: ReadonlyMap<string, BlockingApi> = new Map([
  ...NODE.map((api): [string, BlockingApi] => [`node:${api.module}#${api.name}`, api]),
  ['lib#Atomics.wait', otherBlockingApi('Atomics.wait', 'use Atomics.waitAsync')],
]);

export const FS_EXTRA = 'fs-extra';

/** The modules whose calls block on files and commands, as against computing. */
export const WAITS_FOR_SYSTEM = setOf(`fs ${FS_EXTRA} child_process`);

const FS_EXTRA_READS = setOf('readJson readJSON');
const FS_EXTRA_WRITES = setOf(
  'copy move remove emptyDir emptydir ensureDir mkdirs mkdirp ensureFile createFile ensureLink createLink ' +
    'ensureSymlink createSymlink outputFile outputJson outputJSON writeJson writeJSON',
);

/** Node's functions that older versions of `fs-extra` hand on as they are, with a callback. */
const NOT_PROMISED_BY_FS_EXTRA = setOf('cpSync rmSync opendirSync statfsSync lutimesSync');

const inFsExtra = (name: string): Twin => ({ kind: 'fs-extra', name });

function asInFsExtra(api: BlockingApi): BlockingApi {
  if (api.twin.kind === 'none' || NOT_PROMISED_BY_FS_EXTRA.has(api.name)) return api;
  return { ...api, module: FS_EXTRA, twin: inFsExtra('name' in api.twin ? api.twin.name : 'pathExists') };
}

/** The blocking exports of `fs-extra`, by name: Node's, and its own. */
export const FS_EXTRA_APIS: ReadonlyMap<string, BlockingApi> = new Map(
  [
    ...NODE.filter(({ module }) => module === 'fs').map(asInFsExtra),
    ...entries(FS_EXTRA, ['pathExists'], inFsExtra, { cheap: true }),
    ...entries(FS_EXTRA, [...FS_EXTRA_READS], inFsExtra),
    ...entries(FS_EXTRA, [...FS_EXTRA_WRITES], inFsExtra, { writes: true }),
  ].map(api => [api.name, api]),
);

/** `request.open(method, url, false)` makes the request block. */
export const SYNCHRONOUS_REQUEST = {
  origin: 'lib#XMLHttpRequest.open',
  method: 'open',
  asyncArgument: 2,
  api: otherBlockingApi('XMLHttpRequest', 'use fetch'),
} as const;

/** One change to a folder's entries or a file's attributes. It takes no longer for a large file. */
export const BRIEF_CALL =
  /^(?:mkdir|mkdtemp|rename|rmdir|unlink|link|symlink|l?ch(?:mod|own)|l?utimes|mkdirp|mkdirs|ensure\w+)Sync$/;

/** It takes as long as its file is large, which the code seldom shows. */
export const WHOLE_FILE_READ = 'readFileSync';

export const KEY_GENERATION = 'generateKeyPairSync';

/** It has no twin, but a named function gets a helper in its place. */
export const BLOCKING_SPAWN = 'spawnSync';

/** They take as long as their folder is large, which no store decides. */
export const LISTINGS = setOf('readdirSync opendirSync');

export const EXISTENCE_TEST = 'existsSync';

/** Text that shows a module to use the asynchronous file system too. */
export const ASYNC_FILE_ACCESS = /fs\/promises|fs\.promises|promises as |await fs\./;

/** What a package adds to the name of a function to make that of its blocking form. */
export const SYNC_SUFFIX = 'Sync';

/** The blocking form of a package's function, as `glob#globSync`, `cross-spawn#sync` or all of `klaw-sync`. */
export const SYNC_FORM_ORIGIN = /^[^.].*(?:Sync|[#./-]sync)$/;

/** Blocking forms that only look a file up, or work briefly in memory. */
export const CHEAP_SYNC_FORM = /exists|^l?stat|access|realpath|valid|parse|salt|cookie/i;

/** The package that makes a blocking function of an asynchronous one. */
export const DEASYNC = 'deasync';

export function otherBlockingApi(name: string, advice: string): BlockingApi {
  return { module: '', name, twin: { kind: 'none', advice }, cheap: false, writes: false };
}

/** Options of `execSync` that `exec` treats the same way. */
export const SHARED_PROCESS_OPTIONS = setOf('cwd env encoding shell timeout maxBuffer killSignal uid gid windowsHide');
