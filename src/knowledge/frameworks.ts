// Names by which a rewrite recognises what a framework, a module system or the language expects of some code.

import { setOf } from './set-of.js';

export const HOOK_NAME = /^use[A-Z]/;
export const COMPONENT_NAME = /^[A-Z]/;
/** In the `extends` clause of a class component. */
export const COMPONENT_BASE_CLASS = /Component\b/;
/** The libraries that have components and hooks. */
export const COMPONENT_LIBRARIES: readonly string[] = ['react', 'preact', 'vue', 'solid-js'];
/** The start of a module specifier of one of them. */
export const COMPONENT_LIBRARY_SPECIFIER = new RegExp(`['"](?:${COMPONENT_LIBRARIES.join('|')})\\b`);
/** A JSX tag, or the call that it is compiled to. */
export const MARKUP = /<[\w>]|createElement\(/;

export const ITERATOR_METHODS = setOf('next return throw');
/** What tells an iterator from another object that has one of its methods. */
export const ITERATOR_SIGNS = /\bdone\b|Symbol\.iterator/;
/** An expression that makes a symbol, or names a well-known one. */
export const SYMBOL_EXPRESSION = /^Symbol\b/;

export const COMMONJS_EXPORTS_OBJECT = 'module.exports';
/** The left side of an assignment that exports something. */
export const COMMONJS_EXPORT_TARGET = /^(?:module\.exports|exports)\b/;
/** In an expression whose value may be a whole module. */
export const MODULE_KEYWORDS = /\b(?:require|import|exports)\b/;
export const TYPINGS_EXTENSIONS: readonly string[] = ['.d.ts', '.d.mts', '.d.cts'];

/** What the callbacks of a collection get as the key: a position, a key, or the element once more. */
export type CollectionKind = 'array' | 'map' | 'set';

/** The built-in collections that `for…of` visits as their `forEach` does, typed arrays aside. */
export const COLLECTION_KINDS: ReadonlyMap<string, CollectionKind> = new Map([
  ['Array', 'array'],
  ['ReadonlyArray', 'array'],
  ['NodeList', 'array'],
  ['NodeListOf', 'array'],
  ['Set', 'set'],
  ['ReadonlySet', 'set'],
  ['Map', 'map'],
  ['ReadonlyMap', 'map'],
  ['URLSearchParams', 'map'],
]);
export const TYPED_ARRAY_NAME = /.Array$/;
/** Methods of a typed array that give another typed array, which has no `push`. */
export const TYPED_ARRAY_BUILDERS = setOf('map filter');

/** Packages whose promises have methods or timing of their own, which `async` and `await` would take away. */
export const PROMISE_LIBRARIES = setOf('bluebird q when rsvp promise jquery angular dexie');
/** The names that such promises, and the command chains of browser drivers, start from. */
export const PROMISE_LIBRARY_GLOBALS = setOf('$ jQuery $q $http Q Bluebird RSVP cy Cypress browser');
/** Functions of the platform that reject, and never throw. */
export const NEVER_THROWS_AT_ONCE =
  /^(?:lib#(?:fetch|Body\.\w+|PromiseConstructor\.(?:resolve|reject|all|allSettled|race|any))|node:fs\/promises#\w+)$/;

/** `twins` has, for each assertion about throwing, the one about rejecting. */
export const NODE_ASSERT = {
  name: 'assert',
  module: /^(?:node:)?assert(?:\/strict)?$/,
  origin: /^node:(?:assert|test)\b/,
  twins: new Map(Object.entries({ throws: 'rejects', doesNotThrow: 'doesNotReject' })),
} as const;

export const AVA = {
  module: /^ava$/,
  twins: new Map(Object.entries({ throws: 'throwsAsync', notThrows: 'notThrowsAsync' })),
} as const;

export const EXPECT = {
  name: 'expect',
  negation: 'not',
  throwMatcher: /^toThrow(?:Error(?:Matching(?:Inline)?Snapshot)?)?$/,
  runnersWithRejects: ['jest', 'vitest'],
  runnersWithoutRejects: ['jasmine', 'jasmine-core'],
  /** From these versions on, `rejects` calls a function that it is given. */
  firstMajorsThatCall: new Map(Object.entries({ jest: 27, vitest: 1 })),
  moduleThatCallsNothing: /^bun:test$/,
} as const;

/** Members that no other collection has. */
export const ARRAY_ONLY_MEMBERS = setOf('push pop shift unshift splice join indexOf');
/** In a run of calls, they show that it is made on an array, unless one of these libraries is at hand. */
export const ARRAY_ONLY_METHODS = setOf('flatMap flat join concat slice');
export const COLLECTION_LIBRARIES = setOf(
  'immutable rxjs rx most baconjs kefir highland lazy.js collect.js effect monet jquery cheerio d3 mongodb mongoose',
);
/** They give an array if they are called on one. */
export const ARRAY_PRESERVERS = setOf('map filter slice concat sort reverse flat flatMap');
/** A selection of jQuery or Cheerio has these and a `length` too, and calls back with other arguments. */
export const METHODS_OF_SELECTIONS = setOf('map filter find');

/** What a process hears of an error that nothing catches. */
export const CRASH_EVENT = /\buncaughtException\b/;

/** Calls that make one prototype inherit from another. */
export const INHERITANCE_CALLS = setOf('inherits create setPrototypeOf');
/** Those that are given the heir first, and then what it inherits from. */
export const PARENT_SETTERS = setOf('inherits setPrototypeOf');
/** Node's `EventEmitter`, by its import. It calls no method of an heir but those that it has itself. */
export const IMPORTED_EMITTER = /^events(?:#EventEmitter)?$/;

/** From this version on, yargs reports a handler's rejection as a failure, although older typings say `void`. */
export const YARGS_HANDLER = {
  name: 'handler',
  origin: 'yargs#CommandModule.handler',
  module: 'yargs',
  firstMajor: 16,
} as const;

/** They replace or watch the member of their first argument that their second names. */
export const MEMBER_STUBS = setOf('stub spy spyOn');
/** Where the typings of `it`, `test` and their hooks come from. */
export const TEST_RUNNER_PACKAGES = setOf('jest @jest/globals mocha jasmine vitest @vitest/runner node:test');
