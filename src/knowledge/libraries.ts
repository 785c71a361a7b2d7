import type { LibraryEntry } from '../workspace/config.js';

const TEST_FUNCTIONS = ['test', 'it', 'describe', 'suite', 'only', 'skip', 'todo'];
const FASTIFY_SETTERS = [
  'code',
  'status',
  'header',
  'headers',
  'type',
  'removeHeader',
  'serializer',
  'trailer',
  'removeTrailer',
];
const VUE_HOOKS = [
  'onMounted',
  'onBeforeMount',
  'onUpdated',
  'onBeforeUpdate',
  'onUnmounted',
  'onBeforeUnmount',
  'onActivated',
  'onDeactivated',
  'onErrorCaptured',
  'onServerPrefetch',
];
const QUERY_CLIENT_CALLS = [
  'invalidateQueries',
  'refetchQueries',
  'resetQueries',
  'prefetchQuery',
  'prefetchInfiniteQuery',
  'refetch',
  'fetchNextPage',
  'fetchPreviousPage',
];
const VS_CODE_ONE_WAY_CALLS = [
  'window.show*Message',
  'window.showTextDocument',
  'commands.executeCommand',
  'env.openExternal',
  '*postMessage',
  '*writeText',
];
const BCRYPT_ROUNDS = ['*hashSync', '*compareSync'];
/** What `useRouter` gives is a mapped type, whose members belong to no class. */
const NEXT_NAVIGATION = ['push', 'replace', 'prefetch'];
const SVELTEKIT_NAVIGATION = ['goto', 'invalidate', 'invalidateAll', 'refreshAll', 'preloadData', 'preloadCode'];

/** With this option set to `false`, execa and its kin give a failure as their result. */
export const REJECT_OPTION = 'reject';

/**
 * What types do not say about libraries. A package is matched by where its symbols are declared, so `@types/x` counts
 * as `x`, a Node module is `node:name`, `*` is any text, and `name/1` is a call with one argument. The manual
 * explains each treatment.
 */
export const LIBRARIES: readonly LibraryEntry[] = [
  {
    package: 'node:test',
    treatment: 'safe-to-float',
    calls: [...TEST_FUNCTIONS, 'test.*', 'it.*', 'describe.*', 'suite.*'],
  },
  { package: 'node:worker_threads', treatment: 'safe-to-float', calls: ['Worker.terminate'] },
  { package: 'node:events', treatment: 'listens', calls: ['once', 'EventEmitter.once'] },
  { package: 'node:stream*', treatment: 'listens', calls: ['finished'] },

  { package: 'fastify', treatment: 'safe-to-float', types: ['FastifyInstance', 'FastifyReply'] },
  { package: 'fastify', treatment: 'hangs-when-awaited', calls: FASTIFY_SETTERS.map(name => `FastifyReply.${name}`) },

  { package: 'knex', treatment: 'lazy', types: ['QueryBuilder', 'Raw', 'SchemaBuilder'] },
  { package: 'mongoose', treatment: 'lazy', types: ['Query', 'Aggregate'] },
  { package: 'drizzle-orm', treatment: 'lazy', types: ['QueryPromise'] },
  // Prisma generates its client into the project, or into a package of the project's choice.
  { package: '*', treatment: 'lazy', types: ['PrismaPromise'] },
  { package: '@supabase/postgrest-js', treatment: 'lazy', types: ['PostgrestBuilder'] },
  { package: 'postgres', treatment: 'lazy', types: ['PendingQuery', 'PendingValuesQuery', 'PendingRawQuery'] },
  { package: 'postgres', treatment: 'eager', calls: ['*.execute'] },

  // A router reports a failed navigation itself.
  { package: 'react-router', treatment: 'safe-to-float', calls: ['NavigateFunction'] },
  { package: 'vue-router', treatment: 'safe-to-float', calls: ['*Router*.push', '*Router*.replace'] },
  { package: '@sveltejs/kit', treatment: 'safe-to-float', calls: SVELTEKIT_NAVIGATION },
  { package: '$app/navigation', treatment: 'safe-to-float', calls: SVELTEKIT_NAVIGATION },
  { package: 'next', treatment: 'safe-to-float', calls: NEXT_NAVIGATION.flatMap(name => [name, `*Router.${name}`]) },
  {
    package: '@tanstack/router-core',
    treatment: 'safe-to-float',
    calls: ['NavigateFn', 'UseNavigateResult', 'InvalidateFn'],
  },

  { package: '@tanstack/query-core', treatment: 'safe-to-float', calls: QUERY_CLIENT_CALLS.map(name => `*.${name}`) },
  // Redux Toolkit's brand for a promise that never rejects, which others copy.
  { package: '*', treatment: 'safe-to-float', types: ['SafePromise'] },
  { package: '@tanstack/query-core', treatment: 'never-rejects', calls: ['*.cancelQueries'] },
  // Without new data, SWR's `mutate` only revalidates.
  { package: 'swr', treatment: 'safe-to-float', calls: ['KeyedMutator/0', 'ScopedMutator/1'] },
  // Without a callback, `nextTick` does nothing but wait.
  { package: 'svelte', treatment: 'never-rejects', calls: ['tick'] },
  { package: '@vue/runtime-core', treatment: 'safe-to-float', calls: ['nextTick/1', '*$nextTick/1'] },
  { package: 'i18next', treatment: 'safe-to-float', calls: ['*init', '*changeLanguage', '*reloadResources'] },
  { package: 'i18next', treatment: 'never-rejects', calls: ['*loadNamespaces', '*loadLanguages'] },
  { package: '@sentry/core', treatment: 'never-rejects', calls: ['flush', 'close'] },
  // A task keeps its failure, and rejects only for those who wait for it.
  { package: 'vue-concurrency', treatment: 'safe-to-float', types: ['TaskInstance'] },
  // Only a collector of one's own can make this fail.
  { package: 'prom-client', treatment: 'never-rejects', calls: ['Registry.metrics'] },
  { package: 'copy-to-clipboard', treatment: 'never-rejects', calls: ['*'] },

  // `share` rejects when the user closes its sheet.
  { package: 'lib', treatment: 'safe-to-float', calls: ['*skipWaiting', 'Navigator.share'] },
  // An archive reports the same failure by its `error` event.
  { package: 'archiver', treatment: 'safe-to-float', calls: ['*finalize'] },
  { package: 'vscode', treatment: 'safe-to-float', calls: VS_CODE_ONE_WAY_CALLS },
  {
    package: 'electron',
    treatment: 'safe-to-float',
    calls: ['Shell.openExternal', 'Shell.openPath', 'Dialog.showMessageBox'],
  },
  // Only an adapter of one's own can make these give a promise.
  { package: 'socket.io', treatment: 'safe-to-float', calls: ['Socket.join', 'Socket.leave'] },
  { package: 'sweetalert2', treatment: 'safe-to-float', calls: ['*fire'] },
  // The toast shows the failure.
  { package: 'react-toastify', treatment: 'safe-to-float', calls: ['*promise'] },
  { package: 'cypress', treatment: 'safe-to-float', calls: ['Session.clear*'] },

  { package: 'p-queue', treatment: 'settled-by-others', calls: ['*.add', '*.addAll', '*.on*'] },
  { package: 'p-queue', treatment: 'never-rejects', calls: ['*.onIdle', '*.onEmpty', '*.onSizeLessThan'] },
  { package: 'p-limit', treatment: 'settled-by-others', calls: ['Limit', 'LimitFunction', '*map'] },
  { package: 'p-throttle', treatment: 'settled-by-others', calls: ['ThrottledFunction'] },
  { package: 'perfect-debounce', treatment: 'settled-by-others', calls: ['DebouncedReturn'] },
  { package: 'bottleneck', treatment: 'settled-by-others', calls: ['Bottleneck.schedule', 'Batcher.add'] },
  { package: 'async-mutex', treatment: 'settled-by-others', calls: ['*.acquire', '*.runExclusive', '*.waitForUnlock'] },
  { package: 'dataloader', treatment: 'settled-by-others', calls: ['DataLoader.load', 'DataLoader.loadMany'] },
  { package: 'dataloader', treatment: 'never-rejects', calls: ['DataLoader.loadMany'] },
  { package: 'lodash', treatment: 'settled-by-others', calls: ['DebouncedFunc'] },
  // It gives the result of an earlier run, so to await it is not to wait for this call's work.
  { package: 'lodash', treatment: 'safe-to-float', calls: ['DebouncedFunc'] },

  // It tells an async function from one that takes a callback, whatever the typings say.
  { package: 'async', treatment: 'awaits-callback', calls: ['*'] },

  { package: 'react', treatment: 'sync-callback', calls: ['*useEffect', '*useLayoutEffect', '*useInsertionEffect'] },
  { package: 'better-sqlite3', treatment: 'sync-callback', calls: ['Database.transaction'] },

  { package: 'zod', treatment: 'not-a-promise', types: ['ZodType'] },
  { package: 'cypress', treatment: 'not-a-promise', types: ['Chainable'] },

  { package: 'playwright-core', treatment: 'listens', calls: ['*.waitFor*'] },
  { package: 'puppeteer*', treatment: 'listens', calls: ['*.waitFor*'] },

  { package: '@angular/core', treatment: 'sync-only', calls: ['inject'] },
  { package: '@vue/runtime-core', treatment: 'sync-only', calls: [...VUE_HOOKS, 'provide', 'inject'] },
  { package: '@vue/runtime-core', treatment: 'awaits-callback', calls: VUE_HOOKS },

  { package: 'deasync', treatment: 'blocking', calls: ['*loopWhile', '*sleep', '*runLoopOnce'] },
  { package: 'bcrypt', treatment: 'blocking', calls: BCRYPT_ROUNDS },
  { package: 'bcryptjs', treatment: 'blocking', calls: BCRYPT_ROUNDS },
];
