// What shows where code runs.

import { SERVER_FRAMEWORKS, SERVER_PACKAGES } from './lifetimes.js';
import { setOf } from './set-of.js';

/** Packages for code that runs in a page, by the start of their name. */
export const PAGE_PACKAGE =
  /^(?:react|react-dom|react-native|preact|vue|vue-router|pinia|svelte|solid-js|lit|@angular\/\w+|jquery)(?:\/|$)/;

/** Packages that show that some of a project's code runs outside a page. */
export const OUTSIDE_PAGE_PACKAGES: ReadonlySet<string> = new Set([
  ...SERVER_PACKAGES,
  ...SERVER_FRAMEWORKS,
  ...setOf('ws electron ink commander yargs server-only'),
]);

/** A path or module specifier that frameworks keep out of the page: `server/…`, `x.server.ts`, `+server.ts`. */
export const SERVER_PATH = /(?:^|[/.+])server(?:\/|(?:\.[cm]?[jt]sx?)?$)/;

/** The folder for the page, in a package that also has a server or a desktop shell. */
export const PAGE_PATH = /(?:^|\/)(?:renderer|frontend|client|browser)\//;

/** Its processes only print a warning for a rejection that nobody handles. */
export const DESKTOP_SHELL = /^electron(?:\/|$)/;

/** What a page's events come from, as `package#name`. */
export const PAGE_EVENT_TARGET = /^lib#(?:Node|Window|MediaQueryList)$/;

/** In the condition by which a module asks whether it is the program that was started. */
export const IS_MAIN_TEST = /\brequire\.main\b|\bmodule\.parent\b|\bimport\.meta\.(?:main|url)\b|\bprocess\.argv\b/;

/** How React's server frameworks mark a module of the page. */
export const CLIENT_DIRECTIVE = /^['"]use client['"]/;

/** The methods by which Puppeteer, Playwright and WebDriver run a function in the browser. */
export const BROWSER_EVALUATOR = /^(?:evaluate\w*|\$\$?eval|waitForFunction|addInitScript|execute(?:Async|Script)?)$/;
