// Names by which a rewrite recognises what a framework, a module system or the language expects of some code.

import { setOf } from './set-of.js';

export const HOOK_NAME = /^use[A-Z]/;
export const COMPONENT_NAME = /^[A-Z]/;
/** In the `extends` clause of a class component. */
export const COMPONENT_BASE_CLASS = /Component\b/;
/** The start of a module specifier of a library that has components and hooks. */
export const COMPONENT_LIBRARY_SPECIFIER = /['"](?:react|preact|vue|solid-js)\b/;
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
