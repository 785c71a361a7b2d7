// The methods of arrays, maps and sets, by what they do.

import { setOf } from './set-of.js';

/** Their first argument says which entry they change. */
export const ENTRY_WRITES = setOf('set delete add');

/** Their first argument says which entry they read or change. */
export const ENTRY_METHODS: ReadonlySet<string> = new Set(['get', 'has', ...ENTRY_WRITES]);

/** They hand out an entry. */
export const LOOK_UP_METHODS = setOf('get at find pop shift');

/** They keep their last argument. */
export const STORING_METHODS = setOf('push unshift add set');

/** They are done with a function by the time they return: they have called it, or have only stored it. */
export const IMMEDIATE_METHODS: ReadonlySet<string> = new Set(['forEach', 'splice', ...STORING_METHODS]);

export const ARRAY_PREDICATES = setOf('filter some every find findIndex findLast findLastIndex');
export const ARRAY_APPENDERS = setOf('push unshift');
export const ARRAY_COMPARATORS = setOf('sort toSorted');
/** Array methods that act on their callback's answer. */
export const ARRAY_DECIDERS: ReadonlySet<string> = new Set([...ARRAY_PREDICATES, ...ARRAY_COMPARATORS]);
/** Array methods that run their callback before they return. */
export const ARRAY_ITERATORS: ReadonlySet<string> = new Set([
  ...ARRAY_DECIDERS,
  'forEach',
  'map',
  'flatMap',
  'reduce',
  'reduceRight',
]);
export const COLLECTION_MUTATORS = setOf(
  'push pop shift unshift splice sort reverse fill copyWithin add set delete clear',
);
