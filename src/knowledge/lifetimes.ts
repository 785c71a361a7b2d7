// Names that tell how often code runs: once, or for each request, connection or event.

import { setOf } from './set-of.js';

/** A function that starts a program up, or shuts it down. */
export const ONE_OFF_FUNCTION_NAME = new RegExp(
  '^[_#]?(?:(?:init|initiali[sz]e|set[uU]p|bootstrap|boot|migrate|seed|install|shut[dD]own|tear[dD]own)(?:[A-Z_]|$)|' +
    '(?:main|cli|start|startup|stop|connect|listen|activate|deactivate|up|down|on(?:Module|Application)\\w+)$|' +
    '(?:start|stop|create|build)(?:Server|App)$|(?:load|read)\\w*(?:Config|Env|Plugins|Migrations)$)',
);

/** Hooks of bundlers, which run as part of one build. */
export const BUILD_HOOKS = setOf(
  'buildStart buildEnd closeBundle writeBundle generateBundle renderChunk configResolved transformIndexHtml',
);

/** They call their callback once, for the whole program or the whole build. */
export const ONE_OFF_HOSTS = setOf('listen whenReady action onStart onEnd onLoad onResolve tapPromise tapAsync');

/** They call their callback once for each time that they are called. */
export const DEFERRING_HOSTS = setOf('then catch finally setTimeout setImmediate nextTick queueMicrotask');

/** They call their callback again and again. */
export const REPEATING_HOSTS = setOf('setInterval scheduleJob');

/** Events of a process or a server that mark its start or its end. */
export const LIFECYCLE_EVENT = /^(?:listening|ready|beforeExit|exit|uncaughtException|unhandledRejection|SIG[A-Z\d]+)$/;

/** Events that a server emits for each client. */
export const CLIENT_EVENTS = setOf('connection secureConnection request upgrade');

/** The type of one client's connection, and its usual name where there are no types. */
export const CONNECTION_TYPE = /^(?:node:net#Socket|ws#WebSocket|socket\.io#Socket)$/;
export const SOCKET_NAME = /^(?:ws|sock|\w*[sS]ocket)$/;

/** What a file of routes exports, in SvelteKit, Next and Astro. */
export const HTTP_METHOD_EXPORTS = setOf('GET POST PUT PATCH DELETE');
/** What marks a method as a handler, in Nest and its like. */
export const HANDLER_DECORATORS = setOf('Get Post Put Patch Delete All Mutation SubscribeMessage MessagePattern');

/** For a path relative to its package: scripts, commands, migrations and the configs of tools. */
export const ONE_OFF_PATH = new RegExp(
  '(?:^|/)(?:scripts?|bin|cli|migrations?|seeds?|seeders|examples?|bench|benchmarks?|e2e|init|setup|startup|bootstrap|\\.github)/|' +
    '^(?:tools|build|extra)/|' +
    '(?:^|/)(?:cli|setup|install|postinstall|migrate|seed|gulpfile|[^/]+\\.config)\\.[cm]?[jt]s$',
);

/** A file that imports one of these is a command or a build step. */
export const TOOL_PACKAGES = setOf('commander yargs cac meow citty @oclif/core esbuild rollup vite webpack gulp');

/** A program with one of these has many clients at once. `ws` is left out, since it is as often a client. */
export const SERVER_PACKAGES = setOf(
  'express fastify koa hono h3 restify polka elysia @hapi/hapi @nestjs/common @nestjs/core @adonisjs/core ' +
    '@feathersjs/feathers @trpc/server @apollo/server graphql-yoga @grpc/grpc-js socket.io ' +
    'discord.js telegraf grammy @slack/bolt bull bullmq',
);
/** The same, but these are often installed as development dependencies. */
export const SERVER_FRAMEWORKS = setOf('next nuxt astro @sveltejs/kit @remix-run/node');
export const SERVER_MODULE = /^(?:node:)?(?:https?|http2|net|tls)$/;
