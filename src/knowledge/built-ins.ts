// What the language's own types and methods give. These names count only where the receiver's type is known.

import { ARRAY_PREDICATES } from './collections.js';
import { setOf } from './set-of.js';

export const LIST_TYPES = setOf('Array ReadonlyArray Set ReadonlySet');
export const MAP_TYPES = setOf('Map ReadonlyMap WeakMap');
/** Global classes whose instances are no promise, function or list. */
export const PLAIN_CLASSES = setOf('Date RegExp Error TypeError RangeError WeakSet Uint8Array');

export const SIZE_PROPERTIES = setOf('length size');

/** Methods of strings, numbers and regular expressions that give a primitive. */
export const PRIMITIVE_METHODS = setOf(
  'at charAt charCodeAt codePointAt concat endsWith includes indexOf lastIndexOf localeCompare normalize padEnd ' +
    'padStart repeat replace replaceAll search slice startsWith substr substring test toFixed toLowerCase ' +
    'toString toUpperCase trim trimEnd trimStart',
);

/** Methods of arrays, sets and maps, by what they give. */
export const GIVES_PRIMITIVE = setOf(
  'push unshift has includes indexOf findIndex some every join forEach clear delete',
);
export const GIVES_SAME_COLLECTION = setOf('slice splice sort toSorted reverse set add');
export const GIVES_SOME_LIST = setOf('filter map flatMap concat flat');
export const GIVES_ELEMENT = setOf('get at pop shift');

/** Array methods whose callback gets an element as its first argument. */
export const PASSES_ELEMENT: ReadonlySet<string> = new Set([...ARRAY_PREDICATES, 'map', 'flatMap', 'forEach']);

/** `f.call(…)` and `f.apply(…)` run `f`. */
export const INDIRECT_CALLS = setOf('call apply');

/** Names that look global, and mean something else in each function or module. */
export const CONTEXTUAL_NAMES = setOf('arguments require module exports');

/** What every error has. */
export const ERROR_PROPERTIES = setOf('name message stack constructor');
