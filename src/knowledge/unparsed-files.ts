// Files that the compiler does not read, by what they may hold.

import { setOf } from './set-of.js';

/** Components, pages and templates: markup with code in it. */
export const TEMPLATE_FILE =
  /\.(?:vue|svelte|astro|mdx|svx|marko|riot|g[jt]s|[sx]?html?|ejs|eta|hbs|handlebars|pug|jade|njk|liquid|erb|php)$/;

/** Languages that are compiled to JavaScript, and JavaScript under other names. */
export const SCRIPT_FILE = /\.(?:coffee|civet|es6|jsm|gs|ls)$/;
export const NODE_SHEBANG = /^#!.*\b(?:node|tsx|ts-node|bun|deno|zx)\b/;

/** Of the templates, these are code throughout. Any other holds code only if `EMBEDDED_SCRIPT` finds some. */
export const COMPONENT_FILE = /\.(?:astro|marko|riot|g[jt]s)$/;

/** A script element with code in it, as against a `src` or data; or an export of MDX. */
export const EMBEDDED_SCRIPT =
  /<script\b(?![^>]*\btype=\S*(?:json|importmap|template|html|rules))[^>]*>\s*[^<\s]|^export .*(?:=>|function)/im;

const PROSE = 'md|markdown|txt|rst|adoc|pot?|log|patch|diff';
const DATA = 'json[c5l]?|lock|lockb|csv|tsv|map|snap|sql|xml|tsbuildinfo';
const STYLES = 'css|s[ac]ss|less|styl';
const MEDIA = 'svg|png|jpe?g|gif|webp|avif|ico|pdf|woff2?|[ot]tf|eot|mp[34]|og[gv]|wav|webm';
const BINARIES = 'zip|t?gz|wasm|node|db|sqlite';

/** These call nothing. The scripts of a `package.json` may. */
export const NO_CODE_FILE = new RegExp(
  String.raw`(?<!/package)\.(?:${[PROSE, DATA, STYLES, MEDIA, BINARIES].join('|')})$`,
  'i',
);

/** A function that loads the module which its first argument names. */
export const MODULE_LOADER = /require|import|rewire|proxyquire|jiti/i;

/** Objects of the platform, whose members are never a project's. */
export const PLATFORM_OBJECTS = setOf(
  'console document location history navigator localStorage sessionStorage process JSON Math Object Array Promise Date',
);
