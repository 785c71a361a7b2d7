// What the language, its hosts and a few frameworks provide. Names with a `#` are origins, as `apiOf` gives them.

import { setOf } from './set-of.js';

export const GLOBAL_OBJECTS = setOf('globalThis window self global');

export const EVENT_TYPE = /^(?:(?:lib|node:.*)#Event|react#BaseSyntheticEvent)$/;
export const ASYNC_ITERATOR_METHOD = /^lib#Async(?:Generator|Iterator)\./;
export const ASYNC_STORAGE = 'node:async_hooks#AsyncLocalStorage';

export const CALLBACK_TIMERS_MODULE = 'node:timers';
export const PROMISE_TIMER = /^node:timers\/promises#(?:setTimeout|Scheduler\.wait)$/;
/** The options by which such a timer can be stopped, or kept from holding the process open. */
export const TIMER_RELEASE_OPTIONS: readonly string[] = ['signal', 'ref'];

/** `navigator.locks.request(name, callback)`. */
export const WEB_LOCKS = { manager: 'locks', method: 'request' } as const;

export const WORKER_THREADS = { module: 'worker_threads', parentPort: /\bparentPort\b/ } as const;

export const COMMONJS_EXTENSION = /\.c[jt]s$/;
export const ES_MODULE_EXTENSION = /\.m[jt]s$/;

/** Styles, images and the like, by their extension. */
const ASSET_EXTENSIONS = [
  'css|s[ac]ss|less|styl',
  'svg|png|jpe?g|gif|webp|avif|ico|woff2?|ttf|otf|mp[34]|ogg|wav|webm',
  'wasm|node',
  'json5?|ya?ml|mdx?|txt|html?|graphql|gql',
  'vue|svelte|astro',
];
const BUNDLER_QUERY = String.raw`^(?!https?:).*\?`;
const REMOTE_SCHEMES = 'jsr|npm|https?';
const RUNTIME_SCHEMES = 'node|bun|cloudflare';
const BUNDLER_SCHEME = String.raw`^(?!(?:${REMOTE_SCHEMES}|${RUNTIME_SCHEMES}):)[a-z][\w-]*:`;

/** A module that Deno or a browser fetches. */
export const REMOTE_SPECIFIER = new RegExp(`^(?:${REMOTE_SCHEMES}):`);

/** A module specifier that only a bundler can resolve. */
export const ASSET_SPECIFIER = new RegExp(
  String.raw`\.(?:${ASSET_EXTENSIONS.join('|')})$|${BUNDLER_QUERY}|${BUNDLER_SCHEME}`,
  'i',
);

/** Of the lifecycle hooks, those that Angular and custom elements find by name alone, with no type to declare them. */
export const UNDECLARED_HOOK_NAME = /^ng|Callback$/;

/** The calls of a test runner that only group tests. */
export const SUITE_CALLS = setOf('describe suite');

export const COMMANDER = { action: 'commander#Command.action', parse: 'commander#Command.parse' } as const;

export const EXPRESS = {
  name: 'express',
  typings: new Set(['express', 'express-serve-static-core']) as ReadonlySet<string>,
  /** From this version on, a handler's rejection goes to the error handlers. */
  firstMajorThatWaits: 5,
  /** This package makes earlier versions do the same. */
  patchThatWaits: 'express-async-errors',
} as const;

export const NEXT = {
  name: 'next',
  promisedProps: new Set(['params', 'searchParams']) as ReadonlySet<string>,
} as const;

/** The test runners that wait for the callback of `describe`. */
export const RUNNERS_THAT_AWAIT_SUITES: readonly string[] = ['vitest'];

/** How a program names the place where it is installed. */
export const INSTALL_FOLDERS = setOf('__dirname __filename import.meta.url import.meta.dirname process.cwd()');
export const PATH_BUILDERS = setOf('join resolve dirname fileURLToPath URL');

/** What makes an application or a router of Express. */
export const EXPRESS_ROUTERS = setOf('express express#Router');

/** Their handlers get `next` last, unlike those of `param`. */
export const EXPRESS_ROUTING_METHODS = setOf('use all get post put patch delete head options');
