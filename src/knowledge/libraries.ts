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
const QUERY_CLIENT_CALLS = ['invalidateQueries', 'refetchQueries', 'prefetchQuery', 'prefetchInfiniteQuery', 'refetch'];

/**
 * What types do not say about libraries. A package is matched by where its symbols are declared, so `@types/x` counts
 * as `x`, a Node module is `node:name`, and `*` is any text. The manual explains each treatment.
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

  { package: 'react-router', treatment: 'safe-to-float', calls: ['NavigateFunction'] },
  { package: '@tanstack/query-core', treatment: 'safe-to-float', calls: QUERY_CLIENT_CALLS.map(name => `*.${name}`) },
  // Redux Toolkit's brand for a promise that never rejects, which others copy.
  { package: '*', treatment: 'safe-to-float', types: ['SafePromise'] },
  { package: 'vscode', treatment: 'safe-to-float', calls: ['window.show*Message'] },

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
];
